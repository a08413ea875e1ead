"""NEC and Sharp NEC large-format displays over RS-232 and LAN."""

from contextlib import AsyncExitStack

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .const import CONF_MONITOR_ID, CONF_PIN_REFUSED, DOMAIN
from .device import NecDevice
from .groups.setup import async_setup_group, async_unload_group
from .hours.group_hours import async_remove_stored_hours
from .hours.manager import HOURS, HoursManager
from .optional_parts import async_setup_optional_parts
from .polling.links import async_get_pool
from .protocol import Display
from .reload_cache import (
    async_cache_for_reload,
    async_drop_reload_cache,
    async_restore_after_reload,
)
from .security.offers import async_withdraw_offer
from .services import async_setup_services
from .storage.entry import AnyNecConfigEntry, endpoint_of, identity_of, is_group
from .storage.issues import Issue, async_set_issue
from .storage.registry import async_register_device
from .storage.store import RecordStore
from .storage.walls import WALLS, WallStore

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.EVENT,
    Platform.LOCK,
    Platform.MEDIA_PLAYER,
    Platform.NUMBER,
    Platform.REMOTE,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Start the opening hours, register the actions, and set up the optional parts."""
    hass.data[WALLS] = WallStore(hass)
    await hass.data[WALLS].async_load()
    hass.data[HOURS] = HoursManager(hass)
    hass.data[HOURS].async_start()
    async_setup_services(hass)
    await async_setup_optional_parts(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: AnyNecConfigEntry) -> bool:
    """Set up a group or a display. A display starts from stored data, and need not answer."""
    if is_group(entry):
        return await async_setup_group(hass, entry)
    store = RecordStore(hass, entry)
    await store.async_load()

    resources = AsyncExitStack()
    entry.async_on_unload(resources.aclose)
    link = await resources.enter_async_context(async_get_pool(hass).hold(endpoint_of(entry.data)))
    display = resources.enter_context(
        Display(link, entry.data[CONF_MONITOR_ID], identity_of(entry.data), store.record.support)
    )

    device = entry.runtime_data = NecDevice(hass, entry, display, store)
    async_restore_after_reload(hass, entry)
    async_register_device(hass, entry, store.record)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    device.async_start()
    if entry.data.get(CONF_PIN_REFUSED):
        entry.async_start_reauth(hass)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: AnyNecConfigEntry) -> bool:
    """Unload a display or a group. A pending request stays stored."""
    if is_group(entry):
        return await async_unload_group(hass, entry)
    async_cache_for_reload(hass, entry)
    unloaded = await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
    await entry.runtime_data.async_stop()
    return unloaded


async def async_remove_entry(hass: HomeAssistant, entry: AnyNecConfigEntry) -> None:
    """Delete what is stored about a display or a group."""
    if is_group(entry):
        await async_remove_stored_hours(hass, entry)
        return
    async_drop_reload_cache(hass, entry)
    await RecordStore(hass, entry).async_remove()
    # The integration is not set up if all of its entries are disabled.
    if walls := hass.data.get(WALLS):
        walls.async_set(entry.entry_id, None)
    async_withdraw_offer(hass, entry)
    for issue in Issue:
        async_set_issue(hass, entry, issue, present=False)
