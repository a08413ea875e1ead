"""Poll one display when its wire's scheduler says so, and tell its entities."""

from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.helpers import update_coordinator
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import DOMAIN, LOGGER
from .errors import reason_for
from .polling.links import async_get_pool
from .polling.scheduler import NEVER, POLL_INTERVAL, SHARE_OF_WIRE, PollJob, async_get_scheduler
from .polling.values import Every
from .polling.wall_clock import WallClock
from .protocol import UNCLEAR, BusyError, NecError, NoAnswerError, Priority, WrongDisplayError
from .security import Outcome, Result
from .storage.entry import NecConfigEntry, endpoint_of
from .storage.issues import Issue, async_set_issue

if TYPE_CHECKING:
    from .device import NecDevice

# However idle the wire is, a display is asked no more than this from one poll to the next.
EXCHANGES_PER_POLL = 5
# Seconds for which a display that has just answered may be silent because it is starting.
START_GRACE = 90.0

# Entities are written after this many jobs, because a write after each slows a large start.
_JOBS_PER_UPDATE = 12
# Seconds between polls while a request waits for a sleeping display. The request should land
# within ten seconds of its waking, and the exchanges for that take up to four.
_FAST_INTERVAL = 6.0
# A dead display on a shared wire is polled at most this many times less often.
_LONGEST_BACK_OFF = 4
# Displays with a wire to themselves are polled only at multiples of this many seconds. A command
# to many displays waits for the busiest wire, and between two batches all wires are free.
_BATCH_INTERVAL = 5.0
# Each display's second poll comes after a fraction of the interval, between this and 1. Multiples
# of the golden ratio spread those fractions evenly for any number of displays.
_SMALLEST_FRACTION = 0.15
_GOLDEN_RATIO = 0.618034
_displays = count()

# Newer releases have an error that is logged as information, and not as an error.
_Unavailable: type[UpdateFailed] = getattr(
    update_coordinator, "UpdateFailedUnreachable", UpdateFailed
)


class NecCoordinator(DataUpdateCoordinator[None]):
    """Reads power and security mode at each poll, and runs other reads as jobs in between.

    It has no timer of its own: the wire's scheduler calls `start_poll` and `start_job`. It holds
    no data either, which is in `device.security.state` and `device.values`.
    """

    config_entry: NecConfigEntry

    def __init__(self, device: NecDevice) -> None:
        """Set the first poll as due at once."""
        entry = device.config_entry
        super().__init__(device.hass, LOGGER, config_entry=entry, name=entry.title)
        self._device = device
        self._display = device.display
        self._security = device.security
        self.scheduler = async_get_scheduler(self.hass, device.display.link)
        self._is_started = False
        self._wall_clock = WallClock()

        # Whether the display has answered since set-up.
        self.in_contact = False
        self._failures = 0
        self._answered_at = -NEVER
        self._was_asleep = False
        self._reports_mode_asleep = True
        self._identity_checked_at = self.hass.loop.time()
        self._was_locked = bool(self._security.state.view.locked)
        self._security.state.async_add_listener(self._on_security_change)

        self.exchanges_per_poll = 1.0
        self._is_polling = False
        self._polled_at = -NEVER
        self._regular_poll_at = -NEVER
        # A pending request brings extra polls, which are fast while the display may wake.
        self._extra_poll_at = NEVER
        self._fast_until = -NEVER
        spread = next(_displays) * _GOLDEN_RATIO % 1
        self._first_fraction = _SMALLEST_FRACTION + (1 - _SMALLEST_FRACTION) * spread

        self.job_began: float | None = None
        self._job_sources: list[Callable[[], PollJob | None]] = []
        self._exchanges_left = 0
        # After a poll or a job has failed, jobs wait until the display answers again.
        self._jobs_are_paused = True
        self._shown_changes = self._changes
        self._jobs_since_update = 0

    @callback
    def async_start(self) -> None:
        """Join the wire's scheduler, which starts the first poll."""
        self._is_started = True
        self.scheduler.async_join(self)

    async def async_shutdown(self) -> None:
        """Stop polling, and withdraw the repair issues that polls have raised."""
        if self._is_started:
            self._is_started = False
            self.scheduler.async_leave(self)
        await super().async_shutdown()
        for issue in (Issue.LOCK_PENDING, Issue.WRONG_DISPLAY):
            async_set_issue(self.hass, self.config_entry, issue, present=False)

    @callback
    def async_note_command(self) -> None:
        """Show what an everyday command has changed, and read what it has made unknown."""
        self._note_power()
        self.async_update_listeners()
        self._jobs_are_paused = self._polled_at == -NEVER
        self._wake_scheduler()

    @callback
    def async_note_outcome(self, outcome: Outcome) -> None:
        """Count a security request that was done as contact, and poll for one that is pending."""
        if outcome.result is Result.DONE and not outcome.assumed:
            self._note_contact()
            if self._was_locked:
                self._check_identity_soon()
            if not self.last_update_success:
                LOGGER.info("%s is available again", self.name)
                self._failures = 0
                if not self.config_entry.pref_disable_polling:
                    self._regular_poll_at = self.hass.loop.time() + self._fast_interval
                self.async_set_updated_data(None)
        self._plan_extra_poll(just_deferred=outcome.result is Result.PENDING)
        self._wake_scheduler_if_due_sooner()

    # Polls

    def start_poll(self) -> None:
        """Poll the display in the background."""
        self._is_polling = True
        self._start_task(self.async_refresh(), "poll")

    async def _async_update_data(self) -> None:
        started, was_available = self.hass.loop.time(), self.last_update_success
        if by := self._wall_clock.set_back_by():
            self._security.async_note_clock_set_back(by)
        self._is_polling = self._jobs_are_paused = True
        self._polled_at = started
        try:
            await self._async_poll()
        except NecError as error:
            # A request may have reached the display since this poll began. Raising then would
            # count as one more failure in a row, for which Home Assistant updates no entity.
            if was_available or not self.last_update_success:
                await self._async_handle_failure(error)
        else:
            self._failures = 0
            self._set_issue(Issue.WRONG_DISPLAY, present=False)
        finally:
            self._plan_regular_poll(started)
            # The margin allows for a next poll that comes a little late.
            self._security.executor.poll_is_fresh_for = 1.2 * self.scheduler.interval
            self._plan_extra_poll(just_deferred=False)
            self._is_polling = False
            self._wake_scheduler()

    async def _async_poll(self) -> None:
        display, security = self._display, self._security
        # The rest of a new display's chain may still be being added, and the owner waits for that.
        is_first = display.is_newcomer and self._answered_at == -NEVER
        priority = Priority.PROBE if is_first else Priority.POLL
        has_read_mode = False
        if (
            security.state.observed.traits.has_read
            and not display.peer.dead
            and (self._reports_mode_asleep or not display.asleep)
        ):
            has_read_mode = await self._async_read_mode(priority, attempts=1)
        await display.read_power(priority)
        self._answered_at = self.hass.loop.time()
        self._note_power()
        if display.asleep:
            self._reports_mode_asleep = has_read_mode
        elif not has_read_mode:
            has_read_mode = await self._async_read_mode(priority, attempts=2)
        self._note_contact()
        await security.async_after_poll(has_read_mode=has_read_mode)
        has_checked_identity = await self._async_check_identity()
        reads_keys = security.state.observed.keys.are_locked and not display.asleep
        self.exchanges_per_poll = usual = 1 + has_read_mode + reads_keys
        # A display whose mode cannot be read gets no more jobs than one whose mode can.
        self._exchanges_left = EXCHANGES_PER_POLL - max(usual, 2) - has_checked_identity
        self._jobs_are_paused = False

    async def _async_read_mode(self, priority: Priority, attempts: int) -> bool:
        with suppress(*UNCLEAR):
            return await self._security.executor.async_read_mode(priority, attempts)
        return False

    async def _async_check_identity(self) -> bool:
        """Check every five minutes, because displays on a chain can swap their monitor IDs."""
        now = self.hass.loop.time()
        is_due = now - self._identity_checked_at >= Every.FIVE_MINUTES - POLL_INTERVAL / 2
        if not (is_due and self._display.identified):
            return False
        self._identity_checked_at = now
        with suppress(*UNCLEAR):
            await self._display.check_identity(Priority.POLL)
        return True

    async def _async_handle_failure(self, error: NecError) -> None:
        await self._security.async_after_failed_poll(reason_for(error))
        if self._may_be_starting(error):
            return
        self._failures += 1
        self._device.values.forget(asleep=False)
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
        """Allow for a display that its remote or timer has woken: it is silent, and then busy."""
        since = self.hass.loop.time() - self._answered_at - self._device.power_on_delay
        if isinstance(error, NoAnswerError) and self._display.asleep:
            return since < START_GRACE / 2
        return isinstance(error, BusyError) and since < START_GRACE

    def _note_power(self) -> None:
        if self._display.asleep and not self._was_asleep:
            self._device.values.forget(asleep=True)
        self._was_asleep = self._display.asleep
        self._security.executor.async_update_observed()

    def _note_contact(self) -> None:
        if not self.in_contact:
            self.in_contact = True
            self._security.state.async_refresh_entities()

    def _set_issue(self, issue: Issue, *, present: bool) -> None:
        # A poll or a request can end after the entry has been unloaded.
        if self._is_started:
            async_set_issue(self.hass, self.config_entry, issue, present=present)

    # When the next poll is due

    @property
    def due_at(self) -> float:
        """Return when the next poll is to start, by the event loop's clock."""
        return NEVER if self._is_polling else min(self._regular_poll_at, self._extra_poll_at)

    @property
    def _fast_interval(self) -> float:
        return max(_FAST_INTERVAL, self.scheduler.round_time / SHARE_OF_WIRE)

    def _plan_regular_poll(self, started: float) -> None:
        now, interval = self.hass.loop.time(), self.scheduler.interval
        if self._first_fraction < 1:
            # All first polls start at once, and on a chain they end long after that.
            started, interval = now, interval * self._first_fraction
        elif 0 <= started - self._regular_poll_at < 1:
            # Counting from when the poll was due keeps small delays from adding up.
            started = self._regular_poll_at
        self._first_fraction = 1
        # Polling a dead display costs something only where others wait for the wire.
        if self._failures > 1 and self.scheduler.is_shared:
            interval *= min(self._failures, _LONGEST_BACK_OFF)
        due = started + interval
        if not self.scheduler.is_shared:
            due -= due % _BATCH_INTERVAL
        is_disabled = self.config_entry.pref_disable_polling
        self._regular_poll_at = NEVER if is_disabled else max(due, now + interval / 2)

    def _plan_extra_poll(self, *, just_deferred: bool) -> None:
        """Poll sooner while a request is pending, and raise the repair issue for an old one."""
        now, security = self.hass.loop.time(), self._security
        is_sleeping = self._display.asleep and not self._failures
        # If the display falls silent soon after this, it is more likely starting than gone.
        if is_sleeping or just_deferred:
            self._fast_until = now + START_GRACE
        if not security.has_pending_work:
            self._extra_poll_at = NEVER
        elif now < self._fast_until:
            self._extra_poll_at = now + self._fast_interval
        else:
            # This is early enough for the request to land within one interval.
            self._extra_poll_at = now + self.scheduler.interval - _FAST_INTERVAL
        self._set_issue(Issue.LOCK_PENDING, present=security.lock_is_overdue and not is_sleeping)

    @callback
    def _on_security_change(self) -> None:
        was_locked, self._was_locked = self._was_locked, bool(self._security.state.view.locked)
        if self._was_locked and not was_locked:
            self._check_identity_soon()

    def _check_identity_soon(self) -> None:
        """On a shared wire, find out whether the lock that was reported is this display's own."""
        if self._security.state.observed.traits.shares_wire:
            self._identity_checked_at = -NEVER
            # The delay lets a lock of the whole wire finish first.
            soon = self.hass.loop.time() + self._fast_interval
            self._regular_poll_at = min(self._regular_poll_at, soon)
            self._wake_scheduler_if_due_sooner()

    def _wake_scheduler_if_due_sooner(self) -> None:
        if self.due_at < self.scheduler.next_run_at:
            self._wake_scheduler()

    def _wake_scheduler(self) -> None:
        if self._is_started:
            self.scheduler.async_advance()

    # Jobs between polls

    @callback
    def async_add_job_source(self, source: Callable[[], PollJob | None]) -> CALLBACK_TYPE:
        """Ask this function for jobs too, and return a callback that stops that."""
        self._job_sources.append(source)
        return partial(self._job_sources.remove, source)

    def next_job(self) -> PollJob | None:
        """Return the display's most urgent job, if it can be asked something now."""
        device, display = self._device, self._display
        device.capabilities.catch_up()
        is_busy = self._is_polling or self.job_began
        if is_busy or self._jobs_are_paused or not display.peer.answering:
            return None
        # A sleeping display that does not say who it is answers nothing else either.
        if display.asleep and not display.identified:
            return None
        jobs = (
            device.capabilities.next_job(),
            device.values.next_job(self._polled_at, self._exchanges_left),
            device.capabilities.next_recheck(self._exchanges_left),
            *(source() for source in self._job_sources),
        )
        job = min(filter(None, jobs), key=lambda job: job.sort_key, default=None)
        # A job for a display that is not ready would keep the other displays' jobs waiting.
        return job if display.ready or not self.scheduler.is_shared else None

    def start_job(self, job: PollJob) -> None:
        """Run the job in the background."""
        self.job_began = self.hass.loop.time()
        self._exchanges_left -= job.exchanges
        self._start_task(self._async_run_job(job), "job")

    def show_job_results(self) -> None:
        """Update the entities with what jobs have read, unless more is about to come."""
        more_is_coming = self.job_began and self._jobs_since_update < _JOBS_PER_UPDATE
        if not more_is_coming and self._shown_changes != self._changes:
            self._shown_changes, self._jobs_since_update = self._changes, 0
            self.async_update_listeners()

    @property
    def _changes(self) -> object:
        """Return a value that changes whenever a polled value or a capability does."""
        return self._device.values.changes, self._display.support.fingerprint

    async def _async_run_job(self, job: PollJob) -> None:
        try:
            await job.run()
        except NecError:
            self._jobs_are_paused = True
        finally:
            self.job_began = None
        self._jobs_since_update += 1
        self._device.async_store_details()
        self._wake_scheduler()

    def _start_task(self, work: Coroutine[None, None, None], name: str) -> None:
        # An eager task could call the scheduler while that is still going through its displays.
        self.config_entry.async_create_background_task(self.hass, work, name, eager_start=False)
