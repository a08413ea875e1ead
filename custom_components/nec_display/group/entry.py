"""What a group's config entry holds: a mark in its data, and a target in its options."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN

CONF_GROUP = "group"
CONF_DISPLAYS = "displays"
CONF_EXCLUDE = "exclude"
CONF_SKIP_UNLOCKABLE = "skip_unlockable"

GROUP_LOCK_KEY = "group_lock"


def is_group(entry: ConfigEntry) -> bool:
    """Return whether one of our entries is a group."""
    return CONF_GROUP in entry.data


def group_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the entries that are groups, loaded or not."""
    return [entry for entry in hass.config_entries.async_entries(DOMAIN) if is_group(entry)]


def group_unique_id(entry: ConfigEntry, key: str) -> str:
    """Return the unique ID of one of the group's entities."""
    return f"{entry.entry_id}_{key}"


def group_lock_id(hass: HomeAssistant, entry: ConfigEntry) -> str | None:
    """Return the entity ID of the group's lock, if it has been registered."""
    unique_id = group_unique_id(entry, GROUP_LOCK_KEY)
    return er.async_get(hass).async_get_entity_id(Platform.LOCK, DOMAIN, unique_id)
