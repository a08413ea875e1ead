"""The `keep_clock` option, and the button that sets the clock."""

import asyncio
from datetime import UTC, datetime

import pytest

from homeassistant.util import dt as dt_util

from .timetables import local, writes
from simulator import Fault, SimulatedDisplay
from tests.building import LEARNING

BERLIN = (3, 5, 1, 2, 0, 10, 5, 1, 3, 0, 0)
SPRING, AUTUMN = datetime(2027, 3, 28, 1, tzinfo=UTC), datetime(2027, 10, 31, 1, tzinfo=UTC)
JULY = datetime(2027, 7, 1, 12, tzinfo=UTC)


def go_to(clock, moment, minutes=0):
    clock.skip_wall_time(seconds=(moment - dt_util.utcnow()).total_seconds() + 60 * minutes)


def is_right(panel):
    return abs(panel.clock - local()).total_seconds() < 150


async def kept(site, kind, zone="Europe/Berlin", **timepiece):
    """Add a display with `keep_clock` on. `timepiece` sets attributes of its simulated clock."""
    await site.hass.config.async_set_time_zone(zone)
    panel = SimulatedDisplay(kind)
    vars(panel.timepiece).update(timepiece)
    return await site.add(panel, keep_clock=True, settle=90)


async def test_off_by_default_and_passed_on_with_apply_to(site):
    first, second, third = [await site.add() for _ in range(3)]
    await first.set_options(keep_clock=True, apply_to=[second.device.id])
    await asyncio.sleep(90)
    assert [is_right(screen.panel) for screen in (first, second, third)] == [True, True, False]
    assert not third.chain.texts("CA01")


@pytest.mark.parametrize(
    ("kind", "zone", "timepiece"),
    [
        ("X-UHD", "Europe/Berlin", {}),
        ("M751", "Europe/Berlin", {"counts_in_hex": True}),
        ("M551", "Australia/Sydney", {}),
    ],
)
async def test_it_changes_by_itself_while_home_assistant_is_down(
    site, clock, kind, zone, timepiece
):
    screen = await kept(site, kind, zone, **timepiece)
    # The display's existing rule showed whether it counts in hex, so one write was enough.
    assert len(screen.chain.texts("CA0101")) == 1
    screen.chain.log.clear()
    async with screen.down():
        for moment, minutes in ((JULY, 0), (AUTUMN, 600)):
            go_to(clock, moment, minutes)
            assert is_right(screen.panel)
    await asyncio.sleep(90)
    assert (len(screen.chain.texts("CA0100")), writes(screen)) == (1, [])


@pytest.mark.parametrize("in_hex", [False, True])
async def test_a_held_rule_that_does_not_tell_its_digits(site, in_hex):
    screen = await kept(site, "M751", counts_in_hex=in_hex, rule=(4, 1, 1, 2, 0, 9, 5, 1, 2, 0, 0))
    assert (screen.panel.timepiece.rule, screen.panel.timepiece.summer_time) == (BERLIN, True)


@pytest.mark.parametrize("kind", ["X-UHD", "M751"])
@pytest.mark.parametrize("quirk", ["shifts_when_switched", "takes_standard_time"])
async def test_turning_it_on_in_summer_shifts_once(site, clock, kind, quirk):
    go_to(clock, JULY)
    await site.hass.config.async_set_time_zone("Europe/Berlin")
    screen = await kept(site, kind, shown=local().replace(second=0, microsecond=0), **{quirk: True})
    assert (is_right(screen.panel), screen.panel.timepiece.summer_time) == (True, True)
    await screen.enable("set_clock")
    screen.panel.clock = datetime(2020, 1, 1)
    await screen.call("set_clock", "press")
    assert (is_right(screen.panel), screen.panel.timepiece.summer_time) == (True, True)


@pytest.mark.parametrize("by_standard_time", [False, True])
async def test_the_hour_that_comes_twice_is_not_taken_off_twice(site, clock, by_standard_time):
    go_to(clock, AUTUMN, -20)
    screen = await kept(site, "X-UHD", ends_by_standard_time=by_standard_time)
    await screen.enable("set_clock")
    screen.chain.log.clear()
    for minutes in (-1, 0, 30, 59, 65, 80, 130):
        go_to(clock, AUTUMN, minutes)
        await asyncio.sleep(45)
        if minutes == 30 and not by_standard_time:
            await screen.call("set_clock", "press")
        assert is_right(screen.panel) or (by_standard_time and minutes < 65)
    assert writes(screen) == []


@pytest.mark.parametrize(
    ("kind", "zone", "change"),
    [
        ("P401", "Europe/Berlin", SPRING),
        ("P401", "Europe/Berlin", AUTUMN),
        ("MExx2", "Australia/Lord_Howe", datetime(2027, 10, 2, 15, 30, tzinfo=UTC)),
        ("M751", "Asia/Jerusalem", datetime(2027, 3, 26, tzinfo=UTC)),
    ],
)
async def test_without_a_rule_the_clock_is_shifted_for_it(site, clock, kind, zone, change):
    go_to(clock, change, -5)
    screen = await kept(site, kind, zone, summer_time=kind != "MExx2")
    assert (is_right(screen.panel), screen.panel.timepiece.summer_time) == (True, False)
    offset = dt_util.now().utcoffset()
    await asyncio.sleep(240)
    assert dt_util.now().utcoffset() != offset
    assert is_right(screen.panel)
    assert kind != "P401" or not screen.chain.texts("CA01")


async def test_a_zone_with_no_summer_time(site, hass, clock):
    screen = await kept(site, "M751")
    await hass.config.async_set_time_zone("Africa/Lagos")
    go_to(clock, dt_util.utcnow(), 60)
    await asyncio.sleep(45)
    async with screen.down():
        go_to(clock, JULY)
        assert is_right(screen.panel)


async def test_a_rule_that_is_refused_is_not_followed(site):
    screen = await kept(site, "M751", summer_time=True, take_rule=lambda _: False)
    assert (is_right(screen.panel), screen.panel.timepiece.summer_time) == (True, False)


async def test_it_costs_one_read_an_hour_and_catches_up(site):
    screen = await kept(site, "M751")
    await asyncio.sleep(LEARNING)
    screen.chain.log.clear()
    await asyncio.sleep(3600)
    assert [text for text in screen.chain.texts() if text[:4] in ("C211", "CA01")] == ["C211"]
    assert writes(screen) == []
    for leave in (screen.panel.turn_off, screen.panel.cut_mains):
        leave()
        await asyncio.sleep(120)
        screen.panel.clock = datetime(2020, 1, 1)
        await screen.wake()
        await asyncio.sleep(90)
        assert is_right(screen.panel)


async def test_trouble_is_tried_again_later_and_told_once(site, clock, caplog):
    screen = await kept(site, "X-UHD")
    screen.panel.clock = datetime(2020, 1, 1)
    screen.chain.inject(*[Fault.BUSY] * 3, on="C211")
    go_to(clock, dt_util.utcnow(), 60)
    await asyncio.sleep(120)
    assert not is_right(screen.panel)
    await asyncio.sleep(300)
    assert is_right(screen.panel)

    screen.chain.on_request = lambda _: setattr(screen.panel, "clock", datetime(2020, 1, 1))
    screen.chain.log.clear()
    for _ in range(2):
        go_to(clock, dt_util.utcnow(), 4 * 60)
        await asyncio.sleep(120)
    assert (caplog.text.count("cannot be kept right"), len(writes(screen))) == (1, 4)


async def test_clock_that_follows_a_time_server_is_left_alone(site, clock, caplog):
    panel = SimulatedDisplay("M751")
    panel.uses_time_server = True
    screen = await site.add(panel, keep_clock=True, settle=90)
    go_to(clock, dt_util.utcnow(), 60)
    await asyncio.sleep(60)
    assert (writes(screen), caplog.text.count("follows a time server")) == ([], 1)


@pytest.mark.parametrize("shows_right_time", [True, False])
async def test_time_server_is_asked_about_once_a_day(site, clock, caplog, shows_right_time):
    go_to(clock, JULY)
    await site.hass.config.async_set_time_zone("Europe/Berlin")
    panel = SimulatedDisplay("M751")
    panel.uses_time_server = True
    panel.clock = local() if shows_right_time else datetime(2020, 1, 1)
    screen = await site.add(panel, keep_clock=True, settle=LEARNING)
    screen.chain.log.clear()
    for _ in range(24):
        go_to(clock, dt_util.utcnow(), 60)
        await asyncio.sleep(45)
    # The clock (C211) is still read every hour. C21A reads the time server setting.
    assert (len(screen.chain.texts("C211")), len(screen.chain.texts("C21A"))) == (24, 1)
    assert writes(screen) == []
    assert caplog.text.count("follows a time server") == (0 if shows_right_time else 1)

    panel.uses_time_server, panel.clock = False, datetime(2020, 1, 1)
    go_to(clock, dt_util.utcnow(), 24 * 60)
    await asyncio.sleep(90)
    assert is_right(panel)


@pytest.mark.parametrize("ignores", [True, False])
async def test_clock_that_does_not_keep_the_time_is_set_less_and_less_often(site, clock, ignores):
    screen = await kept(site, "P401")
    go_to(clock, dt_util.utcnow(), 60)
    await asyncio.sleep(60)
    screen.panel.quirks.ignores_clock, screen.panel.saves, hours = ignores, 0, []
    for hour in range(1, 81):
        screen.panel.clock = datetime(2020, 1, 1)
        screen.chain.log.clear()
        go_to(clock, dt_util.utcnow(), 60)
        await asyncio.sleep(45)
        hours += [hour] * bool(writes(screen))
    assert (hours, screen.panel.saves) == ([1, 2, 4, 8, 16, 32, 56, 80], 0 if ignores else 8)
