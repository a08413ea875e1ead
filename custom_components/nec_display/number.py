"""Settings with a range."""

from dataclasses import dataclass

from homeassistant.components.number import NumberEntity, NumberEntityDescription, NumberMode
from homeassistant.const import EntityCategory, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import NecConfigEntry
from .entity import SourceDescription, SourceEntity, async_add_supported
from .protocol.families import catalog

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class NumberRow(SourceDescription, NumberEntityDescription):
    """A setting with a range."""

    sources: catalog.Scales
    mode: NumberMode | None = NumberMode.SLIDER
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    entity_registry_enabled_default: bool = False


ROWS = (
    NumberRow(key="backlight", sources=catalog.BACKLIGHT, entity_registry_enabled_default=True),
    NumberRow(key="contrast", sources=catalog.CONTRAST),
    NumberRow(key="sharpness", sources=catalog.SHARPNESS),
    NumberRow(
        key="color_temperature",
        sources=catalog.COLOR_TEMPERATURE,
        native_unit_of_measurement=UnitOfTemperature.KELVIN,
    ),
    NumberRow(key="treble", sources=catalog.TREBLE),
    NumberRow(key="bass", sources=catalog.BASS),
    NumberRow(key="balance", sources=catalog.BALANCE),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the numbers."""
    async_add_supported(entry.runtime_data, async_add_entities, SettingNumber, ROWS)


class SettingNumber(SourceEntity, NumberEntity):
    """A setting whose range the display gives."""

    entity_description: NumberRow

    @property
    def native_min_value(self) -> float:
        """Return the bottom of the range."""
        return self._shown(0)

    @property
    def native_max_value(self) -> float:
        """Return the top of the range."""
        return self._shown(min(self.maximum or 0, self._scale.highest))

    @property
    def native_step(self) -> float:
        """Return one step of the display's."""
        return self._scale.step

    @property
    def native_value(self) -> float | None:
        """Return the value."""
        value = self.raw_value
        off_scale = value is None or value > self._scale.highest
        return None if off_scale else self._shown(value)

    async def async_set_native_value(self, value: float) -> None:
        """Set the nearest step."""
        steps = round((value - self._scale.offset) / self._scale.step)
        await self.coordinator.controls.async_set_value(self.source, steps)

    @property
    def _scale(self) -> catalog.Scale:
        return self.entity_description.sources[self.source]

    def _shown(self, value: int) -> int:
        return self._scale.offset + self._scale.step * value
