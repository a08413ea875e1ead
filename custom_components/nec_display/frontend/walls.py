"""Work out the video walls from each display's place, and read those places from the displays."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..device import NecDevice
from ..features.video_wall import lacks_tile_matrix
from ..protocol import Link, NecError, Priority
from ..protocol.families.catalog import COLUMNS, LONGEST_SIDE, POSITION, ROWS, TILED, TILING
from ..storage.walls import WALLS, Place
from ..targets import Member

# The entry IDs of the displays that are being read or wait for it.
_READING: HassKey[set[str]] = HassKey(f"{DOMAIN}_reading_walls")


def describe_walls(hass: HomeAssistant, members: Mapping[str, Member]) -> list[dict[str, Any]]:
    """Return the walls of these displays. A wall's cells are entry IDs, or None for a gap.

    Displays whose wall was not made here are taken for one wall if they have the same area and the
    same size, and different positions.
    """
    walls: defaultdict[object, list[dict[str, Any]]] = defaultdict(list)
    for entry_id, member in members.items():
        place = hass.data[WALLS].places.get(entry_id)
        if place is None or not _is_possible(place):
            continue
        alike = walls[place.wall_id or member.area_id, place.columns, place.rows]
        wall = next((each for each in alike if each["cells"][place.position - 1] is None), None)
        if wall is None:
            cells = [None] * (place.columns * place.rows)
            alike.append(wall := {"columns": place.columns, "rows": place.rows, "cells": cells})
        wall["cells"][place.position - 1] = entry_id
    return [wall for alike in walls.values() for wall in alike]


async def async_read_places(hass: HomeAssistant, members: Iterable[Member]) -> None:
    """Ask the displays that are on for their places, which may have been set in their menus."""
    reading = hass.data.setdefault(_READING, set())
    wires: defaultdict[Link, list[NecDevice]] = defaultdict(list)
    for member in members:
        entry = member.entry
        is_loaded = entry.state is ConfigEntryState.LOADED
        if is_loaded and entry.entry_id not in reading and not lacks_tile_matrix(member):
            reading.add(entry.entry_id)
            wires[entry.runtime_data.display.link].append(entry.runtime_data)

    async def read_wire(devices: list[NecDevice]) -> None:
        for device in devices:
            with suppress(NecError):
                await _async_read_place(device)

    try:
        await asyncio.gather(*map(read_wire, wires.values()))
    finally:
        reading -= {each.config_entry.entry_id for wire in wires.values() for each in wire}


async def _async_read_place(device: NecDevice) -> None:
    display, entry_id = device.display, device.config_entry.entry_id
    if display.asleep or not display.peer.answering:
        return
    store = device.hass.data[WALLS]
    before, place = store.places.get(entry_id), None
    if (await TILING.read(display, Priority.PROBE)).value in TILED.on:
        columns, rows, position = [
            (await setting.read(display, Priority.PROBE)).value
            for setting in (COLUMNS, ROWS, POSITION)
        ]
        is_same_wall = before and (before.columns, before.rows) == (columns, rows)
        place = Place(before.wall_id if before and is_same_wall else None, columns, rows, position)
    # A wall that was made or undone during these reads is newer than what they found.
    if store.places.get(entry_id) is before:
        store.async_set(entry_id, place)


def _is_possible(place: Place) -> bool:
    sides_fit = all(1 <= side <= LONGEST_SIDE for side in (place.columns, place.rows))
    return sides_fit and 1 <= place.position <= place.columns * place.rows
