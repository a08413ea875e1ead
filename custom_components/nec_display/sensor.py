"""Identity and health sensors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    CONF_MAC,
    CONF_MODEL,
    EntityCategory,
    UnitOfFrequency,
    UnitOfMass,
    UnitOfTemperature,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType

from .coordinator import NecConfigEntry, NecCoordinator
from .entity import NecEntity, SourceDescription, SourceEntity, async_add_supported
from .group import is_group
from .group.entities import NOT_LOCKED, NotLockedSensor
from .protocol import Chosen, LongCounter, Parameter, PowerState, Source
from .protocol.sources import MAC_SOURCES, TIMING
from .readings import Every

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class FactRow(SensorEntityDescription):
    """Something that is known without an exchange of its own."""

    value: Callable[[NecCoordinator], StateType]
    entity_category: EntityCategory | None = EntityCategory.DIAGNOSTIC


@dataclass(frozen=True, kw_only=True)
class SensorRow(SourceDescription, SensorEntityDescription):
    """A polled value, with the way to convert each source's."""

    sources: Mapping[Source[Any], Callable[[Any], StateType]]
    state_class: SensorStateClass | None = SensorStateClass.MEASUREMENT
    entity_category: EntityCategory | None = EntityCategory.DIAGNOSTIC
    entity_registry_enabled_default: bool = False


MODEL = FactRow(key="model_name", value=lambda c: c.config_entry.data[CONF_MODEL])
MAC = FactRow(key="mac_address", value=lambda c: c.config_entry.data.get(CONF_MAC))
POWER = FactRow(
    key="power_state",
    device_class=SensorDeviceClass.ENUM,
    options=[state.name.lower() for state in PowerState],
    value=lambda c: c.display.power.name.lower() if c.display.power else None,
    entity_registry_enabled_default=False,
)

_FAN_STATES = {0: "off", 1: "on", 2: "error"}

ROWS = (
    *(
        SensorRow(
            key=f"temperature_{number}",
            translation_key="temperature",
            translation_placeholders={"number": str(number)},
            sources={Chosen(0x0278, number): lambda half_degrees: half_degrees / 2},
            device_class=SensorDeviceClass.TEMPERATURE,
            native_unit_of_measurement=UnitOfTemperature.CELSIUS,
            entity_registry_enabled_default=number == 1,
        )
        for number in range(1, 7)
    ),
    # Choices 4 and 5 are groups of these three.
    *(
        SensorRow(
            key=f"fan_{number}",
            translation_key="fan",
            translation_placeholders={"number": str(number)},
            sources={Chosen(0x027A, number): _FAN_STATES.get},
            device_class=SensorDeviceClass.ENUM,
            options=list(_FAN_STATES.values()),
            state_class=None,
        )
        for number in range(1, 4)
    ),
    *(
        SensorRow(
            key=key,
            sources={
                LongCounter(minutes): lambda count: round(count / 60, 2),
                Parameter(half_hours): lambda count: count / 2,
            },
            device_class=SensorDeviceClass.DURATION,
            native_unit_of_measurement=UnitOfTime.HOURS,
            state_class=SensorStateClass.TOTAL_INCREASING,
            suggested_display_precision=0,
        )
        for key, minutes, half_hours in (
            ("hours_on", 0x11FE, 0x00FF),
            ("hours_total", 0x11FA, 0x00FA),
        )
    ),
    *(
        SensorRow(
            key=key,
            sources={Parameter(opcode): int},
            device_class=SensorDeviceClass.WEIGHT,
            native_unit_of_measurement=UnitOfMass.KILOGRAMS,
            state_class=SensorStateClass.TOTAL_INCREASING,
        )
        for key, opcode in (("carbon_saved", 0x1011), ("carbon_used", 0x1027))
    ),
    SensorRow(
        key="horizontal_frequency",
        sources={TIMING: lambda timing: timing.horizontal_khz},
        device_class=SensorDeviceClass.FREQUENCY,
        native_unit_of_measurement=UnitOfFrequency.KILOHERTZ,
    ),
    SensorRow(
        key="vertical_frequency",
        sources={TIMING: lambda timing: timing.vertical_hz},
        device_class=SensorDeviceClass.FREQUENCY,
        native_unit_of_measurement=UnitOfFrequency.HERTZ,
    ),
    # The manuals give no unit for these two.
    SensorRow(key="ambient_light", sources={Parameter(0x02B5): int}),
    SensorRow(key="presence", sources={Parameter(0x1076): int}),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors."""
    if is_group(entry):
        async_add_entities([NotLockedSensor(entry, NOT_LOCKED)])
        return
    coordinator = entry.runtime_data

    def add(*rows: FactRow) -> None:
        async_add_entities([FactSensor(coordinator, row) for row in rows])

    if entry.data.get(CONF_MAC):
        add(MODEL, POWER, MAC)
    else:
        add(MODEL, POWER)
        coordinator.learner.offer(MAC_SOURCES, lambda: add(MAC))
        entry.async_on_unload(coordinator.readings.want(MAC_SOURCES, Every.HOUR))
    async_add_supported(coordinator, async_add_entities, HealthSensor, ROWS)


class FactSensor(NecEntity, SensorEntity):
    """The model, the MAC or the power state."""

    entity_description: FactRow

    @property
    def native_value(self) -> StateType:
        """Return the value."""
        return self.entity_description.value(self.coordinator)


class HealthSensor(SourceEntity, SensorEntity):
    """A polled value."""

    entity_description: SensorRow

    @property
    def native_value(self) -> StateType:
        """Return the value in its unit."""
        convert = self.entity_description.sources[self.source]
        return None if self.raw_value is None else convert(self.raw_value)
