"""Set a group's config entry up, and unload it."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..hours.group_hours import async_remove_stored_hours
from ..hours.manager import HOURS
from ..hours.settings import has_hours
from .tracker import Group

# Only a group with opening hours has entities on these.
_HOURS_PLATFORMS = (Platform.BINARY_SENSOR, Platform.SWITCH)
_PLATFORMS = (Platform.EVENT, Platform.LOCK, Platform.SENSOR, *_HOURS_PLATFORMS)


async def async_setup_group(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set a group up, whether or not its displays are."""
    group = entry.runtime_data = Group(hass, entry)
    group.async_start()
    if has_hours(entry.options):
        await hass.data[HOURS].async_add_group(entry)
    else:
        await async_remove_stored_hours(hass, entry)
        registry = er.async_get(hass)
        for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
            if entity.domain in _HOURS_PLATFORMS:
                registry.async_remove(entity.entity_id)
    await hass.config_entries.async_forward_entry_setups(entry, _PLATFORMS)
    return True


async def async_unload_group(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Remove a group's entities. What is pending on its displays stays."""
    return await hass.config_entries.async_unload_platforms(entry, _PLATFORMS)
