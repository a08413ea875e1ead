"""A display's problem and signal sensors, and whether a group is open."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import NecSourceEntityDescription, SourceEntity, async_add_supported
from .hours.entities import OPEN, OpenSensor
from .hours.manager import HOURS
from .protocol import diagnosis
from .protocol.families import Family
from .protocol.sources import DIAGNOSIS, TIMING
from .storage.entry import AnyNecConfigEntry, is_group

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class NecBinarySensorEntityDescription(NecSourceEntityDescription, BinarySensorEntityDescription):
    """Describes a binary sensor that is derived from a polled value."""

    is_on: Callable[[Any], bool]
    attributes: Callable[[Any, Family], dict[str, Any] | None] = lambda *_: None
    entity_category: EntityCategory | None = EntityCategory.DIAGNOSTIC
    entity_registry_enabled_default: bool = False


BINARY_SENSORS = (
    NecBinarySensorEntityDescription(
        key="problem",
        sources=(DIAGNOSIS,),
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on=lambda codes: bool(diagnosis.faults_in(codes)),
        attributes=lambda codes, family: {
            "codes": [f"{code:02X}" for code in codes],
            "problems": [diagnosis.describe(code, family) for code in codes],
        },
        entity_registry_enabled_default=True,
    ),
    NecBinarySensorEntityDescription(
        key="signal", sources=(TIMING,), is_on=lambda timing: timing.vertical_hz is not None
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AnyNecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the binary sensors."""
    if not is_group(entry):
        async_add_supported(
            entry.runtime_data, async_add_entities, HealthBinarySensor, BINARY_SENSORS
        )
    elif hours := hass.data[HOURS].groups.get(entry.entry_id):
        async_add_entities([OpenSensor(entry, OPEN, hours)])


class HealthBinarySensor(SourceEntity, BinarySensorEntity):
    """A binary sensor for the display's health or its input signal."""

    entity_description: NecBinarySensorEntityDescription

    @property
    def is_on(self) -> bool | None:
        """Return the state that follows from the polled value."""
        value = self.raw_value
        return None if value is None else self.entity_description.is_on(value)

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        """Return the attributes that follow from the polled value."""
        value = self.raw_value
        return None if value is None else self.entity_description.attributes(value, self.family)
