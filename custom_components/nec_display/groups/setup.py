"""Set up and unload a group's config entry, and give its diagnostics."""

from dataclasses import asdict
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..hours.group_hours import async_remove_stored_hours
from ..hours.manager import HOURS
from ..hours.settings import has_hours
from ..storage.entry import NecGroupConfigEntry
from ..targets import members_to_lock
from .faults import async_watch_faults
from .state import GroupState, GroupTracker, member_state_of

# Only a group with opening hours has entities on these platforms.
_HOURS_PLATFORMS = (Platform.BINARY_SENSOR, Platform.SWITCH)
_PLATFORMS = (Platform.EVENT, Platform.LOCK, Platform.SENSOR, *_HOURS_PLATFORMS)


async def async_setup_group(hass: HomeAssistant, entry: NecGroupConfigEntry) -> bool:
    """Set up a group, whether or not its displays are loaded."""
    group = entry.runtime_data = GroupTracker(hass, entry)
    group.async_start()
    async_watch_faults(hass, entry)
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


async def async_unload_group(hass: HomeAssistant, entry: NecGroupConfigEntry) -> bool:
    """Unload a group's entities. Requests that are pending on its displays stay pending."""
    return await hass.config_entries.async_unload_platforms(entry, _PLATFORMS)


def group_diagnostics(hass: HomeAssistant, entry: NecGroupConfigEntry) -> dict[str, Any]:
    """Return the group's options, its state and the state of each member."""
    state = GroupState(member_state_of(hass, member) for member in members_to_lock(hass, entry))
    hours = hass.data[HOURS].groups.get(entry.entry_id)
    return {
        "options": dict(entry.options),
        "state": state.state,
        "protection": state.protection,
        "hours": hours and asdict(hours.stored),
        "members": {
            each.lock_id: {"status": each.status, "assumed": each.assumed} for each in state.members
        },
    }
