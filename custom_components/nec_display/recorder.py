"""Keep the long-term statistics that earlier releases recorded with another unit."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from .const import DOMAIN
from .groups.entity import NOT_LOCKED
from .storage.entry import group_entries, group_unique_id

# Earlier releases gave a group's `not_locked` sensor this unit, which read as "1 displays".
_FORMER_UNIT = "displays"


@callback
def async_custom_equivalent_units(hass: HomeAssistant) -> dict[str, dict[str | None, str]]:
    """Tell the recorder that no unit is the same as the former unit, for each group's count."""
    registry = er.async_get(hass)
    unique_ids = (group_unique_id(entry, NOT_LOCKED.key) for entry in group_entries(hass))
    # The recorder takes None only as a key, so the new unit is mapped to the former one.
    return {
        entity_id: {None: _FORMER_UNIT}
        for unique_id in unique_ids
        if (entity_id := registry.async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id))
    }
