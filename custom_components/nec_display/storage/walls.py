"""Remember each display's place in a video wall.

A display knows its wall's size and its own position, but not the other displays of its wall, and it
reports none of that in standby.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN, LOGGER
from .json import UNREADABLE, optional, require_type, text

VERSION = 1
WALLS: HassKey[WallStore] = HassKey(f"{DOMAIN}_walls")
WALLS_CHANGED = SignalType[()](f"{DOMAIN}_walls_changed")

_SAVE_DELAY = 1.0


class Place(NamedTuple):
    """A display's place in a wall. Positions count from 1 at the top left, row by row."""

    # The displays of one wall have the same ID. It is None if the wall was not made by this
    # integration, or was made by a release that did not store it.
    wall_id: str | None
    columns: int
    rows: int
    position: int


class WallStore:
    """The last known places of all displays that are in a wall."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no walls."""
        self._hass = hass
        self._file = Store[dict[str, Any]](
            hass, VERSION, f"{DOMAIN}.walls", private=True, atomic_writes=True
        )
        self._places: dict[str, Place] = {}

    @property
    def places(self) -> Mapping[str, Place]:
        """Return the places, by the display's entry ID."""
        return self._places

    async def async_load(self) -> None:
        """Load the places. A damaged file is ignored, because the displays can be read again."""
        try:
            stored = await self._file.async_load() or {}
            self._places = {entry_id: _load(place) for entry_id, place in stored.items()}
        except UNREADABLE:
            LOGGER.warning("The stored list of video walls was damaged")

    @callback
    def async_set(self, entry_id: str, place: Place | None) -> None:
        """Store a display's place. None means that it is in no wall."""
        if place == self._places.get(entry_id):
            return
        if place:
            self._places[entry_id] = place
        else:
            del self._places[entry_id]
        self._file.async_delay_save(self._dump, _SAVE_DELAY)
        async_dispatcher_send(self._hass, WALLS_CHANGED)

    def _dump(self) -> dict[str, Any]:
        return {entry_id: place._asdict() for entry_id, place in self._places.items()}


def _load(stored: dict[str, Any]) -> Place:
    numbers = (require_type(int, stored[key]) for key in ("columns", "rows", "position"))
    return Place(optional(text, stored["wall_id"]), *numbers)
