"""The security mode select, and settings with a list of choices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import NecConfigEntry
from .entity import SecurityEntity, SourceDescription, SourceEntity, async_add_supported
from .policy import Goal
from .protocol import LockLevel, LockSettings, LockTarget, Parameter, SecureMode, Source
from .protocol.sources import LOCK_SETTINGS

PARALLEL_UPDATES = 0

SECURITY_MODE = SelectEntityDescription(key="security_mode", entity_category=EntityCategory.CONFIG)


@dataclass(frozen=True, kw_only=True)
class SelectRow(SourceDescription, SelectEntityDescription):
    """A setting, with the option that each value of each source stands for."""

    sources: Mapping[Source[Any], Mapping[int, str]]
    # Which half of the shared lock record this is, on displays that have one.
    lock_target: LockTarget = LockTarget.BOTH
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    entity_registry_enabled_default: bool = False


_LOCK_VALUES = {1: "unlocked", 2: "locked", 3: "custom"}
_LOCK_LEVELS = {0: "unlocked", 2: "locked", 1: "custom"}
_PICTURE_MODES = {
    1: "srgb", 3: "high_bright", 4: "standard", 5: "cinema", 8: "custom_1", 9: "custom_2",
    13: "sve_1", 14: "sve_2", 15: "sve_3", 16: "sve_4", 17: "sve_5",
    28: "retail", 29: "conferencing", 30: "transportation", 31: "native",
}  # fmt: skip
_ASPECTS = {1: "normal", 2: "full", 3: "wide", 4: "zoom", 6: "dynamic", 7: "one_to_one"}
_GAMMAS = {
    1: "native", 4: "2_2", 8: "2_4", 7: "s_curve", 5: "dicom", 6: "programmable_1",
    13: "programmable_2", 14: "programmable_3", 9: "custom", 11: "srgb", 12: "l_star",
    15: "bt_1886", 16: "hlg", 17: "pq",
}  # fmt: skip
_AUDIO_INPUTS = {
    1: "in_1", 2: "in_2", 3: "in_3", 4: "hdmi_1", 10: "hdmi_2", 11: "hdmi_3", 12: "hdmi_4",
    6: "option", 7: "displayport_1", 8: "displayport_2", 13: "media_player",
    14: "compute_module",
}  # fmt: skip

ROWS = (
    SelectRow(
        key="key_lock",
        sources={
            Parameter(0x116A): _LOCK_VALUES,
            LOCK_SETTINGS: _LOCK_LEVELS,
            Parameter(0x00FB): {0: "unlocked", 1: "locked"},
        },
        lock_target=LockTarget.KEYS,
        entity_registry_enabled_default=True,
    ),
    SelectRow(
        key="ir_lock",
        sources={
            Parameter(0x10D4): _LOCK_VALUES,
            LOCK_SETTINGS: _LOCK_LEVELS,
            Parameter(0x023F): {1: "unlocked", 4: "locked", 2: "primary", 3: "secondary"},
        },
        lock_target=LockTarget.REMOTE,
        entity_registry_enabled_default=True,
    ),
    SelectRow(key="picture_mode", sources={Parameter(0x021A): _PICTURE_MODES}),
    SelectRow(key="aspect", sources={Parameter(0x0270): _ASPECTS}),
    SelectRow(key="gamma", sources={Parameter(0x0268): _GAMMAS}),
    SelectRow(key="audio_input", sources={Parameter(0x022E): _AUDIO_INPUTS}),
    SelectRow(key="surround", sources={Parameter(0x0234): {1: "off", 2: "low", 3: "high"}}),
    SelectRow(key="line_out", sources={Parameter(0x1081): {1: "fixed", 2: "variable"}}),
    SelectRow(key="option_slot_power", sources={Parameter(0x1041): {1: "off", 2: "on", 3: "auto"}}),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the selects."""
    async_add_entities([SecuritySelect(entry.runtime_data, SECURITY_MODE)])
    async_add_supported(entry.runtime_data, async_add_entities, SettingSelect, ROWS)


class SecuritySelect(SecurityEntity, SelectEntity):
    """The secure mode itself."""

    @property
    def options(self) -> list[str]:
        """Return the modes, less those that the display is known to lack."""
        two_mode = self.coordinator.security.state.known.traits.has_four_modes is False
        highest = SecureMode.STARTUP if two_mode else SecureMode.BOTH
        return [mode.name.lower() for mode in SecureMode if mode <= highest]

    @property
    def current_option(self) -> str | None:
        """Return the mode."""
        return None if self.view.mode is None else SecureMode(self.view.mode).name.lower()

    async def async_select_option(self, option: str) -> None:
        """Set the mode."""
        await self.async_request(Goal(option))


class SettingSelect(SourceEntity, SelectEntity):
    """A setting with a list of choices."""

    entity_description: SelectRow

    @property
    def options(self) -> list[str]:
        """Return the choices within the display's range."""
        top = self.maximum
        return [
            option
            for value, option in self._choices.items()
            if not top or value <= top or value == self.raw_value
        ]

    @property
    def current_option(self) -> str | None:
        """Return the choice in force."""
        value = self.raw_value
        if isinstance(value, LockSettings):
            value = value.level_of(self.entity_description.lock_target)
        return self._choices.get(value)

    async def async_select_option(self, option: str) -> None:
        """Make a choice."""
        value = next(value for value, name in self._choices.items() if name == option)
        controls = self.coordinator.controls
        self.coordinator.security.require_may_write(self.source)
        if isinstance(source := self.source, Parameter):
            await controls.async_set_parameter(source, value)
        else:
            target = self.entity_description.lock_target
            await controls.async_set_lock_level(target, LockLevel(value))

    @property
    def _choices(self) -> Mapping[int, str]:
        return self.entity_description.sources[self.source]
