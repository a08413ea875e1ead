"""Hand the player the names from when it was "Screen" and the lock had the display's name."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..stored.entry import lock_entity_id
from .directory import player_entity_id


@callback
def async_keep_former_names(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Add them as aliases, once. Call it before the player is registered anew."""
    registry = er.async_get(hass)
    player = registry.async_get(player_entity_id(hass, entry) or "")
    if player is None or not player.original_name:
        return
    former = er.async_get_entity_aliases(hass, player)
    # Assist takes a near miss of a name that only the lock has as the lock, even for "turn off".
    lock = registry.async_get(lock_entity_id(hass, entry) or "")
    former += [name for name in (lock.name, *lock.aliases) if isinstance(name, str)] if lock else []
    aliases = list(dict.fromkeys([*player.aliases, *former]))
    registry.async_update_entity(player.entity_id, aliases=aliases, original_name=None)
