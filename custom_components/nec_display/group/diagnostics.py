"""What a group's diagnostics file holds."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from .members import members_of
from .tally import Tally, standing_of


def group_diagnostics(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    """Return the target, and how each display that it comes to stands."""
    tally = Tally(standing_of(hass, member) for member in members_of(hass, entry))
    return {
        "options": dict(entry.options),
        "state": tally.state,
        "members": {
            each.lock_id: {"status": each.status, "assumed": each.assumed}
            for each in tally.standings
        },
    }
