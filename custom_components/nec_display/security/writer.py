"""Bring a display to a goal, sending the PIN only when that is needed."""

from collections.abc import Callable

from homeassistant.config_entries import ConfigEntry

from ..entry_data import Options
from ..errors import failure
from ..protocol import Pin, SecureMode, SecureModeControl
from ..storage import RecordStore
from .request import Goal, Request
from .state import ModeState


class ModeWriter:
    """Makes one attempt, and raises the client's errors."""

    def __init__(
        self, entry: ConfigEntry, control: SecureModeControl, state: ModeState, store: RecordStore
    ) -> None:
        """Start idle."""
        self._entry = entry
        self._control = control
        self._state = state
        self._store = store
        self._options = Options.of(entry.options)
        self.active: Request | None = None

    async def async_apply(
        self,
        request: Request,
        pin: Pin,
        check: Callable[[], None] = lambda: None,
        *,
        prove_pin: bool = False,
    ) -> bool:
        """Reach the goal, and return whether the display was sent the PIN for that.

        `check` is called once the mode in force is known, and may raise to call it off.
        """
        self.active = request
        if request is not self._store.record.pending:
            self._state.async_publish(request.context)
        try:
            was_read = await self._async_read_for(request.goal)
            check()
            mode = request.goal.target(self._state.mode, self._options, was_read=was_read)
            needs_write = prove_pin or not was_read or mode is not self._state.mode
            if needs_write:
                mode = await self._async_write(request, mode, pin)
        finally:
            self.active = None
        locked = self._store.record.locked_by_us = self._options.is_locked(mode)
        if request.goal is Goal.LOCK and not locked:
            raise failure("two_mode_conflict", self._entry.title)
        return needs_write

    async def async_enter_pin(self, pin: Pin) -> None:
        """Lift the PIN prompt by sending the mode that is in force."""
        mode = await self._control.read()
        # An assumed "off" has no prompt to lift, and sending it could unlock.
        if mode is None and not (mode := self._state.mode):
            raise failure("mode_unknown", self._entry.title)
        await self._control.enter_pin(mode, pin)

    async def _async_read_for(self, goal: Goal) -> bool:
        """Know the mode in force, and return False if the display cannot tell it."""
        state = self._state
        # A polled mode is good enough to lock or unlock on, but not to do nothing on.
        if (
            goal in (Goal.LOCK, Goal.UNLOCK)
            and self._control.readable
            and state.is_fresh
            and goal.target(state.mode, self._options, was_read=True) is not state.mode
        ):
            return True
        return await self._control.read() is not None

    async def _async_write(self, request: Request, mode: SecureMode, pin: Pin) -> SecureMode:
        by_switch = request.goal in (Goal.ENABLE, Goal.DISABLE)
        write = self._control.write_enable if by_switch else self._control.write
        # A two-mode display may turn any higher mode into 01.
        fallback = min(mode, SecureMode.STARTUP)
        with self._state.writing(request.context, mode, fallback) as lowering:
            if lowering:
                await self._store.async_save()
            return await write(mode, pin, or_enable=request.goal.only_adds)
