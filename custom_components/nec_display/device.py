"""A display's runtime data: all the parts that work on it."""

import asyncio
from datetime import timedelta

from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from .checkup.session import CheckSession
from .const import CONF_FORCE_GAP, DOMAIN
from .coordinator import NecCoordinator
from .features.clock import async_keep_clock
from .features.identify import Identifier
from .features.remote_keys import RemoteKeySender
from .hours.reconciler import Reconciler
from .polling.capabilities import CapabilityProber
from .polling.controls import Controls
from .polling.links import UsbAdapterWatcher
from .polling.values import Every, PolledValues
from .protocol import Display, diagnosis
from .protocol.families import family_of
from .protocol.families.catalog import HOURS_ON, POWER_ON_DELAY
from .protocol.inputs import Inputs, source_of
from .protocol.sources import DIAGNOSIS, FIRMWARE_SOURCES, INPUTS, MAC_SOURCES, first_supported
from .security.manager import SecurityManager
from .security.protection import Protection, protection_of
from .storage.entry import NecConfigEntry
from .storage.registry import async_note_details, identifiers, name_of
from .storage.store import RecordStore

# Sent with the display's entry whenever any display's protection changes.
ANY_PROTECTION = SignalType[NecConfigEntry](f"{DOMAIN}_protection")


class NecDevice:
    """One display. Each part is given this object, and reaches the other parts through it."""

    def __init__(
        self, hass: HomeAssistant, entry: NecConfigEntry, display: Display, store: RecordStore
    ) -> None:
        """Build the parts. A part's constructor can use only those that were built before it."""
        self.hass = hass
        self.config_entry = entry
        self.display = display
        self.store = store
        self.family = family_of(entry.data[CONF_MODEL])
        self.device_info = DeviceInfo(identifiers=identifiers(entry))
        self.protection_signal = SignalType[()](f"{DOMAIN}_{entry.entry_id}_protection")
        self._last_protection: Protection | None = None
        # The display's power-on delay setting, in seconds. This copy is kept because the polled
        # value is dropped in standby, and the delay is needed when the display wakes.
        self.power_on_delay = 0
        # The hours for which the display has been on. This copy also outlasts standby.
        self.operating_hours: float | str | None = None
        display.peer.insist_on_gap(forced=entry.options.get(CONF_FORCE_GAP, False))

        self.values = PolledValues(display)
        self.capabilities = CapabilityProber(self)
        # These values are polled whether or not an entity shows them.
        self.capabilities.offer((POWER_ON_DELAY,), early=False)
        for sources in (FIRMWARE_SOURCES, (POWER_ON_DELAY,), HOURS_ON):
            self.values.want(sources, Every.HOUR)
        self.values.want((DIAGNOSIS,), Every.FIVE_MINUTES)
        if store.record.firmware is not None:
            self.capabilities.share_with_model(store.record.firmware)
        self.controls = Controls(self)
        self.identifier = Identifier(self)
        self.security = SecurityManager(self)
        self.check_session = CheckSession(self)
        self.coordinator = NecCoordinator(self)
        self.hours = Reconciler(self)
        self.remote_keys = RemoteKeySender(self)

    @property
    def name(self) -> str:
        """Return the name that the owner knows the display by."""
        return name_of(self.hass, self.config_entry)

    @property
    def protection(self) -> Protection:
        """Return how well the display is protected now."""
        return self.protection_given(has_pin=self.security.access.stored_pin is not None)

    def protection_given(self, *, has_pin: bool) -> Protection:
        """Return the protection that the display would have with or without a usable PIN."""
        state, coordinator = self.security.state, self.coordinator
        # `answers` is None until the first poll has ended.
        answers = coordinator.last_update_success and (coordinator.in_contact or None)
        return protection_of(
            state.desired, state.observed, state.options, has_pin=has_pin, answers=answers
        )

    @property
    def faults(self) -> list[str] | None:
        """Return the names of the faults that the display reports, or None if that is not known."""
        codes = self.values.value(DIAGNOSIS)
        return None if codes is None else diagnosis.faults_in(codes, self.family)

    @property
    def inputs(self) -> Inputs:
        """Return the display's inputs as they are known now, with the owner's names."""
        record, showing = self.store.record, self.values.value(source_of(self.display))
        custom = {code: name.text for code, name in record.input_names.items() if name.is_custom}
        return Inputs(self.display, record.inputs, showing, custom)

    @callback
    def async_start(self) -> None:
        """Start polling in the background, so that set-up waits for no display."""
        for listener in (
            self.async_store_details,
            self.identifier.async_restore_if_pending,
            self._on_change,
        ):
            self.config_entry.async_on_unload(self.coordinator.async_add_listener(listener))
        self.security.state.async_add_listener(self._on_change)
        # The clock may have been set back by an unknown amount while Home Assistant was down.
        # Passing zero only moves any stored time that lies in the future to the present.
        self.security.async_note_clock_set_back(timedelta())
        self.hours.async_start()
        self.security.state.async_start()
        UsbAdapterWatcher(self).async_start()
        async_keep_clock(self)
        self.coordinator.async_start()

    async def async_stop(self) -> None:
        """Stop all work, and save the record last, so that it holds every change."""
        self.remote_keys.stop()
        await self.coordinator.async_shutdown()
        await asyncio.gather(self.security.async_stop(), self.hours.async_stop())
        await self.identifier.async_stop()
        await self.controls.async_stop()
        self.display.close()
        await self.store.async_close()

    @callback
    def async_store_details(self) -> None:
        """Store the firmware, MAC address and inputs that the display has reported."""
        record, value = self.store.record, self.values.value
        firmware, mac = (
            value(first_supported(self.display, sources))
            for sources in (FIRMWARE_SOURCES, MAC_SOURCES)
        )
        has_new_firmware = firmware not in (None, record.firmware)
        async_note_details(self.hass, self.config_entry, record, firmware, mac)
        if has_new_firmware:
            self.capabilities.share_with_model(firmware)
        if (delay := value(POWER_ON_DELAY)) is not None:
            self.power_on_delay = delay
        counter = first_supported(self.display, HOURS_ON)
        if counter and (count := value(counter)) is not None:
            self.operating_hours = HOURS_ON[counter](count)
        self.store.async_save_soon(inputs=value(INPUTS) or record.inputs)

    @callback
    def _on_change(self) -> None:
        self.hours.async_schedule_check()
        if (protection := self.protection) is not self._last_protection:
            self._last_protection = protection
            async_dispatcher_send(self.hass, self.protection_signal)
            async_dispatcher_send(self.hass, ANY_PROTECTION, self.config_entry)
