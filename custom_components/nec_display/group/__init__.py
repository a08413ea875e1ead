"""One lock and one count over many displays."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from .entry import group_entries, group_lock_id, is_group
from .tracker import Group, async_refresh_groups

__all__ = [
    "Group",
    "async_refresh_groups",
    "async_setup_group",
    "async_unload_group",
    "group_entries",
    "group_lock_id",
    "is_group",
]

_PLATFORMS = (Platform.EVENT, Platform.LOCK, Platform.SENSOR)


async def async_setup_group(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set a group up, whether or not its displays are."""
    group = entry.runtime_data = Group(hass, entry)
    group.async_start()
    await hass.config_entries.async_forward_entry_setups(entry, _PLATFORMS)
    return True


async def async_unload_group(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Remove a group's entities. What is pending on its displays stays."""
    return await hass.config_entries.async_unload_platforms(entry, _PLATFORMS)
