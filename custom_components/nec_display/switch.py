"""The security enable switch, on/off settings, and the switch that pauses opening hours."""

from dataclasses import dataclass
from typing import Any

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import NecSourceEntityDescription, SecurityEntity, SourceEntity, async_add_supported
from .features.video_wall import TileEntity, async_add_tile_entities
from .hours.entities import FOLLOW_HOURS, FollowHoursSwitch
from .hours.manager import HOURS
from .policy import Goal
from .protocol import tiling
from .protocol.families import catalog
from .storage.entry import AnyNecConfigEntry, is_group

PARALLEL_UPDATES = 0

# The entity category keeps this switch out of area commands such as "turn off the lobby".
SECURITY_ENABLE = SwitchEntityDescription(
    key="security_enable", entity_category=EntityCategory.CONFIG
)


@dataclass(frozen=True, kw_only=True)
class NecSwitchEntityDescription(NecSourceEntityDescription, SwitchEntityDescription):
    """Describes a setting that is on or off."""

    sources: catalog.Toggles
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    entity_registry_enabled_default: bool = False


SWITCHES = (
    NecSwitchEntityDescription(
        key="screen_mute", sources=catalog.SCREEN_MUTE, entity_registry_enabled_default=True
    ),
    NecSwitchEntityDescription(key="auto_brightness", sources=catalog.AUTO_BRIGHTNESS),
    NecSwitchEntityDescription(key="power_save", sources=catalog.POWER_SAVE),
)
TILE_MATRIX = NecSwitchEntityDescription(key="tile_matrix", sources=catalog.TILE_MATRIX)
TILE_BEZEL = NecSwitchEntityDescription(key="tile_bezel_compensation", sources=catalog.TILE_BEZEL)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AnyNecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the switches."""
    if is_group(entry):
        if hours := hass.data[HOURS].groups.get(entry.entry_id):
            async_add_entities([FollowHoursSwitch(entry, FOLLOW_HOURS, hours)])
        return
    async_add_entities([SecuritySwitch(entry.runtime_data, SECURITY_ENABLE)])
    async_add_supported(entry.runtime_data, async_add_entities, SettingSwitch, SWITCHES)
    tile_descriptions = (TILE_MATRIX, TILE_BEZEL)
    async_add_tile_entities(entry.runtime_data, async_add_entities, TileSwitch, tile_descriptions)


class SecuritySwitch(SecurityEntity, SwitchEntity):
    """A switch for the display's PIN security. It is on in every secure mode except off."""

    @property
    def is_on(self) -> bool | None:
        """Return whether the display asks for its PIN at all."""
        return None if self.view.mode is None else bool(self.view.mode)

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Enable security."""
        await self.async_request(Goal.ENABLE)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Disable security."""
        await self.async_request(Goal.DISABLE)


class SettingSwitch(SourceEntity, SwitchEntity):
    """An on/off setting."""

    entity_description: NecSwitchEntityDescription

    @property
    def is_on(self) -> bool | None:
        """Return whether the setting is on."""
        value = self.raw_value
        return None if value is None else value not in self._toggle.off

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Turn the setting on. If several values mean on and one of them is set, keep it."""
        on = self._toggle.on
        await self.device.controls.async_set_value(self.source, *on, keep=len(on) > 1)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Turn the setting off."""
        await self.device.controls.async_set_value(self.source, *self._toggle.off)

    @property
    def _toggle(self) -> catalog.Toggle:
        return self.entity_description.sources[self.source]


class TileSwitch(TileEntity, SettingSwitch):
    """A switch for the tile matrix of a video wall, or for its bezel compensation."""

    @property
    def _toggle(self) -> catalog.Toggle:
        toggle = super()._toggle
        if self.source is catalog.TILING:
            return toggle._replace(off=tiling.off_values(self.family, self.maximum or 0))
        return toggle
