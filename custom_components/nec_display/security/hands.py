"""Carry out one of the policy's steps on the display, and report what came of it."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from homeassistant.util import dt as dt_util

from ..errors import reason_for
from ..hours.holds import TurnedOffBy
from ..policy import Action, Keys, Step, events
from ..policy.observed import TRIES
from ..polling.controls import Controls
from ..protocol import (
    UNCLEAR,
    AsleepError,
    ConnectionLostError,
    Display,
    NecError,
    Pin,
    PowerState,
    Priority,
    SecureMode,
    SecureModeControl,
    UnsupportedError,
)
from ..storage.store import RecordStore
from .eyes import Eyes
from .keys import KeyLocks
from .state import SecurityState

# How many of an attempt's tries a failure uses up. After any other step, it ends the attempt.
_TRIES_SPENT = {
    **dict.fromkeys((Action.IDENTIFY, Action.WRITE, Action.WRITE_ENABLE), 1),
    # These have had their retries in the client, but the display may just have been starting.
    **dict.fromkeys((Action.READ, Action.SAVE_KEYS, Action.LOCK_KEYS, Action.RESTORE_KEYS), 2),
}

# Only the stored record says how to undo these.
_NEEDS_RECORD_ON_DISK = (Action.LOCK_KEYS, Action.SLEEP)


class Hands:
    """Raises no client error: each becomes an event."""

    def __init__(
        self,
        display: Display,
        state: SecurityState,
        store: RecordStore,
        eyes: Eyes,
        controls: Controls,
        keys: KeyLocks,
    ) -> None:
        """Work on one display."""
        self._display = display
        self._control = SecureModeControl(display)
        self._state = state
        self._store = store
        self._eyes = eyes
        self._controls = controls
        self._keys = keys

    async def async_perform(self, step: Step, pin: Pin | None, *, for_lock: bool) -> None:
        """Take the step. The policy asks for no write while there is no PIN."""
        state = self._state
        if step.action in _NEEDS_RECORD_ON_DISK and self._store.write_failed:
            state.async_note(events.not_saved(state.observed))
            return
        try:
            await self._async_take(step, pin, for_lock=for_lock)
        except NecError as error:
            self._eyes.async_look()
            passing = isinstance(error, (*UNCLEAR, ConnectionLostError))
            if passing and step.action in _TRIES_SPENT and not self._display.peer.dead:
                tries = _TRIES_SPENT[step.action]
                state.async_note(events.unclear(state.observed, reason_for(error), tries=tries))
            else:
                state.async_note(events.out_of_reach(state.observed, reason_for(error)))

    async def _async_take(self, step: Step, pin: Pin | None, *, for_lock: bool) -> None:
        state = self._state
        match step.action:
            case Action.IDENTIFY:
                await self._display.check_identity()
                state.async_note(events.identified(state.observed))
            case Action.CHECK:
                await self._async_check(for_lock=for_lock)
            case Action.READ:
                await self._eyes.async_read_mode(Priority.COMMAND, TRIES)
            case Action.WRITE | Action.WRITE_ENABLE:
                assert pin
                await self._async_write(step, pin)
            case Action.SAVE_KEYS:
                may_be_ours = state.observed.keys is Keys.UNKNOWN
                await self._async_see_to_keys(
                    partial(self._keys.async_note_values, state.context, may_be_ours=may_be_ours)
                )
                await state.async_save()
            case Action.LOCK_KEYS:
                await self._async_see_to_keys(self._keys.async_lock)
            case Action.RESTORE_KEYS:
                state.async_note(events.keys_changed(state.observed, Keys.SAVED))
                await state.async_save()
                await self._async_see_to_keys(self._keys.async_restore)
            case Action.WAKE:
                state.async_note(events.waking(state.observed, dt_util.utcnow()))
                if self._display.power is not PowerState.OFF:
                    record = self._store.record
                    record.hours = record.hours._replace(turned_off_by=TurnedOffBy.WAKE_TO_LOCK)
                await state.async_save()
                await self._controls.async_switch(on=True)
            case _:
                await self._async_put_back_to_sleep()

    async def _async_check(self, *, for_lock: bool) -> None:
        state = self._state
        with suppress(AsleepError):
            await self._display.require_awake()
            if state.observed.attempt.failures >= TRIES:
                await self._display.require_started()
        now, asleep = dt_util.utcnow(), self._display.asleep
        state.async_note(events.checked(state.observed, now, asleep=asleep, for_lock=for_lock))

    async def _async_write(self, step: Step, pin: Pin) -> None:
        state, peer = self._state, self._display.peer
        write = self._async_lock_control if step.action is Action.WRITE else self._async_enable
        self._control.forget_doubt()
        try:
            await self._async_note_sending(step.mode)
            await write(SecureMode(step.mode), pin)
        finally:
            state.async_note(events.write_ended(state.observed, maybe_taken=peer.mode_in_doubt))

    async def _async_note_sending(self, mode: int) -> None:
        """Return once neither the lock nor the disk claims what this mode takes away."""
        state = self._state
        # Each state that the recorder is given meanwhile would slow the write.
        release = state.herald.async_hold_progress()
        try:
            state.async_note(events.sending(state.observed, mode))
            if state.observed.lowering:
                # Without the wish, which it would take a second write to clear.
                await self._store.async_save()
        finally:
            release()

    async def _async_lock_control(self, mode: SecureMode, pin: Pin) -> None:
        state = self._state
        reply = await self._control.send(mode, pin)
        if reply.accepted:
            state.async_note(events.pin_taken(state.observed, reply.mode, dt_util.utcnow()))
            return
        ended = events.write_ended(state.observed, maybe_taken=False)
        state.async_note(events.told(ended, reply.mode))
        # A sleeping display may give the same error as a wrong PIN, and may be woken just after.
        if not state.observed.asleep:
            with suppress(NecError):
                await self._display.read_power()
            self._eyes.async_look()
        state.async_note(events.pin_denied(state.observed, dt_util.utcnow()))

    async def _async_enable(self, mode: SecureMode, pin: Pin) -> None:
        state, answered, told = self._state, True, None
        try:
            with suppress(UnsupportedError):
                await self._control.send_enable(mode, pin)
        except UNCLEAR:
            answered = False
        # Read back in the same step, so that the entities do not pass through unknown.
        with suppress(*UNCLEAR):
            told = await self._control.read()
        observed = events.enable_written(state.observed, answered=answered)
        state.async_note(observed if told is None else events.told(observed, told))

    async def _async_see_to_keys(self, work: Callable[[], Awaitable[Keys]]) -> None:
        state = self._state
        try:
            keys = await work()
        except UnsupportedError:
            keys = Keys.SAVED if self._store.record.keys_before else Keys.UNTOUCHED
            state.async_note(events.keys_changed(state.observed, keys, obeyed=False))
        else:
            # Saving the values is only the first half of locking.
            obeyed = None if keys is Keys.SAVED else True
            state.async_note(events.keys_changed(state.observed, keys, obeyed=obeyed))

    async def _async_put_back_to_sleep(self) -> None:
        await self._display.read_power()
        # The owner may have turned it on meanwhile.
        if self._state.observed.woken_by_us and not self._display.asleep:
            await self._controls.async_switch(on=False)
        self._eyes.async_look()
        self._state.async_note(events.wake_ended(self._state.observed))
        await self._state.async_save()
