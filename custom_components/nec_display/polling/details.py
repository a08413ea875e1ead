"""Keep what a display says of itself: firmware, MAC, inputs and how long it takes to start."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..protocol import Display
from ..protocol.families.catalog import POWER_ON_DELAY
from ..protocol.sources import FIRMWARE_SOURCES, INPUTS, MAC_SOURCES, first_supported
from ..storage.registry import async_note_details
from ..storage.store import RecordStore
from .capabilities import CapabilityProber
from .values import Every, PolledValues


class Details:
    """Carries readings over to the record and the device."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        store: RecordStore,
        values: PolledValues,
        capabilities: CapabilityProber,
    ) -> None:
        """Ask for what no entity does."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._store = store
        self._values = values
        self._learner = capabilities
        # Kept apart from the readings, which standby makes unknown.
        self.power_on_delay = 0
        capabilities.offer((POWER_ON_DELAY,), early=False)
        for sources in (FIRMWARE_SOURCES, (POWER_ON_DELAY,)):
            values.want(sources, Every.HOUR)
        if store.record.firmware is not None:
            capabilities.join_kin(store.record.firmware)

    @callback
    def async_keep(self) -> None:
        """Store whatever is news."""
        record, value = self._store.record, self._values.value
        firmware, mac = (
            value(first_supported(self._display, sources))
            for sources in (FIRMWARE_SOURCES, MAC_SOURCES)
        )
        has_other_kin = firmware not in (None, record.firmware)
        async_note_details(self._hass, self._entry, record, firmware, mac)
        if has_other_kin:
            self._learner.join_kin(firmware)
        if (delay := value(POWER_ON_DELAY)) is not None:
            self.power_on_delay = delay
        record.inputs = value(INPUTS) or record.inputs
        self._store.async_save_soon()
