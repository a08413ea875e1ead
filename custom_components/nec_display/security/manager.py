"""Accept a display's security requests, work on them in one task, and answer their callers."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from homeassistant.core import Context, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from .. import policy
from ..errors import failure
from ..policy import Action, DesiredState, Goal, Request, Step, events
from ..policy.authorization import protects
from ..protocol import Pin, Source
from .access import Access
from .events import SecurityEvent
from .executor import SecurityExecutor
from .outcome import Outcome, Result
from .state import SecurityState

if TYPE_CHECKING:
    from ..device import NecDevice

# A lock that has been pending for this long raises a repair issue.
_OVERDUE_AFTER = timedelta(minutes=15)


class _Caller(NamedTuple):
    """A request that has been merged into the desired state, and waits for its outcome."""

    request: Request
    context: Context
    outcome: asyncio.Future[Outcome]

    def answer(self, outcome: Outcome) -> None:
        if not self.outcome.cancelled():
            self.outcome.set_result(outcome)


class SecurityManager:
    """The entry point for everything that concerns one display's PIN security.

    A request changes the desired state. A background task then makes an attempt, a run of steps, to
    reach that state, and goes on even if the caller is cancelled. A request that the task cannot
    carry out stays pending, and is tried again after each poll. A request with a typed code that
    only the display can check is tried once, and is never left pending.
    """

    def __init__(self, device: NecDevice) -> None:
        """Start from the device's stored state."""
        self._device = device
        self._hass = device.hass
        self._entry = device.config_entry
        self.state = SecurityState(device)
        self.access = Access(device, self.state)
        self.executor = SecurityExecutor(device, self.state, self.access)
        # Held during an attempt, the trial of a typed code, a factory reset or a check session (the
        # action in `checkup/` that tests a display).
        self.attempt_lock = asyncio.Lock()
        self._task: asyncio.Task[None] | None = None
        self._must_restart_attempt = False
        self._callers: list[_Caller] = []
        self._one_off_tasks: set[asyncio.Task[Outcome]] = set()
        self._last_accepted: Request | None = None
        self._stopped = False
        # When anything but an unlock was last asked for, by the event loop's clock. A group's
        # unlock compares this with its own start, so that it does not undo a later lock.
        self.last_non_unlock_at = float("-inf")

    @property
    def has_pending_work(self) -> bool:
        """Return whether a request, or the return to standby after one, waits for the display."""
        latest = self.state.desired.latest
        return bool(latest and latest.deferred) or self.state.observed.woken_by_us

    @property
    def lock_is_overdue(self) -> bool:
        """Return whether a request that adds protection has been pending for too long."""
        state = self.state
        if not (
            state.desired.lock_request or protects(state.desired, state.observed, state.options)
        ):
            return False
        latest = state.desired.latest
        return bool(latest and dt_util.utcnow() - latest.since >= _OVERDUE_AFTER)

    # Requests

    async def async_request(
        self,
        goal: Goal,
        code: str | None,
        context: Context | None,
        *,
        by_hand: bool = True,
        confirm: bool = False,
    ) -> Outcome:
        """Make a request, and return once it is done, pending or has failed.

        Opening hours treat a request as a manual change, unless `by_hand` is False. `confirm` sends
        the PIN even to a display that is assumed to be locked already.
        """
        context = context or Context()
        if goal is not Goal.UNLOCK:
            self.last_non_unlock_at = self._hass.loop.time()
        try:
            if self._stopped:
                raise failure("not_loaded", self._device.name)
            typed = self.access.check_code(goal, code)
            request = Request(goal, dt_util.utcnow(), authorised=bool(typed), confirm=confirm)
            if isinstance(typed, Pin):
                work = self._async_try_code(request, typed, context, self._last_accepted)
                return await self._async_run_once(work)
            overruling = self._overruling(request, context)
            outcome = self._accept(request, overruling, context)
        except HomeAssistantError as error:
            return Outcome.failed(error)
        if by_hand:
            self._tell_opening_hours(overruling[-1] if overruling else request)
        return await outcome

    async def async_enter_pin(self) -> None:
        """Dismiss the display's on-screen PIN prompt by sending the stored PIN."""
        self.access.require_stored_pin()
        if error := (await self._async_run_once(self._async_enter_pin())).error:
            raise error

    async def async_wait_for_requests(self) -> None:
        """Return once every request that has been made so far has been tried."""
        self._device.check_session.async_interrupt()
        if self._task:
            await asyncio.wait([self._task])
        async with self.attempt_lock:
            return

    async def async_stop(self) -> None:
        """Cancel all work. A pending request stays in the record."""
        self._stopped = True
        await self._device.check_session.async_stop()
        tasks = [*self._one_off_tasks, *([self._task] if self._task else [])]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self.state.async_save_if_changed()

    def _accept(
        self, request: Request, overruling: list[Request], context: Context
    ) -> asyncio.Future[Outcome]:
        """Merge a request into the desired state, and return the future for its outcome."""
        state = self.state
        self.access.require_pin_was_given()
        self.executor.async_update_observed()
        desired = policy.accept(state.desired, state.observed, state.options, request)
        if desired is None:
            raise failure("code_required", self._device.name)
        self._last_accepted = request
        for other in overruling:
            desired = desired.merge(other, state.options)
        is_repeat = _goals_of(desired) == _goals_of(state.desired)
        resume_progress = state.async_pause_progress()
        state.async_set_desired(desired, context)
        # A repeated request joins the running attempt. If each repeat restarted the attempt,
        # frequent repeats would keep it from ever finishing.
        if not (is_repeat and self._callers):
            self.async_start_attempt()
        self._callers.append(caller := _Caller(request, context, self._hass.loop.create_future()))
        # Resume writing the lock entity in the next loop iteration, when the attempt has begun. One
        # state write then shows both the request and its first step.
        self._hass.loop.call_soon(resume_progress)
        return caller.outcome

    def _overruling(self, request: Request, context: Context) -> list[Request]:
        """Return the other requests of the same scene that overrule this one, strongest last.

        A scene sets the lock, the switch and the select at the same time and in no fixed order.
        Its requests are recognised by their context. A script's requests share a context too, but
        each is answered before the next is made.
        """
        same_scene = (caller.request for caller in self._callers if caller.context == context)
        return policy.overruling(request, same_scene)

    def _tell_opening_hours(self, request: Request) -> None:
        """Report the request to opening hours as a manual lock or a manual unlock."""
        observed, options, hours = self.state.observed, self.state.options, self._device.hours
        desired = DesiredState().merge(request, options)
        if protects(desired, observed, options):
            target = desired.target(observed.mode, options, observed.two_mode)
            hours.async_note_manual_lock(is_pending=observed.mode != target)
        elif not request.goal.only_adds:
            hours.async_note_manual_unlock()

    # What other parts report

    async def async_after_poll(self, *, has_read_mode: bool) -> None:
        """Lock again if `keep_locked` wants that, and try what is pending."""
        state = self.state
        self.executor.async_note_poll_answered()
        self.executor.async_update_observed()
        if not has_read_mode:
            observed = state.observed
            expected = not (observed.asleep or observed.is_mode_unreadable(state.options))
            state.async_set_observed(events.mode_not_reported(observed, expected=expected))
        await self.executor.async_poll_keys()
        if self._is_idle:
            await self._device.check_session.standby.async_after_poll()
        if not self._is_idle:
            return
        now = dt_util.utcnow()
        desired, observed = policy.after_poll(state.desired, state.observed, state.options, now)
        state.async_set_observed(observed)
        if desired != state.desired:
            state.async_set_desired(desired, state.event_sender.async_fire_locking_again())
        if desired.latest or observed.woken_by_us:
            await asyncio.wait([self.async_start_attempt()])

    async def async_after_failed_poll(self, reason: str) -> None:
        """Note the outage, and drop a request that has become too old during it."""
        self.state.async_set_observed(events.attempt_failed(self.state.observed, reason))
        if not self._is_idle:
            return
        if (step := self.executor.next_step(self.state.desired)).action is Action.REFUSE_MODE:
            await self._async_conclude(step)

    @callback
    def async_note_power_set_on_purpose(self) -> None:
        """Note that the display is being turned on or off on purpose.

        A display that we woke in order to lock it is then not put back in standby.
        """
        self.state.async_set_observed(events.wake_ended(self.state.observed))
        self._device.check_session.async_note_power_set_on_purpose()

    @callback
    def async_note_clock_set_back(self, by: timedelta) -> None:
        """Move every stored time back with the system clock."""
        state, now = self.state, dt_util.utcnow()
        desired, observed = policy.after_clock_set_back(state.desired, state.observed, now, by)
        state.async_set_observed(observed)
        # A running check session treats any new `DesiredState` object as a request that interrupts
        # it, so the object is not replaced during a check.
        if desired != state.desired and not self._device.check_session.is_running:
            state.async_set_desired(desired)
        self._device.store.record.move_times_back(now, by)
        self._device.store.async_save_soon()

    @asynccontextmanager
    async def resetting(self) -> AsyncIterator[None]:
        """Wrap a factory reset. A reset can clear the mode, so the mode is marked as unknown."""
        state = self.state
        if state.options.unlock_requires_pin:
            raise failure("reset_refused", self._device.name)
        async with self.attempt_lock:
            state.async_set_observed(events.reset(state.observed))
            await state.async_save()
            try:
                yield
            finally:
                # A poll may have read the old mode just before the reset was sent.
                state.async_set_observed(events.reset(state.observed))

    def require_may_write(self, source: Source[Any]) -> None:
        """Refuse to change a key lock that `lock_keys` has set, if unlocking needs the code."""
        if self.state.options.unlock_requires_pin and self.executor.keys.will_restore(source):
            raise failure("code_required", self._device.name)

    @property
    def _is_idle(self) -> bool:
        return not (self._stopped or self.attempt_lock.locked())

    # The task that works on the desired state

    @callback
    def async_start_attempt(self) -> asyncio.Task[None]:
        """Start an attempt. One that is running is restarted after its present step."""
        self._must_restart_attempt = True
        if self._task is None or self._task.done():
            self._task = self._entry.async_create_background_task(
                self._hass, self._async_run_attempts(), "security", eager_start=False
            )
            self._task.add_done_callback(self._on_task_done)
        return self._task

    async def _async_run_attempts(self) -> None:
        while self._must_restart_attempt:
            async with self.attempt_lock:
                self._must_restart_attempt = False
                self._answer(self._take_superseded_callers())
                self.executor.begin_attempt(requested=bool(self._callers))
                while verdict := await self.executor.async_run(
                    lambda: None if self._must_restart_attempt else self.state.desired
                ):
                    await self._async_conclude(verdict)
                    # REFUSE_MODE drops only the mode request. Go on with any lock request.
                    if verdict.action is not Action.REFUSE_MODE:
                        break

    async def _async_conclude(self, verdict: Step) -> None:
        """Apply the policy's verdict, save the result, and only then answer the callers."""
        state = self.state
        was_locked_by_us = state.observed.locked_by_us
        answers = self._apply_verdict(verdict)
        try:
            # `keep_locked` acts on `locked_by_us`, so a crash must not bring its old value back.
            if state.options.keep_locked and state.observed.locked_by_us != was_locked_by_us:
                await state.async_save()
            await state.async_save_if_changed()
        finally:
            self._answer(answers)

    def _apply_verdict(self, verdict: Step) -> list[tuple[_Caller, Outcome]]:
        """Update the state and fire events for a verdict. Return the answers for its callers."""
        state, before = self.state, self.state.desired
        desired, observed = policy.settle(before, state.observed, state.options, verdict)
        state.async_set_observed(observed)
        state.async_set_desired(desired)
        if verdict.action is Action.DONE:
            for request in before:
                if request and request.deferred and before.satisfies(request.goal, state.options):
                    state.event_sender.async_fire(
                        SecurityEvent.PENDING_APPLIED, request=request.goal.value
                    )
        only_mode_refused = verdict.action is Action.REFUSE_MODE
        dropped = before.mode_request if only_mode_refused else before.latest
        if (only_mode_refused or verdict.action is Action.REFUSE) and dropped and dropped.deferred:
            state.async_announce_lapse(dropped, verdict.reason)
        outcome = self._outcome_of(verdict, assumed=not observed.mode_just_reported)
        answered = self._take_callers(lambda goal: not (only_mode_refused and goal.only_adds))
        return [(caller, outcome) for caller in answered]

    def _take_superseded_callers(self) -> list[tuple[_Caller, Outcome]]:
        """Fail the requests that a later one has replaced, unless they were carried out first."""
        state, answers = self.state, []
        for caller in self._take_callers(
            lambda goal: not state.desired.satisfies(goal, state.options)
        ):
            step = self.executor.next_step(DesiredState().merge(caller.request, state.options))
            if step.action is not Action.DONE or not state.observed.attempt.pin_accepted:
                step = Step(Action.REFUSE, reason="superseded")
            else:
                state.async_set_desired(state.desired.without_completed_mode(caller.request.goal))
            answers.append((caller, self._outcome_of(step)))
        return answers

    def _take_callers(self, matches: Callable[[Goal], bool]) -> list[_Caller]:
        taken = [caller for caller in self._callers if matches(caller.request.goal)]
        self._callers = [caller for caller in self._callers if not matches(caller.request.goal)]
        return taken

    def _answer(self, answers: list[tuple[_Caller, Outcome]]) -> None:
        for caller, outcome in answers:
            self._device.coordinator.async_note_outcome(outcome)
            if outcome.result is Result.PENDING and self._device.store.write_failed:
                # The request is still tried, but "pending" promises that it survives a restart.
                caller.answer(self._failed("not_saved"))
            else:
                caller.answer(outcome)

    def _on_task_done(self, task: asyncio.Task[None]) -> None:
        """Answer the callers that are still waiting when the task is cancelled."""
        state = self.state
        if task.cancelled():
            state.async_start_saving()
        # If a newer task has already started, the callers are left for that task to answer.
        for caller in self._take_callers(lambda _: task is self._task):
            is_kept = state.desired.satisfies(caller.request.goal, state.options)
            step = Step(Action.WAIT if is_kept else Action.REFUSE, reason="not_loaded")
            caller.answer(self._outcome_of(step))

    # Requests that are tried once and never kept

    async def _async_run_once(self, work: Coroutine[None, None, Outcome]) -> Outcome:
        """Run the work in its own task, which goes on even if the caller is cancelled."""
        self._device.check_session.async_interrupt()
        task = self._entry.async_create_background_task(self._hass, work, "try once")
        self._one_off_tasks.add(task)
        task.add_done_callback(self._one_off_tasks.discard)
        await asyncio.wait([task])
        return self._failed("not_loaded") if task.cancelled() else task.result()

    async def _async_try_code(
        self, request: Request, code: Pin, context: Context, accepted_before: Request | None
    ) -> Outcome:
        """Try a request with a typed code that only the display can check.

        The request replaces a pending request only if it succeeds. `accepted_before` is the last
        request that had been accepted when this one was made. If another has been accepted since,
        that newer request wins.
        """
        state = self.state
        async with self.attempt_lock:
            self.access.require_no_pause(request.goal)
            if self._last_accepted is not accepted_before:
                return self._failed("superseded")
            trial = state.desired.merge(request, state.options)
            state.async_set_trial(trial, context)
            try:
                verdict = await self._async_attempt_once(trial, code)
                if verdict.action is Action.DONE and self._last_accepted is accepted_before:
                    state.async_set_desired(DesiredState())
                    self._tell_opening_hours(request)
            finally:
                state.async_set_trial(None, context)
            outcome = self._count_code(verdict)
            await state.async_save_if_changed()
        self._device.coordinator.async_note_outcome(outcome)
        return outcome

    def _count_code(self, verdict: Step) -> Outcome:
        """Count a typed code as right or wrong, and return the outcome of its request."""
        observed = self.state.observed
        if observed.attempt.pin_accepted:
            self.access.async_note_right_code()
        elif observed.attempt.pin_denied and not observed.asleep:
            return Outcome.failed(self.access.async_note_wrong_code())
        elif observed.attempt.pin_denied:
            # A display in standby may refuse the right code too, so no event is fired.
            self.access.async_count_wrong_code()
        if verdict.action is Action.WAIT:
            # A typed code is never stored, so a request that needs it fails instead of waiting.
            return self._failed("code_not_kept")
        return self._outcome_of(verdict, assumed=not observed.mode_just_reported)

    async def _async_enter_pin(self) -> Outcome:
        async with self.attempt_lock:
            # Whoever presses "Enter PIN" has reason to think that a prompt is showing, as it would
            # after a restart of the display.
            self.state.async_set_observed(events.restart_suspected(self.state.observed))
            request = Request(Goal.ENTER_PIN, dt_util.utcnow())
            verdict = await self._async_attempt_once(DesiredState(request))
        if verdict.action is Action.DONE:
            return self._outcome_of(verdict)
        return self._failed(verdict.reason)

    async def _async_attempt_once(self, desired: DesiredState, code: Pin | None = None) -> Step:
        state = self.state
        self.executor.begin_attempt(requested=True, typed=code is not None)
        verdict = await self.executor.async_run(lambda: desired, code)
        assert verdict
        state.async_set_observed(policy.settle(desired, state.observed, state.options, verdict)[1])
        return verdict

    # Outcomes

    def _outcome_of(self, verdict: Step, *, assumed: bool = False) -> Outcome:
        if verdict.action is Action.DONE:
            return Outcome(Result.DONE, assumed=assumed)
        # After a refused PIN, a lock request stays pending. Its caller is still told that it
        # failed, because the owner has to enter a new PIN.
        if verdict.action is Action.WAIT and verdict.reason != "pin_refused":
            return Outcome(Result.PENDING, verdict.reason)
        return self._failed(verdict.reason)

    def _failed(self, reason: str) -> Outcome:
        return Outcome.failed(failure(reason, self._device.name))


def _goals_of(desired: DesiredState) -> list[tuple[Goal, bool] | None]:
    """Return what is asked for, without the times of the requests."""
    return [request and (request.goal, request.authorised) for request in desired]
