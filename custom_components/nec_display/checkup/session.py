"""Let the check change a display's mode and power, and restore both afterwards."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from homeassistant.core import Context, callback
from homeassistant.util import dt as dt_util

from ..errors import failure, reason_for
from ..policy import Action, DesiredState, Goal, Request, Step
from ..policy.observed import TRIES
from ..protocol import NecError, Pin, Priority

if TYPE_CHECKING:
    from ..device import NecDevice

# After a longer outage, nobody expects the display to come on.
_LAPSE_AFTER = timedelta(hours=1)


class TemporaryStandby:
    """Owes the display a start."""

    def __init__(self, device: NecDevice) -> None:
        """Work on the device's display."""
        self._display = device.display
        self._store = device.store
        self._controls = device.controls

    @property
    def is_owed_a_start(self) -> bool:
        """Return whether we may have left it in standby."""
        return self._store.record.put_to_sleep_at is not None

    async def async_begin(self) -> bool:
        """Turn it off, raising the client's errors. Return False if that could not be stored."""
        await self._store.async_save(put_to_sleep_at=dt_util.utcnow())
        if self._store.write_failed:
            self.async_forget()
            return False
        await self._controls.async_switch(on=False)
        return True

    async def async_end(self) -> None:
        """Turn it on if that is owed, and wait for it, raising the client's errors."""
        await self._display.wait_until_ready()
        if self.is_owed_a_start:
            await self._controls.async_switch(on=True)
            await self._display.require_awake()
            self.async_forget()

    async def async_after_poll(self) -> None:
        """End a nap that a crash or a lost link has left behind."""
        if (since := self._store.record.put_to_sleep_at) is None:
            return
        if abs(dt_util.utcnow() - since) >= _LAPSE_AFTER:
            self.async_forget()
        with suppress(NecError):
            await self.async_end()

    @callback
    def async_forget(self) -> None:
        """Owe it nothing."""
        self._store.async_save_soon(put_to_sleep_at=None)


_GOALS = (Goal.OFF, Goal.STARTUP, Goal.CONTROL, Goal.BOTH)
# Enough for the wait after power-off and the slowest start.
_LONGEST_STOP = 120.0


class CalledOffError(Exception):
    """The experiment cannot go on. The one argument is the reason."""


class Ending(NamedTuple):
    """The mode found is None where nothing was tried."""

    found: int | None
    stopped_by: str | None
    mode_put_back: bool = True
    power_put_back: bool = True


class CheckSession:
    """Holds the worker's turn, with the mode found as the stored wish.

    So nothing takes its writes for somebody's at the panel, a crash leaves the way back
    pending, and any request is merged into that wish and ends the experiment.
    """

    def __init__(self, device: NecDevice) -> None:
        """Work on the device's display."""
        self._device = device
        self._hass = device.hass
        self._entry = device.config_entry
        self._display = device.display
        self._security = device.security
        self._state = device.security.state
        self._access = device.security.access
        self._executor = device.security.executor
        self.standby = TemporaryStandby(device)
        self._task: asyncio.Task[Ending] | None = None
        self._way_back = DesiredState()
        self._must_give_way = False
        self._stopped = False

    @property
    def is_running(self) -> bool:
        """Return whether the check is using the display now."""
        return self._task is not None and not self._task.done()

    def require_permission(self, code: str | None) -> None:
        """Refuse as for an unlock. Only the stored PIN is ever sent."""
        access = self._access
        access.require_stored_pin()
        typed = access.check_code(Goal.UNLOCK, code)
        if isinstance(typed, Pin):
            raise access.async_note_wrong_code()
        if self._state.options.unlock_requires_pin and not typed:
            raise failure("check_needs_code", self._device.name)

    async def async_run(
        self, steps: Callable[[int], Awaitable[None]], context: Context, *, trust_last_report: bool
    ) -> Ending:
        """Call `steps` with the mode found, and then put things back."""
        self._must_give_way = False
        work = self._async_run(steps, context, trust_last_report=trust_last_report)
        self._task = self._entry.async_create_background_task(self._hass, work, "experiment")
        return await self._task

    async def async_require_go_ahead(self) -> None:
        """Raise if anybody else now wants the display."""
        await self._display.wait_until_ready()
        if self._access.stored_pin is None:
            raise CalledOffError("pin_refused")
        self._require_loaded()
        if self._is_overtaken or self._must_give_way:
            raise CalledOffError("superseded")

    async def async_write(self, mode: int, action: Action = Action.WRITE) -> None:
        """Send a mode in one frame, keeping the bits that we do not manage."""
        await self.async_require_go_ahead()
        await self._async_send(action, mode)

    async def async_sleep(self) -> None:
        """Put the display in standby."""
        await self.async_require_go_ahead()
        if not await self.standby.async_begin():
            raise CalledOffError("not_saved")

    async def async_wake(self) -> None:
        """Return once it has started again."""
        await self.standby.async_end()

    @callback
    def async_interrupt(self) -> None:
        """End early, for somebody who needs the turn but leaves the wish alone."""
        self._must_give_way = True

    @callback
    def async_note_power_chosen(self) -> None:
        """Leave the power to the owner, once the mode is back: that takes a display that is on."""
        self.async_interrupt()
        if not self.is_running:
            self.standby.async_forget()

    async def async_stop(self) -> None:
        """Wait for things to be put back: the entry may never be set up again."""
        self._stopped = True
        if self._task:
            await asyncio.wait([self._task], timeout=_LONGEST_STOP)
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _async_run(
        self, steps: Callable[[int], Awaitable[None]], context: Context, *, trust_last_report: bool
    ) -> Ending:
        state, found, stopped_by = self._state, None, None
        with state.without_wrong_pins():
            async with self._security.attempt_lock:
                try:
                    found = await self._async_find(context, trust_last_report=trust_last_report)
                    await steps(found)
                except CalledOffError as error:
                    stopped_by = str(error)
                except NecError as error:
                    stopped_by = reason_for(error)
                if found is None:
                    return Ending(None, stopped_by)
                await self._async_put_back(found)
            if state.desired.latest:
                await asyncio.wait([self._security.async_start_attempt()])
        return Ending(found, stopped_by, self._is_in(found), not self.standby.is_owed_a_start)

    async def _async_find(self, context: Context, *, trust_last_report: bool) -> int:
        """Return the mode in force, once the wish for it is on disk."""
        state = self._state
        self._executor.begin_attempt(asked=False)
        await self._display.wait_until_ready()
        await self._display.check_identity()
        await self._display.require_awake()
        told = await self._executor.async_read_mode(Priority.COMMAND, TRIES)
        self._require_loaded()
        if state.desired.latest or state.observed.woken_by_us:
            raise CalledOffError("request_pending")
        if (found := state.observed.mode) is None or not (told or trust_last_report):
            raise CalledOffError("mode_unknown")
        self._way_back = DesiredState(Request(_GOALS[found], dt_util.utcnow(), authorised=True))
        state.async_set_desired(self._way_back, context)
        await state.async_save_if_changed()
        if self._device.store.write_failed:
            state.async_set_desired(DesiredState())
            state.async_start_saving()
            raise CalledOffError("not_saved")
        return found

    async def _async_put_back(self, found: int) -> None:
        state = self._state
        with suppress(NecError):
            await self.standby.async_end()
        # One more than the usual tries, as the first may only lift the prompt.
        for _ in range(TRIES + 1):
            await self._display.wait_until_ready()
            observed = state.observed
            # Where the worker has a new wish to reach, only a prompt of our making is left.
            mode = observed.mode if self._is_overtaken else found
            may_prompt = (
                observed.attempt.pin_taken and observed.may_have_restarted and not observed.asleep
            )
            if mode is None or not observed.pin_stands or (self._is_in(mode) and not may_prompt):
                break
            await self._async_send(Action.WRITE, mode)
        if self._is_in(found) and not self._is_overtaken:
            state.async_set_desired(DesiredState())
            await state.async_save_if_changed()

    async def _async_send(self, action: Action, mode: int) -> None:
        step = Step(action, mode | self._state.observed.other_bits)
        await self._executor.async_execute(step, None, for_lock=False)

    def _require_loaded(self) -> None:
        if self._stopped:
            raise CalledOffError("not_loaded")

    @property
    def _is_overtaken(self) -> bool:
        return self._state.desired is not self._way_back

    def _is_in(self, mode: int) -> bool:
        observed = self._state.observed
        return observed.mode == mode and observed.unanswered <= {mode}
