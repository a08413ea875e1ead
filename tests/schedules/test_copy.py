"""Copy a schedule helper to displays."""

import asyncio
from datetime import datetime

import pytest

from homeassistant.helpers import entity_registry as er

from .timetables import FORMS, add_helpers, ask, call, local, panel_of, switches, writes
from simulator.timers import Slot
from tests.building import fails_with

WORKDAYS = dict.fromkeys(range(5), "08:00-18:00")
SHOP = WORKDAYS | {4: "08:00-18:00 20:00-24:00", 5: "00:00-02:00", 6: "22:00-24:00"}
SHORT = ("Mon", "Tue", "Wed", "Thu", "Fri")
OFFICE_WEEK = {f"{day} {what}" for day in SHORT for what in ("08:00 on", "18:00 off")}


@pytest.fixture(autouse=True)
async def _remove_helpers(site, hass):
    """Stop the schedule helpers, whose timers would outlive the test."""
    yield
    for helper in hass.states.async_entity_ids("schedule"):
        er.async_get(hass).async_remove(helper)
    await hass.async_block_till_done()


def copy(screen, name="hours", **data):
    return ask(screen, "copy_schedule", schedule=f"schedule.{name}", **data)


@pytest.mark.parametrize("kind", FORMS)
async def test_a_display_keeps_the_hours_by_itself(site, hass, clock, kind):
    await add_helpers(hass, hours=SHOP)
    screen = await site.add(panel := panel_of(kind))
    panel.clock = datetime(2020, 1, 1)
    told = await copy(screen)
    assert (told["notes"], len(told["schedules"])) == (["clock_set"], 6 if kind == "M751" else 5)
    assert abs(panel.clock - local()).total_seconds() < 120

    await asyncio.sleep(10)
    screen.chain.log.clear()
    again = await copy(screen)
    await asyncio.sleep(10)
    assert again == told | {"changed": False, "notes": [], "clock": again["clock"]}
    assert writes(screen) == screen.chain.texts("0C") == []
    async with screen.down():
        nights = {"Fri 20:00 on", "Sat 02:00 off", "Sun 22:00 on", "Mon 00:00 off"}
        assert switches(panel, clock) == OFFICE_WEEK | nights


async def test_the_helper_of_the_lock_blueprint_is_inverted(site, hass, clock):
    closed = dict.fromkeys(range(5), "00:00-08:00 18:00-24:00")
    await add_helpers(hass, hours=closed | dict.fromkeys((5, 6), "00:00-24:00"))
    screen = await site.add(panel_of("X-UHD"))
    (row,) = (await copy(screen, invert=True, source="HDMI 2"))["schedules"]
    assert row["source"] == "HDMI 2"
    async with screen.down():
        assert switches(screen.panel, clock) == OFFICE_WEEK


async def test_the_same_hours_are_enabled_where_they_are(site, hass):
    await add_helpers(hass, hours=WORKDAYS)
    screen = await site.add(panel_of("X-UHD"))
    office = {"turn_on": "08:00", "turn_off": "18:00", "days": "mon,tue,wed,thu,fri"}
    await ask(screen, "set_schedule", slot=5, enabled=False, **office)
    (row,) = (await copy(screen))["schedules"]
    assert (row["slot"], row["enabled"], writes(screen)[1:]) == (5, True, ["C2150401"])


async def test_odd_helpers(site, hass):
    seconds = {0: "08:00:30-23:59:59", 1: [{"from": "0:00", "to": "1:00:01", "data": {"a": 1}}]}
    await add_helpers(hass, hours=seconds, empty={}, full=dict.fromkeys(range(7), "00:00-24:00"))
    screen = await site.add(panel_of("M751"))
    told = await copy(screen)
    assert told["notes"] == ["data_ignored", "seconds_rounded"]
    assert [slot.times for slot in screen.panel.slots[:3]] == [{1: (8, 0)}, {2: (1, 1)}, {}]
    for name, invert in (("empty", False), ("full", True)):
        with fails_with("helper_never_on"):
            await copy(screen, name, invert=invert)
    full = await copy(screen, "full")
    assert (full["schedules"], full["notes"]) == ([], ["always_on"])
    assert full["removed"] == told["schedules"]


async def test_slots_that_were_there_before(site, hass):
    await add_helpers(hass, hours=WORKDAYS, more=SHOP)
    screen = await site.add(panel := panel_of("X-UHD"))
    panel.slots[:5] = [
        Slot({1: (5, n), 2: (6, n)}, flags=0x05 if n < 2 else 0x01) for n in range(5)
    ]
    told = await copy(screen, keep_slots=[1])
    assert [row["turn_on"] for row in told["removed"]] == ["05:01"]
    assert [row["turn_on"] for row in told["schedules"]][:3] == ["05:00", "08:00", "05:02"]
    # Disabled schedules are removed only when slots run out, and only as many as needed.
    told = await copy(screen, "more", keep_slots=[1])
    assert [row["turn_on"] for row in told["removed"]] == ["05:02", "05:03"]
    assert (await copy(screen, "more", keep_slots=[1, 2, 3]))["reason"] == "too_few_slots"


async def test_each_display_has_its_own_result(site, hass):
    await add_helpers(hass, hours={n: f"0{n}:00-1{n}:00" for n in range(7)})
    panels = [panel_of(kind, n) for n, kind in enumerate(("X-UHD", "M551", "M751", "MExx2"), 1)]
    port = await site.wires.lan(*panels)
    fits, small, asleep, quick = [await site.add(panel, port=port) for panel in panels]
    small.panel.slots[0] = Slot({1: (5, 0)}, flags=0x05)
    before = repr(small.panel.slots)
    quick.panel.parameters[0x11EA] = 2
    quick.panel.turn_off()
    await asleep.sleep()
    told = await call(hass, "copy_schedule", entity_id="all", schedule="schedule.hours")
    reasons = [told[screen.lock_id]["reason"] for screen in (fits, small, asleep, quick)]
    assert reasons == [None, "too_few_slots", "asleep", None]
    assert repr(small.panel.slots) == before
    assert asleep.state("screen") == quick.state("screen") == "off"
    await asleep.wake()
    assert len((await copy(asleep))["schedules"]) == 14


@pytest.mark.parametrize("cut_after", [1, 2, 3])
async def test_a_copy_that_is_cut_short_says_so_and_can_be_finished(site, hass, caplog, cut_after):
    await add_helpers(hass, hours=WORKDAYS)
    screen = await site.add(panel := panel_of("M751"))
    await ask(screen, "set_schedule", turn_on="06:00", turn_off="07:00")
    screen.chain.log.clear()
    screen.chain.on_request = lambda _: len(writes(screen)) == cut_after and panel.turn_off()
    assert (await copy(screen))["reason"] == "schedule_incomplete"
    assert "may hold only a part" in caplog.text
    assert any(2 in slot.times for slot in panel.slots)
    screen.chain.on_request = lambda _: None
    await screen.wake()
    assert (await copy(screen))["result"] == "done"
    assert [slot.times for slot in panel.slots if slot.times] == [{1: (8, 0)}, {2: (18, 0)}]


async def test_nothing_is_copied_to_a_clock_that_stays_wrong(site, hass):
    await add_helpers(hass, hours=WORKDAYS)
    screen = await site.add("X-UHD")
    screen.chain.on_request = lambda _: setattr(screen.panel, "clock", datetime(2020, 1, 1))
    assert (await copy(screen))["reason"] == "clock_not_set"
    assert not screen.chain.texts("C222")


async def test_a_lock_does_not_wait_for_a_copy_to_its_chain(site, hass):
    await add_helpers(hass, hours=SHOP)
    panels = [panel_of("M551", n) for n in range(1, 5)]
    port = await site.wires.lan(*panels)
    screens = [await site.add(panel, port=port) for panel in panels]
    copying = asyncio.create_task(
        call(hass, "copy_schedule", entity_id="all", schedule="schedule.hours")
    )
    while not writes(screens[0]):
        await asyncio.sleep(1)
    await screens[-1].lock()
    assert (panels[-1].mode, len(writes(screens[0])) <= 6) == (2, True)
    assert {told["result"] for told in (await copying).values()} == {"done"}
