"""The keys of a display's remote control."""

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
from .features.remote_keys import KeyPresses, Timing
from .storage.entry import NecConfigEntry

PARALLEL_UPDATES = 0

# Its category leaves "turn off the lobby" to the media player, which has the same power.
REMOTE = RemoteEntityDescription(key="remote", entity_category=EntityCategory.CONFIG)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the remote."""
    async_add_entities([DisplayRemote(entry.runtime_data)])


class DisplayRemote(NecEntity, RemoteEntity):
    """On while the display is."""

    def __init__(self, device: NecDevice) -> None:
        """Leave it to the owner to enable where no manual has the keys: only a press would tell."""
        super().__init__(device, REMOTE)
        self._attr_entity_registry_enabled_default = self.family.has_remote_keys

    async def async_added_to_hass(self) -> None:
        """Get ready to press keys, for as long as it is there."""
        await super().async_added_to_hass()
        self._presses = KeyPresses(self.device)
        self.async_on_remove(self._presses.stop)

    @property
    def is_on(self) -> bool | None:
        """Return False for every kind of standby."""
        display = self.device.display
        return None if display.power is None else not display.asleep

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Turn the display on."""
        await self._presses.async_set_power(on=True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Put the display in standby."""
        await self._presses.async_set_power(on=False)

    async def async_send_command(self, command: Iterable[str], **kwargs: Any) -> None:
        """Press keys by name."""
        timing = Timing(
            kwargs.get(ATTR_NUM_REPEATS, DEFAULT_NUM_REPEATS),
            kwargs.get(ATTR_DELAY_SECS, DEFAULT_DELAY_SECS),
            kwargs.get(ATTR_HOLD_SECS, DEFAULT_HOLD_SECS),
        )
        await self._presses.async_send(command, timing)
