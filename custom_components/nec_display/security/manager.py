"""The way in for every request and poll that concerns a display's protection."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from datetime import timedelta
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from .. import policy
from ..checkup.session import CheckSession, TemporaryStandby
from ..errors import failure
from ..policy import Action, DesiredState, Goal, Request, Step, events
from ..policy.authorization import protects
from ..policy.transitions import moved_back
from ..polling.controls import Controls
from ..polling.values import PolledValues
from ..protocol import Display, Pin, Source
from ..storage.registry import name_of
from ..storage.store import RecordStore
from .access import Access
from .eyes import Eyes
from .hands import Hands
from .keys import KeyLocks
from .outcome import ManualChange, Outcome
from .pursuit import Pursuit
from .state import SecurityState
from .worker import Worker, outcome_of

_OVERDUE_AFTER = timedelta(minutes=15)


class SecurityManager:
    """One display's protection."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        store: RecordStore,
        controls: Controls,
        values: PolledValues,
        *,
        on_outcome: Callable[[Outcome], None],
        on_manual_change: Callable[[ManualChange], None],
    ) -> None:
        """Call `on_outcome` after each caller's request that went to the display.

        Call `on_manual_change` for each lock or unlock that does not come from opening hours.
        """
        self._on_manual_change = on_manual_change
        self._hass = hass
        self._entry = entry
        self._store = store
        self._on_outcome = on_outcome
        self.state = state = SecurityState(
            hass, entry, display, store, partial(on_manual_change, ManualChange.LOCKED)
        )
        self.access = Access(hass, entry, store, state)
        self._keys = KeyLocks(display, controls, values, store.record)
        self.eyes = Eyes(display, state, self.access, self._keys)
        hands = Hands(display, state, store, self.eyes, controls, self._keys)
        self.pursuit = Pursuit(display, state, self.access, self.eyes, hands)
        self._worker = Worker(hass, entry, state, self.pursuit, on_outcome)
        self._trials: set[asyncio.Task[Outcome]] = set()
        self._last_accepted: Request | None = None
        self._stopped = False
        self._nap = TemporaryStandby(display, store, controls)
        parts = (state, self.access, self.eyes, self.pursuit, self._worker, self._nap)
        self.experiment = CheckSession(hass, entry, display, *parts)
        # When anything but an unlock was last asked for, by the event loop's clock.
        self.asked_at = float("-inf")

    @property
    def has_work(self) -> bool:
        """Return whether something waits for the display."""
        latest = self.state.desired.latest
        return bool(latest and latest.deferred) or self.state.observed.woken_by_us

    @property
    def lock_is_overdue(self) -> bool:
        """Return whether added protection has been pending for too long."""
        state = self.state
        if not (state.desired.adding or protects(state.desired, state.observed, state.options)):
            return False
        latest = state.desired.latest
        return bool(latest and dt_util.utcnow() - latest.since >= _OVERDUE_AFTER)

    async def async_request(
        self,
        goal: Goal,
        code: str | None,
        context: Context | None,
        *,
        by_hand: bool = True,
        confirm: bool = False,
    ) -> Outcome:
        """Carry out a request. It goes on even if the caller is cancelled.

        Only opening hours make requests that are not `by_hand`. For `confirm`, see `Request`.
        """
        context = context or Context()
        if goal is not Goal.UNLOCK:
            self.asked_at = self._hass.loop.time()
        try:
            if self._stopped:
                raise failure("not_loaded", name_of(self._hass, self._entry))
            typed = self.access.check_code(goal, code)
            request = Request(goal, dt_util.utcnow(), authorised=bool(typed), confirm=confirm)
            if isinstance(typed, Pin):
                work = self._async_try_code(request, typed, context, self._last_accepted)
                return await self._async_run_once(work)
            answer = self._accept(request, context)
        except HomeAssistantError as error:
            return Outcome.failed(error)
        if by_hand:
            self._note_manual_request(request)
        return await answer

    def _note_manual_request(self, request: Request) -> None:
        observed, options = self.state.observed, self.state.options
        desired = DesiredState().merge(request, options)
        if protects(desired, observed, options):
            has_it = observed.mode == desired.target(observed.mode, options, observed.two_mode)
            self._on_manual_change(ManualChange.LOCKED if has_it else ManualChange.LOCKING)
        elif not request.goal.only_adds:
            self._on_manual_change(ManualChange.UNLOCKED)

    async def async_enter_pin(self) -> None:
        """Lift the PIN prompt with the stored PIN."""
        self.access.require_stored_pin()
        if error := (await self._async_run_once(self._async_enter_pin())).error:
            raise error

    async def async_after_poll(self, *, told_mode: bool) -> None:
        """Lock again where that is wanted, and try what is pending."""
        state = self.state
        self.eyes.async_note_heard()
        self.eyes.async_look()
        if not told_mode:
            expected = not (
                state.observed.asleep or state.observed.is_mode_unreadable(state.options)
            )
            state.async_note(events.not_told(state.observed, expected=expected))
        await self.eyes.async_read_keys()
        if not (self._stopped or self._worker.turn.locked()):
            await self._nap.async_after_poll()
        if self._stopped or self._worker.turn.locked():
            return
        desired, observed = policy.after_poll(
            state.desired, state.observed, state.options, dt_util.utcnow()
        )
        state.async_note(observed)
        if desired != state.desired:
            state.async_set_desired(desired, Context())
        if desired.latest or observed.woken_by_us:
            await asyncio.wait([self._worker.async_try()])

    async def async_after_failed_poll(self, reason: str) -> None:
        """Note the outage, and drop a request that has become too old during it."""
        self.state.async_note(events.out_of_reach(self.state.observed, reason))
        if self._stopped or self._worker.turn.locked():
            return
        if (step := self.pursuit.decide(self.state.desired)).action is Action.REFUSE_SETTING:
            await self._worker.async_conclude(step)

    @callback
    def async_note_power_chosen(self) -> None:
        """Leave the display as the owner now wants it, even if we had woken it."""
        self.state.async_note(events.wake_ended(self.state.observed))
        self.experiment.async_note_power_chosen()

    @asynccontextmanager
    async def resetting(self) -> AsyncIterator[None]:
        """Surround a reset, which must leave no earlier word to be believed."""
        state = self.state
        if state.options.unlock_requires_pin:
            raise failure("reset_refused", name_of(self._hass, self._entry))
        async with self._worker.turn:
            state.async_note(events.reset(state.observed))
            await state.async_save()
            try:
                yield
            finally:
                # A poll may have read the mode just before the reset went out.
                state.async_note(events.reset(state.observed))

    def require_may_write(self, source: Source[Any]) -> None:
        """Refuse to free keys that stand in for a lock which needs the code."""
        if self.state.options.unlock_requires_pin and self._keys.holds(source):
            raise failure("code_required", name_of(self._hass, self._entry))

    @callback
    def async_note_locked_by_select(self, source: Source[Any], context: Context) -> None:
        """Keep a scene's key or IR lock from being taken for the owner's own setting."""
        self._keys.note_locked_by_select(source, context)

    @callback
    def async_note_clock_set_back(self, by: timedelta) -> None:
        """Move every stored time back with the clock."""
        state, record, now = self.state, self._store.record, dt_util.utcnow()
        desired, observed = policy.after_clock_set_back(state.desired, state.observed, now, by)
        state.async_note(observed)
        # A check tells by the wish's identity whether a request has interrupted it.
        if desired != state.desired and not self.experiment.is_running:
            state.async_set_desired(desired)
        if record.throttle.last_wrong:
            record.throttle.last_wrong = moved_back(record.throttle.last_wrong, now, by)
        if record.put_to_sleep_at:
            record.put_to_sleep_at = moved_back(record.put_to_sleep_at, now, by)
        self._store.async_save_soon()

    async def async_wait_for_requests(self) -> None:
        """Return once the requests made so far have had their turn."""
        self.experiment.async_give_way()
        await self._worker.async_wait()

    async def async_stop(self) -> None:
        """Break off all requests. The wish stays in the record."""
        self._stopped = True
        await self.experiment.async_stop()
        for task in self._trials:
            task.cancel()
        await asyncio.gather(self._worker.async_stop(), *self._trials, return_exceptions=True)
        await self.state.async_save_desired()

    def _accept(self, request: Request, context: Context) -> asyncio.Future[Outcome]:
        state = self.state
        self.access.require_pin_was_given()
        self.eyes.async_look()
        if (
            desired := policy.accept(state.desired, state.observed, state.options, request)
        ) is None:
            raise failure("code_required", name_of(self._hass, self._entry))
        self._last_accepted = request
        # A repeated request joins the attempt, which a stream of them would otherwise starve.
        is_news = _gist(desired) != _gist(state.desired)
        release = state.herald.async_hold_progress()
        state.async_set_desired(desired, context)
        answer = self._worker.async_enlist(request, is_news=is_news)
        # By then the worker has begun, and may have more to show.
        self._hass.loop.call_soon(release)
        return answer

    async def _async_run_once(self, work: Coroutine[None, None, Outcome]) -> Outcome:
        """Run an attempt that is never kept for later."""
        self.experiment.async_give_way()
        task = self._entry.async_create_background_task(self._hass, work, "try once")
        self._trials.add(task)
        task.add_done_callback(self._trials.discard)
        await asyncio.wait([task])
        return self._failed("not_loaded") if task.cancelled() else task.result()

    async def _async_try_code(
        self, request: Request, code: Pin, context: Context, follows: Request | None
    ) -> Outcome:
        """Try a typed code. It is not kept, so it replaces nothing until it works."""
        state = self.state
        async with self._worker.turn:
            self.access.require_no_pause(request.goal)
            if self._last_accepted is not follows:
                return self._failed("superseded")
            trial = state.desired.merge(request, state.options)
            state.async_set_trial(trial, context)
            try:
                step = await self._async_pursue_once(trial, code)
                if step.action is Action.DONE and self._last_accepted is follows:
                    state.async_set_desired(DesiredState())
                    self._note_manual_request(request)
            finally:
                state.async_set_trial(None, context)
            outcome = self._judge_code(step)
            await state.async_save_desired()
        self._on_outcome(outcome)
        return outcome

    def _judge_code(self, verdict: Step) -> Outcome:
        observed = self.state.observed
        if observed.attempt.pin_taken:
            self.access.async_note_right_code()
        elif observed.attempt.pin_denied and not observed.asleep:
            return Outcome.failed(self.access.async_note_wrong_code())
        elif observed.attempt.pin_denied:
            self.access.async_note_unproven_code()
        if verdict.action is Action.WAIT:
            return self._failed("code_not_kept")
        return outcome_of(verdict, name_of(self._hass, self._entry), assumed=not observed.certain)

    async def _async_enter_pin(self) -> Outcome:
        async with self._worker.turn:
            # Whoever presses the button has reason to think that a prompt is up.
            self.state.async_note(events.unwatched(self.state.observed))
            step = await self._async_pursue_once(
                DesiredState(Request(Goal.ENTER_PIN, dt_util.utcnow()))
            )
        if step.action is Action.DONE:
            return outcome_of(step, name_of(self._hass, self._entry))
        return self._failed(step.reason)

    async def _async_pursue_once(self, desired: DesiredState, code: Pin | None = None) -> Step:
        state = self.state
        self.pursuit.begin(asked=True, typed=code is not None)
        step = await self.pursuit.async_verdict(lambda: desired, code)
        assert step
        state.async_note(policy.settle(desired, state.observed, state.options, step)[1])
        return step

    def _failed(self, reason: str) -> Outcome:
        return Outcome.failed(failure(reason, name_of(self._hass, self._entry)))


def _gist(desired: DesiredState) -> list[tuple[Goal, bool] | None]:
    return [part and (part.goal, part.authorised) for part in desired]
