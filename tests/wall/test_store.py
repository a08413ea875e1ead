"""The stored places of the displays that are in a wall."""

import asyncio
import json
from pathlib import Path

import pytest

from .walls import locks, set_wall
from custom_components.nec_display.storage.walls import WALLS, Place

SAMPLE = json.loads((Path(__file__).parents[1] / "fixtures" / "walls_v1.json").read_text())
KEY = SAMPLE["key"]


async def test_released_file_is_read_and_written_alike(site, hass, hass_storage):
    hass_storage[KEY] = SAMPLE
    left, right = screens = [await site.add("M751") for _ in range(2)]
    assert list(hass.data[WALLS].places.values()) == [
        Place("3f9c2a71d04be586", 2, 1, 1),
        Place("3f9c2a71d04be586", 2, 1, 2),
        Place(None, 3, 2, 5),
    ]
    await set_wall(hass, locks(screens), rows=2)
    await asyncio.sleep(2)
    stored = hass_storage[KEY]["data"]
    wall = {"wall_id": stored[left.entry.entry_id]["wall_id"], "columns": 1, "rows": 2}
    added = {each.entry.entry_id: wall | {"position": n} for n, each in enumerate(screens, 1)}
    assert hass_storage[KEY] == SAMPLE | {"data": SAMPLE["data"] | added}

    await set_wall(hass, [left.lock_id], undo=True)
    await hass.config_entries.async_remove(right.entry.entry_id)
    await asyncio.sleep(2)
    assert hass_storage[KEY] == SAMPLE


@pytest.mark.parametrize(
    "damage",
    [
        {"data": ["a"]},
        {"data": {"a": {"wall_id": None, "columns": "2", "rows": 1, "position": 1}}},
        {"version": 2},
    ],
)
async def test_damaged_file_stops_no_lock(site, hass, hass_storage, caplog, damage):
    hass_storage[KEY] = SAMPLE | damage
    screen = await site.add(settle=0)
    await screen.lock()
    assert (screen.panel.mode, hass.data[WALLS].places) == (2, {})
    assert "list of video walls was damaged" in caplog.text
