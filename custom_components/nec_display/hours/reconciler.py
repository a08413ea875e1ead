"""Lock, unlock and switch one display as its holds require, and notice manual changes.

A hold is one reason for a display to be closed. Its source is a group's opening hours or a tag of
the `close_up` action. The lock task and the power task are what is still to be sent to the display.
The rules for holds and tasks are in `hours/holds.py`.
"""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from homeassistant.const import CONF_PIN
from homeassistant.core import CALLBACK_TYPE, Context, HassJob, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from ..errors import reason_for
from ..policy import DesiredState, Goal, Keys
from ..policy.options import CONTROL
from ..polling.wall_clock import WallClock
from ..protocol import NecError, PowerState, standby
from ..security import Outcome, Result
from . import holds
from .events import async_context_of
from .holds import HoldState, LockTask, Period, PowerTask, TurnedOffBy

if TYPE_CHECKING:
    from ..device import NecDevice

# An opening and the next closing may both have passed while Home Assistant was down this long.
LONG_DOWNTIME = timedelta(hours=1)
# Seconds until a failed power task is tried again. The delay doubles after each failure.
_FIRST_RETRY, _LONGEST_RETRY = 30.0, 120.0


class GroupInput(NamedTuple):
    """One group's open or closed period, and whether the display belongs to the group.

    The period is None while the group is paused.
    """

    period: Period | None
    is_member: bool
    # The owner has excluded the display from the group, as for signage that must stay locked.
    is_left_out: bool = False


class Progress:
    """The progress of the current lock and power tasks. Each closing or opening gets a new one."""

    def __init__(self, context: Context | None = None) -> None:
        """Keep the context of the action that has asked for the tasks, if one has."""
        self.context = context
        # The outcome of the lock or unlock request, and whether that request is still pending.
        self.outcome: Outcome | None = None
        self.is_pending = False
        self.power_error: str | None = None
        self.retry_at = float("-inf")
        self.retry_delay = _FIRST_RETRY


class Reconciler:
    """Owns a display's `HoldState`, and carries out its tasks in one background task at a time."""

    def __init__(self, device: NecDevice) -> None:
        """Start from the stored state."""
        self._device = device
        self._hass = device.hass
        self._record = device.store.record
        self._security = device.security
        self._clock = WallClock()
        self.progress = Progress()
        # How long Home Assistant was down before this set-up. The lock entity fills it in.
        self.downtime = timedelta()
        # The sources that have closed the display since set-up, or have been checked for a closing
        # that was missed while Home Assistant was down.
        self._confirmed_sources: set[str] = set()
        # The display has been seen locked, so finding it unlocked means a manual unlock.
        self._was_locked = False
        self._task: asyncio.Task[None] | None = None
        self._check_handle: asyncio.Handle | None = None
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._stopped = False
        # Moving the stored times back by zero only corrects those that lie in the future.
        state = holds.after_clock_set_back(self.state, dt_util.utcnow(), timedelta())
        self._store(holds.after_restore(state) if device.store.is_restored else state)
        # A group may have closed or opened since the state was stored, so nothing is sent until the
        # groups' current periods have been applied.
        self._awaits_groups = bool(state.group_sources)

    @property
    def state(self) -> HoldState:
        """Return the display's holds."""
        return self._record.hours

    @callback
    def async_start(self) -> None:
        """Resume what was pending before the restart. Call this before the first poll."""
        security, unlock_for = self._security.state, self.state.unlock_for
        if self.state.lock_task is LockTask.UNLOCK and security.desired.latest_is(Goal.UNLOCK):
            if unlock_for and holds.is_group_source(unlock_for):
                # Drop a group's stored unlock, because the group may have closed since. If it is
                # still open, the lock task makes the request again.
                security.async_set_desired(DesiredState())
            else:
                # Keep a tag's stored unlock. A new request would restart the time after which an
                # unlock expires.
                self.progress.outcome, self.progress.is_pending = Outcome(Result.PENDING), True
        self.async_schedule_check()

    async def async_stop(self) -> None:
        """Stop the background task and the timer. Outstanding tasks stay in the stored record."""
        self._stopped = True
        self._set_timer(None)
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    @callback
    def async_follow_groups(self, groups: Mapping[str, GroupInput]) -> None:
        """Apply the present period of every group that has opening hours."""
        state = self.state
        for source in state.group_sources - groups.keys():
            state = holds.after_group_gone(state, source)
        a_group_forbids_unlock = any(
            each.is_member and each.period and not each.period.unlock_at_opening
            for each in groups.values()
        )
        # Closings go first, so that an opening at the same moment unlocks nothing.
        for source, (period, is_member, is_left_out) in sorted(groups.items(), key=_is_not_closing):
            if period is None:
                state = holds.after_group_paused(state, source)
                continue
            if period.closed and is_member and not period.is_exact:
                state = self._after_downtime(state, source)
            # A display that one group's opening has left locked must not be unlocked by another
            # group's closing and opening.
            is_kept = a_group_forbids_unlock and state.is_kept_locked_by_option(source)
            may_unlock = self._can_unlock_unattended and not (is_left_out or is_kept)
            own_period = period._replace(unlock_at_opening=period.unlock_at_opening and may_unlock)
            state = holds.after_group_period(state, source, own_period, is_member=is_member)
        was_waiting, self._awaits_groups = self._awaits_groups, False
        if state != self.state or was_waiting:
            self._set_state(state)
            self._check()

    async def async_apply(self, state: HoldState, context: Context) -> Progress:
        """Store the state that an action has produced, and return once its tasks were tried."""
        self._awaits_groups = False
        self._set_state(state)
        progress = self.progress = Progress(context)
        self._check()
        if self._task:
            await asyncio.wait([self._task])
        await self._device.store.async_save()
        return progress

    @callback
    def async_set_state(self, state: HoldState) -> None:
        """Store a changed state, and carry out its tasks in the background."""
        self._set_state(state)
        self.async_schedule_check()

    async def async_confirm_tag(self, source: str) -> bool:
        """Note that a tag is still closed, and return whether a closing may have been missed."""
        if source in self._confirmed_sources:
            return False
        if not self._device.coordinator.in_contact:
            await self._device.coordinator.async_refresh()
        was_unlocked = source in self.state.active and self._security.state.view.locked is False
        if was_unlocked or self.downtime >= LONG_DOWNTIME:
            return True
        self.async_set_state(self._after_downtime(self.state, source))
        return False

    @callback
    def async_note_closed_by_tag(self, source: str) -> None:
        """Note that a tag has closed the display since set-up, so no closing has been missed."""
        self._confirmed_sources.add(source)

    @callback
    def async_note_manual_lock(self, *, is_pending: bool) -> None:
        """Note a lock by anything but opening hours. `is_pending` if it has yet to be applied."""
        self.async_set_state(holds.after_manual_lock(self.state, is_pending=is_pending))

    @callback
    def async_note_manual_unlock(self) -> None:
        """Note an unlock by anything but opening hours."""
        self._catch_up_with_clock()
        self._was_locked = False
        self.async_set_state(holds.after_manual_unlock(self.state, dt_util.utcnow()))

    @callback
    def async_note_manual_power(self) -> None:
        """Note that somebody has turned the display on or off."""
        self.async_set_state(holds.after_manual_power(self.state))

    @callback
    def async_note_woken_from_power_save(self) -> None:
        """Note that `wake_to_lock` will leave the display off, so that an opening turns it on."""
        self._store(self.state._replace(turned_off_by=TurnedOffBy.WAKE_TO_LOCK))

    @callback
    def async_schedule_check(self) -> None:
        """Schedule a check for the next loop iteration, after the changes that are under way."""
        if not (self._check_handle or self._stopped):
            self._check_handle = self._hass.loop.call_soon(self._check)

    def _after_downtime(self, state: HoldState, source: str) -> HoldState:
        """Handle a source that may have opened and closed again while Home Assistant was down.

        Each source is checked only once after set-up.
        """
        if source in self._confirmed_sources:
            return state
        hold, was_long = state.active.get(source), self.downtime >= LONG_DOWNTIME
        if hold and not was_long and self._is_mode_unreadable and not self._device.display.power:
            # The decision below needs the power state, so it waits for the display's first answer.
            return state
        self._confirmed_sources.add(source)
        if hold is None:
            return state
        if was_long:
            return holds.after_closing(state, source, hold)
        # If a display's mode can be read, its next poll shows whether it was unlocked. Otherwise it
        # is locked again to be safe.
        is_unsure = self._is_mode_unreadable and self._device.display.power is PowerState.ON
        if is_unsure and not (state.lock_task or state.unlocked_at):
            return state._replace(lock_task=LockTask.LOCK)
        return state

    @property
    def _can_unlock_unattended(self) -> bool:
        """Return whether the display can be unlocked without anybody typing its PIN."""
        is_stored = CONF_PIN in self._device.config_entry.data
        return is_stored and not self._security.state.options.unlock_requires_pin

    @property
    def _is_mode_unreadable(self) -> bool:
        security = self._security.state
        return security.observed.is_mode_unreadable(security.options)

    @property
    def _is_security_busy(self) -> bool:
        """Return whether a request is under way, or `keep_locked` is about to make one."""
        security = self._security.state
        observed, keep_locked = security.observed, security.options.keep_locked
        relocks = keep_locked and observed.locked_by_us and self._is_locked is False
        return bool(security.desired.latest or security.trial) or observed.woken_by_us or relocks

    @property
    def _is_locked(self) -> bool | None:
        """Return whether the display is locked. Keys that somebody unlocked make it unlocked."""
        security = self._security.state
        observed, options = security.observed, security.options
        if options.lock_keys and observed.two_mode and observed.keys is Keys.FREED:
            return False
        return security.view.locked

    def _set_state(self, state: HoldState) -> None:
        """Store a change that did not come from carrying out a task.

        If the change is a new closing or opening, its tasks start with a fresh `Progress`.
        """
        before = self.state
        if (state.lock_task or state.power_task) and _task_signature(state) != _task_signature(
            before
        ):
            self.progress = Progress()
        self._store(state)

    def _store(self, state: HoldState) -> None:
        if state != self.state:
            self._device.store.async_save_soon(hours=state)

    def _catch_up_with_clock(self) -> None:
        if by := self._clock.set_back_by():
            self._store(holds.after_clock_set_back(self.state, dt_util.utcnow(), by))

    def _check(self) -> None:
        """Compare the holds with the display's state, start what is due, and set the timer."""
        if self._check_handle:
            self._check_handle.cancel()
            self._check_handle = None
        if self._stopped or self._awaits_groups:
            return
        self._catch_up_with_clock()
        now = dt_util.utcnow()
        self._finish_lock_task()
        self._observe(now)
        self._set_state(holds.after_time_passed(self.state, now))
        if self._task is None and self._next_step():
            self._task = self._device.config_entry.async_create_background_task(
                self._hass, self._async_work(), "opening hours", eager_start=False
            )
        self._set_timer(self._seconds_until_due(now))

    def _observe(self, now: datetime) -> None:
        """Update the holds from whether the display is locked, to notice manual changes."""
        observed, state, locked = self._security.state.observed, self.state, self._is_locked
        if self._is_security_busy or not self._device.coordinator.in_contact:
            return
        if state.assumed and (observed.mode_just_reported or not self._is_mode_unreadable):
            state = state._replace(assumed=False)
        if locked:
            self._set_state(holds.after_seen_locked(state))
            # A lock that is known only from the stored record does not count, if a poll can check
            # it. Otherwise an unlock during the downtime would pass for a manual unlock just now.
            self._was_locked |= observed.confirmed or self._is_mode_unreadable
            return
        state = holds.after_seen_unlocked(
            state,
            now,
            is_certain=locked is False,
            was_locked=self._was_locked,
            enforce_tags=bool(self._confirmed_sources & state.active.keys()),
        )
        self._set_state(state)
        # Keep `_was_locked` while the mode is unknown, because the display may yet turn out to have
        # been unlocked by hand.
        self._was_locked &= locked is None and not state.must_lock

    def _finish_lock_task(self) -> None:
        """End the lock task once its request has been met, or retry if the request was dropped."""
        progress, state, security = self.progress, self.state, self._security.state
        if state.lock_task is None or progress.outcome is None:
            return
        if progress.is_pending and not security.desired.latest:
            progress.is_pending = False
            # The request is no longer pending. If the display is not as wanted, the request was
            # dropped, and clearing the outcome makes `_next_step` repeat it.
            if security.view.locked is not state.must_lock:
                progress.outcome = None
                return
            progress.outcome = Outcome(
                Result.DONE, assumed=not security.observed.mode_just_reported
            )
        is_done = progress.outcome.result is Result.DONE
        if state.lock_task is LockTask.UNLOCK:
            # Keep the task while a power task remains. A display that is turned on later may start
            # at its PIN prompt, and must then be unlocked again.
            if is_done and state.power_task is None:
                self._store(state._replace(lock_task=None, unlock_for=None))
        elif is_done or not state.active:
            # A failed lock keeps its task while a hold lasts, so that it is reported. Only a
            # closing sets `assumed`. A plain `LOCK` task can keep or clear it.
            assumed = progress.outcome.assumed and (
                state.lock_task is LockTask.CLOSE or state.assumed
            )
            self._store(state._replace(lock_task=None, assumed=assumed))

    def _next_step(self) -> Callable[[Progress], Awaitable[None]] | None:
        """Return the next step, if one is due.

        A closing locks and then turns off. An opening turns on and then unlocks.
        """
        state, progress = self.state, self.progress
        may_switch = progress.power_error is None or (
            self._hass.loop.time() >= progress.retry_at
            and self._device.coordinator.last_update_success
        )
        if state.power_task is PowerTask.ON and may_switch:
            return self._async_turn_on
        if progress.outcome is None and state.lock_task:
            if state.must_lock or state.may_unlock(dt_util.utcnow()):
                return self._async_request
            return None
        if state.power_task is not PowerTask.OFF:
            return None
        # A display that is already off ends the task at once, so that it is not turned off again
        # when somebody turns it on later.
        is_off = self._device.display.power is PowerState.OFF
        is_due = may_switch and (is_off or self._may_turn_off(progress))
        return self._async_turn_off if is_due else None

    async def _async_work(self) -> None:
        try:
            while step := self._next_step():
                progress = self.progress
                try:
                    await step(progress)
                except NecError as error:
                    self._retry_power_later(progress, reason_for(error))
                self._check()
        finally:
            self._task = None

    async def _async_request(self, progress: Progress) -> None:
        state, security = self.state, self._security.state
        goal = Goal.LOCK if state.must_lock else Goal.UNLOCK
        # Confirming a lock sends the PIN, which may dismiss the PIN prompt. That does no harm if
        # the buttons stay locked.
        locks_buttons = bool(security.options.lock_bits(security.observed.two_mode) & CONTROL)
        progress.outcome = await self._security.async_request(
            goal,
            None,
            self._context_of(progress),
            by_hand=False,
            confirm=state.lock_task is LockTask.CLOSE and locks_buttons,
        )
        progress.is_pending = security.desired.satisfies(goal, security.options)

    def _context_of(self, progress: Progress) -> Context:
        """Return the context of the action, or else of the hold that closes or has just ended."""
        if progress.context:
            return progress.context
        active = self.state.active
        source = max(active, key=lambda each: active[each].since, default=self.state.unlock_for)
        return async_context_of(self._hass, source or "", closed=bool(active))

    async def _async_turn_on(self, progress: Progress) -> None:
        self._security.async_note_power_set_on_purpose()
        await self._device.display.wait_for_command()
        if self.state.power_task is PowerTask.ON:
            await self._device.controls.async_set_power_automatically(on=True)
        if self.state.power_task is PowerTask.ON:
            self._store(self.state._replace(power_task=None, turned_off_by=None))
            # Clearing the outcome repeats the unlock, as the display may start at its PIN prompt.
            progress.power_error = progress.outcome = None

    async def _async_turn_off(self, progress: Progress) -> None:
        display, store = self._device.display, self._device.store
        await display.wait_until_ready()
        if await display.read_power() is PowerState.OFF:
            self._end_power_off(progress)
            return
        if not display.asleep:
            setting = await standby.setting_that_drops_network(display)
            self._store(self.state._replace(left_on_for=setting))
        if not self._may_turn_off(progress):
            return
        if self.state.left_on_for:
            self._end_power_off(progress)
            return
        # Save first that we turned the display off, so that the opening turns it on again even
        # after a crash.
        self._store(self.state._replace(turned_off_by=TurnedOffBy.CLOSING))
        if not store.write_failed:
            await store.async_save()
        if store.write_failed:
            self._retry_power_later(progress, "not_saved")
            return
        # `_may_turn_off` is asked again after each wait, because an opening may have come
        # meanwhile.
        must_confirm = self.state.assumed and self._may_turn_off(progress)
        if must_confirm and not await self._async_confirm_lock(progress):
            self._retry_power_later(progress, "no_answer")
        elif self._may_turn_off(progress):
            await self._device.controls.async_set_power_automatically(on=False)
            self._end_power_off(progress)

    async def _async_confirm_lock(self, progress: Progress) -> bool:
        """Confirm an assumed lock by sending the PIN, just before turning the display off.

        The PIN may dismiss the PIN prompt, but turning the display off brings the prompt back.
        """
        request, context = self._security.async_request, self._context_of(progress)
        outcome = await request(Goal.LOCK, None, context, by_hand=False, confirm=True)
        if outcome.result is Result.DONE:
            progress.outcome = outcome
        elif self._security.state.desired.lock_request:
            # Replace the pending request with one that does not confirm. If the PIN were sent
            # later, it could dismiss the prompt of a display that then stays on.
            await request(Goal.LOCK, None, context, by_hand=False)
        return outcome.result is Result.DONE

    def _may_turn_off(self, progress: Progress) -> bool:
        """Return whether the power-off is still wanted, and need not wait for a lock."""
        state = self.state
        # A display stays on until it is locked, because it might not accept the lock in standby.
        # A display without security can never be locked. A group turns it off all the same, while
        # a tag's `close_up` fails and leaves it on.
        skips_lock = self._security.state.observed.lacks_security and state.is_held_by_group
        is_lock_settled = skips_lock or not state.must_lock
        is_current = progress is self.progress and state.power_task is PowerTask.OFF
        return is_current and is_lock_settled and not self._is_security_busy

    def _end_power_off(self, progress: Progress) -> None:
        progress.power_error = None
        if self.state.power_task is PowerTask.OFF:
            self._store(self.state._replace(power_task=None))

    def _retry_power_later(self, progress: Progress, reason: str) -> None:
        progress.power_error = reason
        progress.retry_at = self._hass.loop.time() + progress.retry_delay
        progress.retry_delay = min(2 * progress.retry_delay, _LONGEST_RETRY)

    def _seconds_until_due(self, now: datetime) -> float | None:
        waits = []
        if relock_at := self.state.relock_at:
            waits.append((relock_at - now).total_seconds())
        if self.state.power_task and (wait := self.progress.retry_at - self._hass.loop.time()) > 0:
            waits.append(wait)
        return min(waits, default=None)

    def _set_timer(self, seconds: float | None) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
        if seconds is not None:
            job = HassJob(self._on_timer, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, seconds, job)

    @callback
    def _on_timer(self, _now: datetime) -> None:
        self._check()


def _is_not_closing(item: tuple[str, GroupInput]) -> bool:
    period = item[1].period
    return period is None or not period.closed


def _task_signature(state: HoldState) -> tuple[object, ...]:
    """Return a value that differs from one closing or opening to the next."""
    began = {source: hold.since for source, hold in state.active.items()}
    return state.lock_task, state.power_task, state.unlock_for, began
