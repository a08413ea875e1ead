"""Keep what a display says of itself: firmware, MAC, inputs and how long it takes to start."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..protocol import Display
from ..protocol.families.catalog import POWER_ON_DELAY
from ..protocol.sources import FIRMWARE_SOURCES, INPUTS, MAC_SOURCES, first_supported
from ..stored.device import async_note_details
from ..stored.store import RecordStore
from .learner import Learner
from .readings import Every, Readings


class Details:
    """Carries readings over to the record and the device."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        store: RecordStore,
        readings: Readings,
        learner: Learner,
    ) -> None:
        """Ask for what no entity does."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._store = store
        self._readings = readings
        self._learner = learner
        # Kept apart from the readings, which standby makes unknown.
        self.power_on_delay = 0
        learner.offer((POWER_ON_DELAY,), early=False)
        for sources in (FIRMWARE_SOURCES, (POWER_ON_DELAY,)):
            readings.want(sources, Every.HOUR)
        if store.record.firmware is not None:
            learner.join_kin(store.record.firmware)

    @callback
    def async_keep(self) -> None:
        """Store whatever is news."""
        record, value = self._store.record, self._readings.value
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
