"""Poll one display, and tell its entities."""

from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import update_coordinator
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import DOMAIN, LOGGER
from .errors import reason_for
from .polling.details import Details
from .polling.links import async_get_pool
from .polling.scheduler import POLL_INTERVAL
from .polling.seat import Seat
from .polling.timetable import START_GRACE
from .polling.values import Every, PolledValues
from .polling.wall_clock import WallClock
from .protocol import (
    UNCLEAR,
    BusyError,
    Display,
    NecError,
    NoAnswerError,
    Priority,
    WrongDisplayError,
)
from .security import Outcome, Result, SecurityManager
from .storage.entry import endpoint_of
from .storage.issues import Issue, async_set_issue

# Logged as information, not as an error, by the releases that have it.
_Unavailable: type[UpdateFailed] = getattr(
    update_coordinator, "UpdateFailedUnreachable", UpdateFailed
)


class NecCoordinator(DataUpdateCoordinator[None]):
    """The wire's scheduler says when. Values live in `security` and `values`."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        values: PolledValues,
        details: Details,
        seat: Seat,
        security: SecurityManager,
    ) -> None:
        """Send nothing yet."""
        super().__init__(hass, LOGGER, config_entry=entry, name=entry.title)
        self._display = display
        self._values = values
        self._details = details
        self._seat = seat
        self._security = security
        # Whether the display has answered since set-up.
        self.in_contact = False
        self._failures = 0
        self._answered_at = float("-inf")
        self._was_asleep = False
        self._tells_mode_asleep = True
        self._checked_at = hass.loop.time()
        self._was_locked = bool(security.state.view.locked)
        self._wall_clock = WallClock()
        security.state.async_add_listener(self._on_security_change)

    async def async_shutdown(self) -> None:
        """Poll no more, and withdraw what polls have reported."""
        self._seat.async_stop()
        await super().async_shutdown()
        for issue in (Issue.LOCK_PENDING, Issue.WRONG_DISPLAY):
            async_set_issue(self.hass, self.config_entry, issue, present=False)

    async def _async_update_data(self) -> None:
        started, was_available = self.hass.loop.time(), self.last_update_success
        if by := self._wall_clock.set_back_by():
            self._security.async_note_clock_set_back(by)
        with self._seat.polling():
            try:
                await self._async_poll()
            except NecError as error:
                # Unless a request has brought it back meanwhile: Home Assistant would count one
                # more failure in a row, and go on showing entities whose actions it skips.
                if was_available or not self.last_update_success:
                    await self._async_handle_failure(error)
            else:
                self._failures = 0
                self._set_issue(Issue.WRONG_DISPLAY, present=False)
            finally:
                now = self.hass.loop.time()
                self._seat.timetable.note_poll(started, now, failures=self._failures)
                self._security.pursuit.trust_polls_for(1.2 * self._seat.scheduler.interval)
                self._watch(just_deferred=False)

    async def _async_poll(self) -> None:
        display, security = self._display, self._security
        # The rest of its chain may still be being added, which the owner is waiting for.
        is_first = display.is_newcomer and self._answered_at == float("-inf")
        priority = Priority.PROBE if is_first else Priority.POLL
        told_mode = False
        if (
            security.state.observed.traits.has_read
            and not display.peer.dead
            and (self._tells_mode_asleep or not display.asleep)
        ):
            told_mode = await self._async_read_mode(priority, attempts=1)
        await display.read_power(priority)
        self._answered_at = self.hass.loop.time()
        self._note_power()
        if display.asleep:
            self._tells_mode_asleep = told_mode
        elif not told_mode:
            told_mode = await self._async_read_mode(priority, attempts=2)
        self._note_contact()
        await security.async_after_poll(told_mode=told_mode)
        extra = await self._async_check_identity()
        reads_keys = security.state.observed.keys.are_locked and not display.asleep
        self._seat.async_note_answered(usual=1 + told_mode + reads_keys, extra=extra)

    async def _async_check_identity(self) -> bool:
        """Check now and then: displays on a chain can swap IDs with no break in contact."""
        now = self.hass.loop.time()
        if (
            not self._display.identified
            or now - self._checked_at < Every.FIVE_MINUTES - POLL_INTERVAL / 2
        ):
            return False
        self._checked_at = now
        with suppress(*UNCLEAR):
            await self._display.check_identity(Priority.POLL)
        return True

    @callback
    def _on_security_change(self) -> None:
        """On a shared wire, find out soon whether a new lock was really this display's."""
        state = self._security.state
        was_locked, self._was_locked = self._was_locked, bool(state.view.locked)
        if self._was_locked and not was_locked:
            self._check_identity_soon()

    def _check_identity_soon(self) -> None:
        observed = self._security.state.observed
        if observed.traits.shares_wire:
            self._checked_at = float("-inf")
            self._seat.timetable.poll_soon(self.hass.loop.time())
            self._seat.async_follow_timetable()

    async def _async_read_mode(self, priority: Priority, attempts: int) -> bool:
        with suppress(*UNCLEAR):
            return await self._security.eyes.async_read_mode(priority, attempts)
        return False

    async def _async_handle_failure(self, error: NecError) -> None:
        await self._security.async_after_failed_poll(reason_for(error))
        if self._may_be_starting(error):
            return
        self._failures += 1
        self._values.forget(asleep=False)
        if isinstance(error, WrongDisplayError):
            self._set_issue(Issue.WRONG_DISPLAY, present=True)
        entry = self.config_entry
        pool = async_get_pool(self.hass)
        if await pool.async_has_moved(endpoint_of(entry.data), self._display.link):
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        raise _Unavailable(
            translation_domain=DOMAIN,
            translation_key=reason_for(error),
            translation_placeholders={"name": entry.title},
        ) from error

    def _may_be_starting(self, error: NecError) -> bool:
        """Woken by its remote or its own timer, a display is silent and then busy."""
        since = self.hass.loop.time() - self._answered_at - self._details.power_on_delay
        if isinstance(error, NoAnswerError) and self._display.asleep:
            return since < START_GRACE / 2
        return isinstance(error, BusyError) and since < START_GRACE

    def _note_power(self) -> None:
        if self._display.asleep and not self._was_asleep:
            self._values.forget(asleep=True)
        self._was_asleep = self._display.asleep
        self._security.eyes.async_look()

    def _note_contact(self) -> None:
        if not self.in_contact:
            self.in_contact = True
            self._security.state.async_refresh_entities()

    @callback
    def async_note_command(self) -> None:
        """Show what an everyday command has changed."""
        self._note_power()
        self.async_update_listeners()
        self._seat.async_note_command()

    @callback
    def async_note_outcome(self, outcome: Outcome) -> None:
        """Count a request that was done as contact, and watch for one that is pending."""
        if outcome.result is Result.DONE and not outcome.assumed:
            self._note_contact()
            if self._was_locked:
                self._check_identity_soon()
            if not self.last_update_success:
                LOGGER.info("%s is available again", self.name)
                self._failures = 0
                self._seat.timetable.note_back(self.hass.loop.time())
                self.async_set_updated_data(None)
        self._watch(just_deferred=outcome.result is Result.PENDING)
        self._seat.async_follow_timetable()

    def _watch(self, *, just_deferred: bool) -> None:
        """Set the next look for a pending request, and its repair issue."""
        security, sleeping = self._security, self._display.asleep and not self._failures
        self._seat.timetable.watch(
            self.hass.loop.time(), has_work=security.has_work, may_wake=sleeping or just_deferred
        )
        self._set_issue(Issue.LOCK_PENDING, present=security.lock_is_overdue and not sleeping)

    def _set_issue(self, issue: Issue, *, present: bool) -> None:
        # A poll or a request may end after the entry has.
        if self._seat.is_taken:
            async_set_issue(self.hass, self.config_entry, issue, present=present)
