"""The remote entity, which presses the keys of a display's remote control."""

from collections.abc import Iterable
from typing import Any

from homeassistant.components.remote import (
    ATTR_DELAY_SECS,
    ATTR_HOLD_SECS,
    ATTR_NUM_REPEATS,
    DEFAULT_DELAY_SECS,
    DEFAULT_HOLD_SECS,
    DEFAULT_NUM_REPEATS,
    RemoteEntity,
    RemoteEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .device import NecDevice
from .entity import NecEntity
from .features.remote_keys import KeyTiming
from .storage.entry import NecConfigEntry

PARALLEL_UPDATES = 0

# The entity category keeps the remote out of area commands such as "turn off the lobby". The media
# player already switches the same power.
REMOTE = RemoteEntityDescription(key="remote", entity_category=EntityCategory.CONFIG)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the remote."""
    async_add_entities([DisplayRemote(entry.runtime_data)])


class DisplayRemote(NecEntity, RemoteEntity):
    """A display's remote control. It is on while the display is on."""

    def __init__(self, device: NecDevice) -> None:
        """Enable the entity by default only if the family's manual lists the key command.

        Support cannot be probed, because the only test is to press a key.
        """
        super().__init__(device, REMOTE)
        self._attr_entity_registry_enabled_default = self.family.has_remote_keys

    async def async_added_to_hass(self) -> None:
        """Stop a running list of keys when the entity is removed, as it is when it is disabled."""
        await super().async_added_to_hass()
        self.async_on_remove(self.device.remote_keys.stop)

    @property
    def is_on(self) -> bool | None:
        """Return whether the display is on. Every kind of standby counts as off."""
        display = self.device.display
        return None if display.power is None else not display.asleep

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Turn the display on."""
        await self.device.remote_keys.async_set_power(on=True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Put the display in standby."""
        await self.device.remote_keys.async_set_power(on=False)

    async def async_send_command(self, command: Iterable[str], **kwargs: Any) -> None:
        """Press keys by name."""
        timing = KeyTiming(
            kwargs.get(ATTR_NUM_REPEATS, DEFAULT_NUM_REPEATS),
            kwargs.get(ATTR_DELAY_SECS, DEFAULT_DELAY_SECS),
            kwargs.get(ATTR_HOLD_SECS, DEFAULT_HOLD_SECS),
        )
        await self.device.remote_keys.async_send(command, timing)
