"""A display's runtime data: all the parts that work on it."""

import asyncio
from datetime import timedelta

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from .const import CONF_FORCE_GAP, DOMAIN
from .coordinator import NecCoordinator
from .features.clock import async_keep_clock
from .features.identify import Identifier
from .hours.reconciler import Reconciler
from .polling.capabilities import CapabilityProber, async_get_model_cache
from .polling.controls import Controls
from .polling.details import Details
from .polling.links import AdapterWatch
from .polling.seat import Seat
from .polling.values import PolledValues
from .protocol import Display
from .protocol.inputs import Inputs, source_of
from .security import ManualChange, Outcome, SecurityManager
from .security.protection import Protection, protection_of
from .storage.registry import identifiers, name_of
from .storage.store import RecordStore

type NecConfigEntry = ConfigEntry[NecDevice]

# Sent with the display's entry whenever any display's protection changes.
ANY_PROTECTION = SignalType[ConfigEntry](f"{DOMAIN}_protection")


class NecDevice:
    """An entry's runtime data. Each part is handed the others that it needs."""

    def __init__(
        self, hass: HomeAssistant, entry: NecConfigEntry, display: Display, store: RecordStore
    ) -> None:
        """Send nothing yet."""
        self.hass = hass
        self.config_entry = entry
        self.display = display
        self.store = store
        self.device_info = DeviceInfo(identifiers=identifiers(entry))
        display.peer.insist_on_gap(forced=entry.options.get(CONF_FORCE_GAP, False))

        values = self.values = PolledValues(display)
        self.capabilities = CapabilityProber(display, values, async_get_model_cache(hass))
        self._details = Details(hass, entry, display, store, values, self.capabilities)
        self.seat = Seat(hass, entry, display, values, self.capabilities, self._details)
        self.controls = Controls(
            hass, entry, display, values, self._on_command, self._on_power_chosen
        )
        self.identifier = Identifier(hass, entry, display, store, self.controls)
        self.controls.saver.ask_first(self.identifier.async_may_save)
        self.security = SecurityManager(
            hass,
            entry,
            display,
            store,
            self.controls,
            values,
            on_outcome=self._on_outcome,
            on_manual_change=self._on_manual_change,
        )
        self.coordinator = NecCoordinator(
            hass, entry, display, values, self._details, self.seat, self.security
        )
        self.hours = Reconciler(self)
        self.protection_signal = SignalType[()](f"{DOMAIN}_{entry.entry_id}_protection")
        self._last_protection: Protection | None = None

    @property
    def protection(self) -> Protection:
        """Return how well the display is protected now."""
        state, coordinator = self.security.state, self.coordinator
        answers = coordinator.last_update_success and (coordinator.in_contact or None)
        has_pin = self.security.access.stored_pin is not None
        return protection_of(
            state.desired, state.observed, state.options, has_pin=has_pin, answers=answers
        )

    @property
    def name(self) -> str:
        """Return the name that the owner knows the display by."""
        return name_of(self.hass, self.config_entry)

    @property
    def inputs(self) -> Inputs:
        """Return the display's inputs as they are known now, with the owner's names."""
        record, showing = self.store.record, self.values.value(source_of(self.display))
        custom = {code: name.text for code, name in record.input_names.items() if name.is_custom}
        return Inputs(self.display, record.inputs, showing, custom)

    @callback
    def async_start(self) -> None:
        """Start polling in the background, so that set-up waits for no display."""
        hass, entry, coordinator = self.hass, self.config_entry, self.coordinator
        for listener in (self._details.async_keep, self.identifier.async_catch_up, self._on_change):
            entry.async_on_unload(coordinator.async_add_listener(listener))
        self.security.state.async_add_listener(self._on_change)
        self.security.async_note_clock_set_back(timedelta())
        self.hours.async_start()
        self.security.state.async_start()
        AdapterWatch(hass, entry, coordinator.async_refresh).async_start()
        async_keep_clock(hass, entry, self.display, self.controls, coordinator)
        self.seat.async_start(coordinator.async_refresh, coordinator.async_update_listeners)

    async def async_stop(self) -> None:
        """Stop all work, and only then save, so that the record is the last word."""
        await self.coordinator.async_shutdown()
        await asyncio.gather(self.security.async_stop(), self.hours.async_stop())
        await self.identifier.async_stop()
        await self.controls.async_stop()
        self.display.close()
        await self.store.async_close()

    @callback
    def _on_command(self) -> None:
        self.coordinator.async_note_command()

    @callback
    def _on_power_chosen(self) -> None:
        self.security.async_note_power_chosen()
        self.hours.async_note_manual_power()

    @callback
    def _on_manual_change(self, change: ManualChange) -> None:
        if change is ManualChange.UNLOCKED:
            self.hours.async_note_manual_unlock()
        else:
            self.hours.async_note_manual_lock(changes_mode=change is ManualChange.LOCKING)

    @callback
    def _on_change(self) -> None:
        self.hours.async_schedule_check()
        if (protection := self.protection) is not self._last_protection:
            self._last_protection = protection
            async_dispatcher_send(self.hass, self.protection_signal)
            async_dispatcher_send(self.hass, ANY_PROTECTION, self.config_entry)

    @callback
    def _on_outcome(self, outcome: Outcome) -> None:
        self.coordinator.async_note_outcome(outcome)
