"""Settings with a range."""

from dataclasses import dataclass
from typing import cast

from homeassistant.components.number import NumberEntity, NumberEntityDescription, NumberMode
from homeassistant.const import EntityCategory, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import NecConfigEntry
from .entity import SourceDescription, SourceEntity, async_add_supported
from .protocol import Parameter

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class NumberRow(SourceDescription, NumberEntityDescription):
    """A setting that is shown as `offset + scale * value`."""

    offset: int = 0
    scale: int = 1
    # Values above this are not points on the scale.
    highest: int = 0xFFFF
    mode: NumberMode | None = NumberMode.SLIDER
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    entity_registry_enabled_default: bool = False


ROWS = (
    NumberRow(key="backlight", sources=(Parameter(0x0010),), entity_registry_enabled_default=True),
    NumberRow(key="contrast", sources=(Parameter(0x0012),)),
    NumberRow(key="sharpness", sources=(Parameter(0x008C),)),
    NumberRow(
        key="color_temperature",
        sources=(Parameter(0x0054),),
        offset=2600,
        scale=100,
        highest=0x4A,
        native_unit_of_measurement=UnitOfTemperature.KELVIN,
    ),
    NumberRow(key="treble", sources=(Parameter(0x008F),)),
    NumberRow(key="bass", sources=(Parameter(0x0091),)),
    NumberRow(key="balance", sources=(Parameter(0x0093),)),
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
        return self._shown(min(self.maximum or 0, self.entity_description.highest))

    @property
    def native_step(self) -> float:
        """Return one step of the display's."""
        return self.entity_description.scale

    @property
    def native_value(self) -> float | None:
        """Return the value."""
        value = self.raw_value
        off_scale = value is None or value > self.entity_description.highest
        return None if off_scale else self._shown(value)

    async def async_set_native_value(self, value: float) -> None:
        """Set the nearest step."""
        row = self.entity_description
        await self.coordinator.controls.async_set_parameter(
            cast(Parameter, self.source), round((value - row.offset) / row.scale)
        )

    def _shown(self, value: int) -> int:
        return self.entity_description.offset + self.entity_description.scale * value
