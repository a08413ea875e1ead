"""The history, from a real recorder and logbook."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from homeassistant.const import EVENT_HOMEASSISTANT_STARTED, MATCH_ALL
from homeassistant.core import Context, CoreState, callback
from homeassistant.setup import async_setup_component

from .tabs import permit
from custom_components.nec_display.frontend.history import Cause, Change, lines_of
from custom_components.nec_display.targets import displays_in
from simulator import SimulatedDisplay
from tests.building import POLL
from tests.groups.groups import change_lock


@pytest.fixture
async def history(recorder_mock, clock, home, hass, admin):
    """Return a function that gives the lines since it was last called, oldest first."""
    assert await async_setup_component(hass, "logbook", {})

    # The logbook orders its records by time, so no two may have the same, as on a real clock.
    @callback
    def tick(_event):
        clock.stall(0.00001)

    hass.bus.async_listen(MATCH_ALL, tick)
    seen = {}

    async def new_lines(tab=admin):
        await asyncio.sleep(1)
        await async_wait_recording_done(hass)
        lines = (await tab.ask("history", days=3))[::-1]
        start, seen[tab] = seen.get(tab, 0), len(lines)
        names = {member.entry.entry_id: member.name for member in displays_in(hass, {})}
        return [
            (
                "locked" if line["is_locked"] else "unlocked",
                *sorted(names[entry_id] for entry_id, _ in line["displays"]),
                line["cause"],
                line["name"],
            )
            for line in lines[start:]
        ]

    return new_lines


async def test_who_or_what_asked(history, site, hass, admin, guest):
    assert await admin.ask("history", days=3) == []
    bar, cafe = await site.add(name="Bar"), await site.add(name="Cafe")
    admin.user.name, by_admin = "Ada", Context(admin.user.id)
    lock = {"action": "lock.lock", "target": {"entity_id": [bar.lock_id, cafe.lock_id]}}
    trigger = {"trigger": "event", "event_type": "dusk"}
    config = {
        "automation": {"alias": "At dusk", "triggers": trigger, "actions": lock},
        "script": {"shut": {"sequence": lock}},
        "scene": {"name": "day", "entities": {bar.lock_id: "unlocked", cafe.lock_id: "unlocked"}},
    }
    for component in ("homeassistant", *config):
        assert await async_setup_component(hass, component, config)

    hass.bus.async_fire("dusk")
    await asyncio.sleep(6)
    await hass.services.async_call("scene", "turn_on", {"entity_id": "scene.day"}, True, by_admin)
    await hass.services.async_call("script", "shut", {}, True, Context(admin.user.id))
    await bar.unlock()
    await admin.run("lock", [bar], lock=True)
    bar.panel.mode = cafe.panel.mode = 0
    await asyncio.sleep(POLL)
    await change_lock(bar, new_entity_id="lock.renamed")
    lines = await history()
    assert lines[:5] == [
        ("locked", "Bar", "Cafe", "named", "At dusk"),
        ("unlocked", "Bar", "Cafe", "user", "Ada"),
        ("locked", "Bar", "Cafe", "user", "Ada"),
        ("unlocked", "Bar", "home_assistant", None),
        ("locked", "Bar", "user", "Ada"),
    ]
    assert sorted(lines[5:]) == [("unlocked", name, "display", None) for name in ("Bar", "Cafe")]

    # Other users get a name only from a person that they may see.
    hass.states.async_set("person.ada", "home", {"user_id": admin.user.id})
    permit(guest.user, read=[cafe.lock_id])
    assert (await history(guest))[:2] == [
        ("locked", "Cafe", "named", "At dusk"),
        ("unlocked", "Cafe", "user", None),
    ]
    permit(guest.user, read=[cafe.lock_id, "person.ada"])
    assert (await guest.ask("history", days=3))[1]["name"] == "ada"


async def test_a_closing_is_one_line(history, home):
    bar, _, _ = [await home.site.add(name=name, settle=0) for name in ("Bar", "Cafe", "Gym")]
    await home.group(relock_after=1)
    await home.at("21:00", wait=5)
    bar.panel.mode = 0
    await asyncio.sleep(POLL + 65)
    await home.at("08:00", wait=5)
    assert await history() == [
        ("locked", "Bar", "Cafe", "Gym", "hours", "Office"),
        ("unlocked", "Bar", "display", None),
        ("locked", "Bar", "hours", "Office"),
        ("unlocked", "Bar", "Cafe", "Gym", "hours", "Office"),
    ]


async def test_outages_restarts_and_keep_locked(history, home, hass):
    kept, free = (
        await home.site.add(name="Kept", keep_locked=True),
        await home.site.add(name="Free"),
    )
    for screen in (kept, free):
        await screen.lock()
    await free.unplug()
    await free.port.start()
    await home.restart(wait=10)
    assert await history() == [("locked", "Free", "Kept", "home_assistant", None)]

    relocked = [("unlocked", "Kept", "display", None), ("locked", "Kept", "again", None)]
    kept.panel.mode = 0
    await asyncio.sleep(POLL + 5)
    assert await history() == relocked
    await kept.unplug()
    kept.panel.mode = 0
    await kept.port.start()
    await asyncio.sleep(2 * POLL)
    assert await history() == relocked

    async with home.down(wait=20):
        kept.panel.mode = free.panel.mode = 0
        hass.set_state(CoreState.starting)
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await asyncio.sleep(5)
    lines = await history()
    assert [line for line in lines if "Kept" in line] == relocked
    assert [line for line in lines if "Free" in line] == [("unlocked", "Free", "display", None)]


async def test_nobody_is_blamed_for_what_they_did_not_do(history, site, hass, admin):
    screen = await site.add(SimulatedDisplay(mode=2), name="Bar")
    # Forget the states so far, as the recorder does after some days.
    await async_wait_recording_done(hass)
    await hass.services.async_call("recorder", "purge", {"keep_days": 0}, True)
    await async_wait_recording_done(hass)
    await screen.reload()
    assert await admin.reasons("lock", [screen], lock=False, code="9999") == ["wrong_code"]
    screen.panel.mode = 3
    await asyncio.sleep(POLL)
    assert await history() == []

    # After a factory reset the mode is unknown, so the next one is nobody's change.
    async with screen.entry.runtime_data.security.resetting():
        screen.panel.mode = 0
    await asyncio.sleep(POLL)
    assert await history() == [("unlocked", "Bar", "unknown", None)]


async def test_no_logbook_no_history(site, admin):
    await site.add(settle=0)
    assert await admin.ask("history", days=3) is None
    assert await admin.refusal("history", days=367) == "invalid_format"


ADA, BOB = Cause("user", "ada"), Cause("user", "bob")


@pytest.mark.parametrize(
    ("changes", "lines"),
    [
        ([(0, "a", True, ADA), (90, "b", True, ADA), (181, "c", True, ADA)], ["ab", "c"]),
        ([(0, "a", True, ADA), (1, "b", True, BOB), (2, "c", True, ADA)], ["ac", "b"]),
        ([(0, "a", True, ADA), (1, "b", False, ADA), (2, "c", True, ADA)], ["a", "b", "c"]),
        # If the last change joined the first line, the newest line would say that b is locked.
        ([(0, "a", False, ADA), (1, "b", True, BOB), (2, "b", False, ADA)], ["a", "b", "b"]),
    ],
)
def test_which_changes_share_a_line(changes, lines):
    assert ["".join(line.times) for line in lines_of(Change(*each) for each in changes)] == lines
