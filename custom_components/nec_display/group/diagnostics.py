"""What a group's diagnostics file holds."""

from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..hours.manager import HOURS
from .members import members_to_lock
from .tally import Tally, standing_of


def group_diagnostics(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    """Return the target, and how each display that it comes to stands."""
    tally = Tally(standing_of(hass, member) for member in members_to_lock(hass, entry))
    hours = hass.data[HOURS].groups.get(entry.entry_id)
    return {
        "options": dict(entry.options),
        "state": tally.state,
        "protection": tally.protection,
        "hours": hours and asdict(hours.stored),
        "members": {
            each.lock_id: {"status": each.status, "assumed": each.assumed}
            for each in tally.standings
        },
    }
