"""The tile matrix as entities."""

import asyncio

import pytest

from homeassistant.exceptions import ServiceValidationError

from .walls import BEZEL, MATRIX, ROWS, add_each, asked, set_wall, tile, variant, written
from simulator import Quirks, SimulatedDisplay
from tests.building import fails_with

KEYS = ("tile_columns", "tile_rows", "tile_position", "tile_matrix", "tile_bezel_compensation")


async def add_enabled(site, panel, *keys):
    (screen,) = await add_each(site, panel)
    await screen.enable(*keys or KEYS)
    return screen


def states(screen):
    return [screen.state(key) for key in KEYS]


@pytest.mark.parametrize(
    ("family", "has_it", "questions"),
    [
        ("P401", True, 1),
        ("M551", True, 1),
        ("M751", True, 1),
        ("X-UHD", False, 0),
        ("C431", False, 2),
    ],
)
async def test_one_op_code_tells_who_has_them(site, family, has_it, questions):
    (screen,) = await add_each(site, family)
    await screen.reload()
    found = {key: e.disabled for key, e in screen.entities.items() if key.startswith("tile")}
    assert found == (dict.fromkeys(KEYS, True) if has_it else {})
    assert asked(screen) == ["02D3"] * questions


async def test_only_what_is_enabled_is_polled(site):
    screen = await add_enabled(site, "M751", "tile_rows")
    screen.chain.log.clear()
    screen.panel.parameters[0x02D1] = 4
    await asyncio.sleep(600)
    assert (set(asked(screen)), screen.state("tile_rows")) == ({"02D1"}, "4")


async def test_a_tile_is_set_by_hand(site):
    screen = await add_enabled(
        site, SimulatedDisplay("M751", quirks=Quirks(tile_position="clamps"))
    )
    ranges = [(screen.attributes(key)["min"], screen.attributes(key)["max"]) for key in KEYS[:3]]
    assert ranges == [(1, 10), (1, 10), (1, 100)]
    for key, value in zip(KEYS, (3, 2, 6), strict=False):
        await screen.call(key, "set_value", value=value)
    for key in KEYS[3:]:
        await screen.call(key, "turn_on")
    assert (tile(screen), screen.panel.parameters[BEZEL]) == ((3, 2, 6, 2), 2)
    await screen.call("tile_columns", "set_value", value=2)
    await screen.call("tile_bezel_compensation", "turn_off")
    assert states(screen) == ["2", "2", "4", "on", "off"]


async def test_bad_numbers_are_not_written(site):
    screen = await add_enabled(site, "M751")
    with fails_with("wall_position"):
        await screen.call("tile_position", "set_value", value=2)
    for value in (0, 11):
        with pytest.raises(ServiceValidationError):
            await screen.call("tile_columns", "set_value", value=value)
    await screen.sleep()
    with fails_with("asleep"):
        await screen.call("tile_position", "set_value", value=1)
    assert written(screen) == []


@pytest.mark.parametrize(
    ("family", "maximum", "off"), [("P401", 3, 3), ("P401", 2, 3), ("M551", 3, 3), ("M551", 2, 1)]
)
async def test_off_leaves_no_frame(site, hass, family, maximum, off):
    panel = variant(family, {MATRIX: (2, 3)})
    screen = await add_enabled(site, panel, "tile_matrix")
    answer = screen.chain.answer
    screen.chain.answer = lambda *request: (
        (reply := answer(*request)) and reply.replace("02D3000003", f"02D300000{maximum}")
    )
    await set_wall(hass, screen.lock_id, undo=True)
    assert (screen.state("tile_matrix"), panel.shows_tile_frame) == ("off", False)
    await screen.call("tile_matrix", "turn_on")
    await screen.call("tile_matrix", "turn_off")
    assert (screen.state("tile_matrix"), panel.shows_tile_frame) == ("off", False)
    assert written(screen) == [f"02D3000{value}" for value in (off, 2, off)]


async def test_entities_follow_the_action(site, hass):
    screen = await add_enabled(site, "M751")
    other = await site.add("M751")
    await set_wall(hass, [[other.lock_id, screen.lock_id]], bezel_compensation=True)
    assert states(screen) == ["2", "1", "2", "on", "on"]


async def test_a_size_that_is_refused_for_the_position_says_so(site):
    panel = SimulatedDisplay("M751", quirks=Quirks(tile_position="refuses"))
    screen = await add_enabled(site, panel)
    for key, value in zip(KEYS, (2, 2, 4), strict=False):
        await screen.call(key, "set_value", value=value)
    for side in KEYS[:2]:
        with pytest.raises(ServiceValidationError, match="position 4, and the wall would end at 2"):
            await screen.call(side, "set_value", value=1)
    await screen.call("tile_position", "set_value", value=2)
    await screen.call("tile_columns", "set_value", value=1)
    assert tile(screen)[:3] == (1, 2, 2)
    panel.ignored_opcodes.add(ROWS)
    with fails_with("not_applied"):
        await screen.call("tile_rows", "set_value", value=3)
