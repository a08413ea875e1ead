"""The one task that works on a display's wish, and answers those who wait for it."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from .. import policy
from ..errors import failure
from ..policy import Action, DesiredState, Goal, Request, Step
from ..storage.registry import name_of
from .events import SecurityEvent
from .outcome import Outcome, Result
from .pursuit import Pursuit
from .state import SecurityState


class _Caller(NamedTuple):
    request: Request
    answer: asyncio.Future[Outcome]

    def tell(self, outcome: Outcome) -> None:
        if not self.answer.cancelled():
            self.answer.set_result(outcome)


class Worker:
    """It runs only while there is something to try, and outlives a cancelled caller."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        state: SecurityState,
        pursuit: Pursuit,
        on_outcome: Callable[[Outcome], None],
    ) -> None:
        """Call `on_outcome` for each answer to a caller."""
        self._hass = hass
        self._entry = entry
        self._state = state
        self._pursuit = pursuit
        self._on_outcome = on_outcome
        # Held for a whole attempt, by this task or by one with a typed code.
        self.turn = asyncio.Lock()
        self._task: asyncio.Task[None] | None = None
        self._callers: list[_Caller] = []
        self._must_begin = False

    @callback
    def async_enlist(self, request: Request, *, is_news: bool) -> asyncio.Future[Outcome]:
        """Return the answer to a request that has just been merged into the wish."""
        if is_news or not self._callers:
            self.async_try()
        self._callers.append(caller := _Caller(request, self._hass.loop.create_future()))
        return caller.answer

    @callback
    def async_try(self) -> asyncio.Task[None]:
        """Begin an attempt, after the step that is under way."""
        self._must_begin = True
        if self._task is None or self._task.done():
            self._task = self._entry.async_create_background_task(
                self._hass, self._async_work(), "protect", eager_start=False
            )
            self._task.add_done_callback(self._on_done)
        return self._task

    async def async_conclude(self, verdict: Step) -> None:
        """Apply a verdict, and answer its callers once a crash could not undo it."""
        state = self._state
        was_ours = state.observed.locked_by_us
        answers = self._settle(verdict)
        try:
            # A crash must neither end the watch that `keep_locked` keeps, nor bring it back.
            if state.options.keep_locked and state.observed.locked_by_us != was_ours:
                await state.async_save()
            await state.async_save_desired()
        finally:
            self._answer(answers)

    async def async_wait(self) -> None:
        """Return once the attempts that are under way or due have ended."""
        if self._task:
            await asyncio.wait([self._task])
        async with self.turn:
            return

    async def async_stop(self) -> None:
        """Break off the attempt. The wish stays in the record."""
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    def _settle(self, step: Step) -> list[tuple[_Caller, Outcome]]:
        state, before = self._state, self._state.desired
        desired, observed = policy.settle(before, state.observed, state.options, step)
        state.async_note(observed)
        state.async_set_desired(desired)
        if step.action is Action.DONE:
            for part in before:
                if part and part.deferred and before.holds(part.goal, state.options):
                    state.event_sender.async_fire(
                        SecurityEvent.PENDING_APPLIED, request=part.goal.value
                    )
        only_setting = step.action is Action.REFUSE_SETTING
        dropped = before.setting if only_setting else before.latest
        if (only_setting or step.action is Action.REFUSE) and dropped and dropped.deferred:
            state.async_announce_lapse(dropped, step.reason)
        outcome = outcome_of(step, name_of(self._hass, self._entry), assumed=not observed.certain)
        answered = self._take(lambda goal: not (only_setting and goal.only_adds))
        return [(caller, outcome) for caller in answered]

    async def _async_work(self) -> None:
        while self._must_begin:
            async with self.turn:
                self._must_begin = False
                self._answer(self._overtaken())
                self._pursuit.begin(asked=bool(self._callers))
                while verdict := await self._pursuit.async_verdict(
                    lambda: None if self._must_begin else self._state.desired
                ):
                    await self.async_conclude(verdict)
                    if verdict.action is not Action.REFUSE_SETTING:
                        break

    def _overtaken(self) -> list[tuple[_Caller, Outcome]]:
        """Answer those whose request the wish no longer holds, unless it got through first."""
        state, answers = self._state, []
        for caller in self._take(lambda goal: not state.desired.holds(goal, state.options)):
            step = self._pursuit.decide(DesiredState().merge(caller.request, state.options))
            if step.action is not Action.DONE or not state.observed.attempt.pin_taken:
                step = Step(Action.REFUSE, reason="superseded")
            else:
                state.async_set_desired(state.desired.without_met(caller.request.goal))
            answers.append((caller, outcome_of(step, name_of(self._hass, self._entry))))
        return answers

    def _take(self, wanted: Callable[[Goal], bool]) -> list[_Caller]:
        taken = [caller for caller in self._callers if wanted(caller.request.goal)]
        self._callers = [caller for caller in self._callers if not wanted(caller.request.goal)]
        return taken

    def _answer(self, answers: list[tuple[_Caller, Outcome]]) -> None:
        for caller, outcome in answers:
            self._on_outcome(outcome)
            if outcome.result is Result.PENDING and self._state.write_failed:
                # The request is still tried, but "pending" promises that it survives a restart.
                caller.tell(Outcome.failed(failure("not_saved", name_of(self._hass, self._entry))))
            else:
                caller.tell(outcome)

    def _on_done(self, task: asyncio.Task[None]) -> None:
        """Leave no caller waiting for a task that was broken off."""
        state = self._state
        if task.cancelled():
            state.async_start_saving_desired()
        for caller in self._take(lambda _: task is self._task):
            kept = state.desired.holds(caller.request.goal, state.options)
            step = Step(Action.WAIT if kept else Action.REFUSE, reason="not_loaded")
            caller.tell(outcome_of(step, name_of(self._hass, self._entry)))


def outcome_of(verdict: Step, name: str, *, assumed: bool = False) -> Outcome:
    """Return a verdict as a caller is told it."""
    if verdict.action is Action.DONE:
        return Outcome(Result.DONE, assumed=assumed)
    # The lock is kept, but it takes the owner to make it land.
    if verdict.action is Action.WAIT and verdict.reason != "pin_refused":
        return Outcome(Result.PENDING, verdict.reason)
    return Outcome.failed(failure(verdict.reason, name))
