"""The one way to a change of secure mode: now if it can be, else as soon as it can."""

import asyncio
from collections.abc import Callable, Coroutine
from datetime import timedelta
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..entry_data import Options
from ..errors import failure, reason_for, translated_errors
from ..protocol import (
    UNCLEAR,
    Display,
    NecError,
    Pin,
    PinRefusedAsleepError,
    SecureMode,
    SecureModeControl,
    UnsupportedError,
    WrongPinError,
)
from ..storage import RecordStore
from .access import Access
from .request import Goal, Outcome, Request, Result
from .state import ModeState, SecurityEvent
from .writer import ModeWriter

_LAPSE_AFTER = timedelta(hours=12)
_OVERDUE_AFTER = timedelta(minutes=15)


class Security:
    """Carries out one display's requests in turn, and keeps the latest until it is done."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        store: RecordStore,
        *,
        on_outcome: Callable[[Outcome], None],
    ) -> None:
        """Call `on_outcome` after each caller's request that went to the display."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._store = store
        self._record = store.record
        self._on_outcome = on_outcome
        self.options = Options.of(entry.options)
        self.state = ModeState(hass, entry, display, store)
        self.access = Access(hass, entry, store.record, self.state)
        self.control = SecureModeControl(display, self.state.async_note_report)
        self._writer = ModeWriter(entry, self.control, self.state, store)
        self._turn = asyncio.Lock()
        self._latest = store.record.pending
        self._tried_asleep = False
        self._tasks: set[asyncio.Task[Outcome]] = set()
        self._stopped = False

    @property
    def pending(self) -> Request | None:
        """Return the request that waits for the display, if one does."""
        request = self._record.pending
        return request if request and request.deferred else None

    @property
    def lock_is_overdue(self) -> bool:
        """Return whether added protection has been pending for too long."""
        request = self.pending
        return request is not None and not request.lapses and _age(request) >= _OVERDUE_AFTER

    @property
    def heading_for_locked(self) -> bool | None:
        """Return where the lock is going, or None if it is at rest."""
        if (request := self._record.pending or self._writer.active) is None:
            return None
        target = request.goal.target(self.state.mode, self.options, was_read=True)
        # Merely checking that a display is as asked should not make the lock flicker.
        if target is self.state.mode and self.state.confirmed and not request.deferred:
            return None
        return self.options.is_locked(target)

    async def async_request(self, goal: Goal, code: str | None, context: Context | None) -> Outcome:
        """Carry out a request. It goes on even if the caller is cancelled."""
        request = Request(goal, context=context or Context())
        try:
            if typed := self.access.check_code(request, code):
                work = self._async_use_code(request, typed, self._record.pending)
            else:
                work = self._async_use_stored_pin(request, self._accept(request))
        except HomeAssistantError as error:
            return Outcome.failed(error)
        return await self._async_run(request, work)

    async def async_resume(self) -> None:
        """After a poll, lock again where that is wanted, and try what is pending."""
        if self._stopped or self._turn.locked() or not self.access.stored_pin:
            return
        if self._record.pending is None and self._was_unlocked_at_display():
            if self.options.keep_locked:
                self._accept(Request(Goal.LOCK))
            else:
                self._record.locked_by_us = False
        request = self._record.pending
        if request and not (self._display.asleep and self._tried_asleep):
            work = self._async_use_stored_pin(request, request, by_caller=False)
            await self._async_run(request, work)

    async def async_stop(self) -> None:
        """Break off all requests. The latest stays in the record."""
        self._stopped = True
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def async_wait_for_requests(self) -> None:
        """Return once the requests made so far have had their turn."""
        async with self._turn:
            return

    async def async_enter_pin(self) -> None:
        """Lift the PIN prompt with the stored PIN."""
        async with self._turn:
            pin = self.access.require_stored_pin()
            with translated_errors(self._entry.title):
                try:
                    await self._writer.async_enter_pin(pin)
                except WrongPinError:
                    self.access.async_note_pin_refused()
                    raise

    @callback
    def async_note_out_of_reach(self) -> None:
        """Note a failed poll."""
        self._tried_asleep = False
        self.state.async_note_no_report(expected_one=False)

    @callback
    def async_drop_lapsed(self) -> None:
        """Drop a pending request that is too old, or that the options now forbid."""
        if (request := self.pending) is None or not request.lapses:
            return
        if _age(request) >= _LAPSE_AFTER:
            self._lapse(request, "too_old")
        elif self.access.lacks_code(request, self._protection):
            self._lapse(request, "code_required")

    @property
    def _protection(self) -> SecureMode:
        """Return the most protection that may be in force."""
        if self.state.mode is not None:
            return self.state.mode
        return SecureMode.STARTUP if self.control.two_mode else SecureMode.BOTH

    async def _async_run(self, request: Request, work: Coroutine[None, None, Outcome]) -> Outcome:
        task = self._entry.async_create_background_task(self._hass, work, request.goal)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        await asyncio.wait([task])
        if not task.cancelled():
            return task.result()
        if self._record.pending and self._record.pending.goal is request.goal:
            return Outcome(Result.PENDING, "not_loaded")
        return self._failed("not_loaded")

    def _accept(self, request: Request) -> Request | None:
        """Make it the latest request, and return the pending one that it replaces."""
        earlier = self._record.pending
        protection = self._protection
        if earlier:
            # Calling off a lock that is on its way is as good as unlocking.
            promised = earlier.goal.target(self.state.mode, self.options)
            protection = SecureMode(protection | promised)
        if not self.access.stored_pin and earlier and earlier.lapses:
            self._settle(earlier)
        self.access.require_stored_pin()
        if self.access.lacks_code(request, protection):
            raise failure("code_required", self._entry.title)
        target = request.goal.target(protection, self.options)
        request.lapses = not request.goal.only_adds and (
            protection.exceeds(target) or not self.options.is_locked(target)
        )
        if earlier and earlier.goal is request.goal:
            request.deferred = earlier.deferred
            if not request.lapses:
                request.since = earlier.since
        self._record.pending = self._latest = request
        self._tried_asleep = False
        self.state.async_publish(request.context)
        return earlier

    async def _async_use_stored_pin(
        self, request: Request, earlier: Request | None, *, by_caller: bool = True
    ) -> Outcome:
        async with self._turn:
            await self._display.wait_until_ready()
            outcome = await self._async_try(request)
            if outcome.result is Result.PENDING:
                self._defer(request)
            elif outcome.result is Result.DONE:
                self._settle(request, applied=True)
            else:
                self._give_up(request, earlier, str(outcome.reason))
            if by_caller:
                self._on_outcome(outcome)
        if by_caller or outcome.result is not Result.PENDING:
            await self._store.async_save_requests()
        return outcome

    async def _async_try(self, request: Request) -> Outcome:
        if self._is_superseded(request):
            return self._failed("superseded")
        try:
            check = partial(self._require_still_allowed, request)
            await self._writer.async_apply(request, self.access.require_stored_pin(), check)
        except HomeAssistantError as error:
            return Outcome.failed(error)
        except WrongPinError:
            self.access.async_note_pin_refused()
            return self._failed("pin_refused")
        except UnsupportedError:
            return self._failed("mode_refused")
        except NecError as error:
            if self._is_superseded(request):
                return self._failed("superseded")
            self._tried_asleep = self._display.asleep
            return Outcome(Result.PENDING, self._why_not_now(error))
        return Outcome(Result.DONE)

    async def _async_use_code(
        self, request: Request, code: Pin, earlier: Request | None
    ) -> Outcome:
        """Try a typed code once. It is not kept, so it replaces nothing until it works."""
        async with self._turn:
            try:
                self.access.require_no_pause(request)
                # A code that could call off a lock is always put to the display.
                if await self._writer.async_apply(
                    request, code, prove_pin=not request.goal.only_adds
                ):
                    self._record.throttle.note_right()
            except HomeAssistantError as error:
                return Outcome.failed(error)
            except WrongPinError:
                return Outcome.failed(self.access.async_note_wrong_code())
            except UnsupportedError:
                return self._failed("mode_refused")
            except NecError as error:
                if isinstance(error, PinRefusedAsleepError):
                    self._record.throttle.note_wrong()
                return self._failed("code_not_kept")
            else:
                if earlier:
                    self._settle(earlier)
                self._on_outcome(Outcome(Result.DONE))
            finally:
                self.state.async_publish(request.context)
        await self._store.async_save_requests()
        return Outcome(Result.DONE)

    def _require_still_allowed(self, request: Request) -> None:
        """Judge again by the mode in force, and by what was asked for meanwhile."""
        if self.access.lacks_code(request, self._protection):
            raise failure("code_required", self._entry.title)
        if self._is_superseded(request):
            raise failure("superseded", self._entry.title)

    def _defer(self, request: Request) -> None:
        request.deferred = True
        self.state.async_publish(request.context)

    def _settle(self, request: Request, *, applied: bool = False) -> None:
        is_pending = self._record.pending is request
        if is_pending:
            self._record.pending = None
        self.state.async_publish(request.context)
        if is_pending and applied and request.deferred:
            self.state.async_fire(SecurityEvent.PENDING_APPLIED, request=request.goal.value)

    def _give_up(self, request: Request, earlier: Request | None, reason: str) -> None:
        """Drop a failed request, but not a promise to lock that can still be kept."""
        if self._record.pending is not request:
            self.state.async_publish()
            return
        promised = earlier is request or (earlier is not None and earlier.deferred)
        can_recover = reason == "pin_refused" or (
            reason == "mode_refused" and earlier is not None and earlier.goal.only_adds
        )
        if earlier and promised and can_recover and not (earlier.lapses or request.lapses):
            self._record.pending = self._latest = earlier
            self._defer(earlier)
        elif earlier is request:
            self._lapse(request, reason)
        else:
            self._settle(request)

    def _lapse(self, request: Request, reason: str) -> None:
        LOGGER.info("Dropped the pending %s of %s: %s", request.goal, self._entry.title, reason)
        self._settle(request)
        self.state.async_fire(
            SecurityEvent.PENDING_LAPSED, request=request.goal.value, reason=reason
        )

    def _is_superseded(self, request: Request) -> bool:
        return self._latest is not None and self._latest.goal is not request.goal

    def _was_unlocked_at_display(self) -> bool:
        mode = self.state.mode if self.state.confirmed else None
        unlocked = mode is not None and not self.options.is_locked(mode)
        return unlocked and self._record.locked_by_us

    def _why_not_now(self, error: NecError) -> str:
        asleep = isinstance(error, UNCLEAR) and self._display.asleep and not self._display.peer.dead
        return "asleep" if asleep else reason_for(error)

    def _failed(self, reason: str) -> Outcome:
        return Outcome.failed(failure(reason, self._entry.title))


def _age(request: Request) -> timedelta:
    return dt_util.utcnow() - request.since
