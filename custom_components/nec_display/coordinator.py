"""Poll one display, and hold the parts that work on it."""

import asyncio
from contextlib import suppress
from datetime import timedelta

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import update_coordinator
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import CONF_FORCE_GAP, DOMAIN, LOGGER
from .errors import reason_for
from .polling.adapters import AdapterWatch
from .polling.controls import Controls
from .polling.identify import Identifier
from .polling.learner import Learner
from .polling.links import async_get_pool
from .polling.readings import Every, Readings
from .polling.schedule import EXCHANGES_PER_POLL, POLL_INTERVAL, START_GRACE, PollSchedule
from .polling.watch import PendingWatch
from .protocol import (
    UNCLEAR,
    BusyError,
    Display,
    NecError,
    NoAnswerError,
    Priority,
    WrongDisplayError,
)
from .protocol.families.catalog import POWER_ON_DELAY
from .protocol.sources import FIRMWARE_SOURCES, INPUTS, MAC_SOURCES, first_supported
from .security import Outcome, Result, Security
from .stored.device import async_note_details, identifiers
from .stored.entry import endpoint_of
from .stored.issues import Issue, async_set_issue
from .stored.store import RecordStore

type NecConfigEntry = ConfigEntry[NecCoordinator]

# Writing every entity after every probe would keep a large start busy for nothing.
_STEPS_PER_UPDATE = 12
# Logged as information, not as an error, by the releases that have it.
_Unavailable: type[UpdateFailed] = getattr(
    update_coordinator, "UpdateFailedUnreachable", UpdateFailed
)


class NecCoordinator(DataUpdateCoordinator[None]):
    """Values live in `security` and `readings`, which commands update as well."""

    config_entry: NecConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: NecConfigEntry, display: Display, store: RecordStore
    ) -> None:
        """Send nothing yet."""
        super().__init__(hass, LOGGER, config_entry=entry, name=entry.title)
        self.display = display
        self.store = store
        self.device_info = DeviceInfo(identifiers=identifiers(entry))
        self.readings = Readings(display)
        self.learner = Learner(display, self.readings)
        self.controls = Controls(
            hass, entry, display, self.readings, self._on_control, self._on_power_chosen
        )
        self.identifier = Identifier(hass, entry, display, store, self.controls)
        self.controls.saver.ask_first(self.identifier.async_may_save)
        self.security = Security(
            hass, entry, display, store, self.controls, self.readings, on_outcome=self._on_outcome
        )
        # Whether the display has answered since set-up.
        self.in_contact = False
        self._schedule = PollSchedule(display.link)
        self._failures = 0
        self._answered_at = float("-inf")
        self._was_asleep = False
        # Kept apart from the readings, which standby makes unknown.
        self._power_on_delay = 0
        self._tells_mode_asleep = True
        self._checked_at = hass.loop.time()
        self._watch = PendingWatch(hass, entry, self.security, self._schedule, self.async_refresh)
        self._learning: asyncio.Task[None] | None = None

        display.peer.force_gap = entry.options.get(CONF_FORCE_GAP, False)
        for sources in (FIRMWARE_SOURCES, (POWER_ON_DELAY,)):
            self.learner.offer(sources, early=sources is FIRMWARE_SOURCES)
            self.readings.want(sources, Every.HOUR)

    @callback
    def async_start(self) -> None:
        """Start polling in the background, so that set-up waits for no display."""
        entry = self.config_entry
        # As a listener this also keeps polls going when every entity is disabled.
        entry.async_on_unload(self.async_add_listener(self._keep_what_was_learned))
        entry.async_on_unload(self.async_add_listener(self.identifier.async_catch_up))
        self.security.state.async_start()
        AdapterWatch(self.hass, entry, self.async_refresh).async_start()
        entry.async_create_background_task(self.hass, self.async_refresh(), "first poll")

    async def async_stop(self) -> None:
        """Stop all work, and only then save, so that the record is the last word."""
        await self.async_shutdown()
        self._watch.async_stop()
        await self.security.async_stop()
        await self.identifier.async_stop()
        await self.controls.async_stop()
        self.display.close()
        await self.store.async_close()
        self._set_wrong_display(present=False)

    async def _async_update_data(self) -> None:
        started, was_available = self.hass.loop.time(), self.last_update_success
        try:
            await self._async_poll()
        except NecError as error:
            # Unless a request has brought it back meanwhile: Home Assistant would count one
            # more failure in a row, and go on showing entities whose actions it skips.
            if was_available or not self.last_update_success:
                await self._async_handle_failure(error)
        else:
            self._failures = 0
            self._set_wrong_display(present=False)
            self._start_learning()
        finally:
            # Home Assistant counts from the last whole second.
            took = int(self.hass.loop.time()) - int(started)
            seconds = self._schedule.next_poll(took=took, failures=self._failures)
            self.update_interval = timedelta(seconds=seconds)
            self.security.pursuit.trust_polls_for(1.2 * self._schedule.interval)
            self._watch.async_update(sleeping=self._is_sleeping)

    async def _async_poll(self) -> None:
        display, security = self.display, self.security
        told_mode = False
        if (
            security.state.known.traits.has_read
            and not display.peer.dead
            and (self._tells_mode_asleep or not display.asleep)
        ):
            told_mode = await self._async_read_mode(attempts=1)
        await display.read_power(Priority.POLL)
        self._answered_at = self.hass.loop.time()
        self._note_power()
        if display.asleep:
            self._tells_mode_asleep = told_mode
        elif not told_mode:
            told_mode = await self._async_read_mode(attempts=2)
        self._note_contact()
        await security.async_after_poll(told_mode=told_mode)
        # One that sleeps too deeply to say who it is answers nothing else either.
        if display.identified:
            with suppress(*UNCLEAR):
                await self._async_poll_the_rest()

    async def _async_poll_the_rest(self) -> None:
        # The secure mode and the power state have had two.
        budget = EXCHANGES_PER_POLL - 2
        now = self.hass.loop.time()
        if now - self._checked_at >= Every.FIVE_MINUTES - POLL_INTERVAL / 2:
            self._checked_at = now
            # Displays on a chain can swap IDs without any break in contact.
            await self.display.check_identity(Priority.POLL)
            self.learner.may_recheck = True
            budget -= 2
        await self.readings.async_poll(budget)

    async def _async_read_mode(self, attempts: int) -> bool:
        with suppress(*UNCLEAR):
            return await self.security.eyes.async_read_mode(Priority.POLL, attempts)
        return False

    async def _async_handle_failure(self, error: NecError) -> None:
        await self.security.async_after_failed_poll(reason_for(error))
        if self._may_be_starting(error):
            return
        self._failures += 1
        self.readings.forget(asleep=False)
        if isinstance(error, WrongDisplayError):
            self._set_wrong_display(present=True)
        entry = self.config_entry
        pool = async_get_pool(self.hass)
        if await pool.async_has_moved(endpoint_of(entry.data), self.display.link):
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        raise _Unavailable(
            translation_domain=DOMAIN,
            translation_key=reason_for(error),
            translation_placeholders={"name": entry.title},
        ) from error

    def _may_be_starting(self, error: NecError) -> bool:
        """Woken by its remote or its own timer, a display is silent and then busy."""
        since = self.hass.loop.time() - self._answered_at - self._power_on_delay
        if isinstance(error, NoAnswerError) and self.display.asleep:
            return since < START_GRACE / 2
        return isinstance(error, BusyError) and since < START_GRACE

    def _note_power(self) -> None:
        if self.display.asleep and not self._was_asleep:
            self.readings.forget(asleep=True)
        self._was_asleep = self.display.asleep
        self.security.eyes.async_look()

    def _note_contact(self) -> None:
        if not self.in_contact:
            self.in_contact = True
            self.security.state.async_refresh_entities()

    @callback
    def _on_power_chosen(self) -> None:
        self.security.async_note_power_chosen()

    @callback
    def _on_control(self) -> None:
        self._note_power()
        self.async_update_listeners()
        # After power-on, the values that standby made unknown need not wait for a poll.
        self._start_learning()

    @callback
    def _on_outcome(self, outcome: Outcome) -> None:
        if outcome.result is Result.DONE and not outcome.assumed:
            self._note_contact()
            if not self.last_update_success:
                LOGGER.info("%s is available again", self.name)
                self._failures = 0
                self.update_interval = timedelta(seconds=self._schedule.next_watch(may_wake=True))
                self.async_set_updated_data(None)
        deferred = outcome.result is Result.PENDING
        self._watch.async_update(sleeping=self._is_sleeping, just_deferred=deferred)

    def _start_learning(self) -> None:
        if self._learning is None or self._learning.done():
            self._learning = self.config_entry.async_create_background_task(
                self.hass, self._async_learn(), "learn"
            )

    async def _async_learn(self) -> None:
        steps = 0
        # What is left after an error is taken up again at the next poll.
        with suppress(NecError):
            while self._is_up and await self.learner.async_step():
                steps += 1
                if steps % _STEPS_PER_UPDATE == 0:
                    self.async_update_listeners()
        if steps:
            self.async_update_listeners()

    @property
    def _is_sleeping(self) -> bool:
        return self.display.asleep and not self._failures

    @property
    def _is_up(self) -> bool:
        return self.display.peer.answering and not self.display.asleep

    @callback
    def _keep_what_was_learned(self) -> None:
        firmware, mac = (
            self.readings.value(first_supported(self.display, sources))
            for sources in (FIRMWARE_SOURCES, MAC_SOURCES)
        )
        async_note_details(self.hass, self.config_entry, self.store.record, firmware, mac)
        if (delay := self.readings.value(POWER_ON_DELAY)) is not None:
            self._power_on_delay = delay
        self.store.record.inputs = self.readings.value(INPUTS) or self.store.record.inputs
        self.store.async_save_soon()

    def _set_wrong_display(self, *, present: bool) -> None:
        async_set_issue(self.hass, self.config_entry, Issue.WRONG_DISPLAY, present=present)
