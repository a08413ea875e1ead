"""Copy a group's opening hours to displays."""

import asyncio

import pytest

from homeassistant.exceptions import Unauthorized

from .test_copy import _remove_helpers  # noqa: F401
from .timetables import add_helpers, ask, panel_of, writes
from simulator import ON
from tests.building import fails_with
from tests.groups.groups import add_group


async def copied(screen, group):
    """Copy the hours, and return the timers as lines such as "mon,tue on 08:00", and the notes."""
    told = await ask(screen, "copy_schedule", schedule=group.lock_id)
    timers = {
        f"{','.join(row['days'])} {event} {row[f'turn_{event}']}"
        for row in told["schedules"]
        for event in ("on", "off")
        if f"turn_{event}" in row
    }
    return timers, told["notes"]


async def test_displays_turn_off_five_minutes_after_closing(home):
    screen = await home.site.add(panel_of("M751"))
    for days, opens, closes, off in (
        (["mon", "tue"], "08:00", "18:00", "mon,tue off 18:05"),
        (["fri", "sun"], "20:00", "02:00", "mon,sat off 02:05"),
        (["sun"], "10:00", "23:58", "mon off 00:03"),
    ):
        group = await home.group(off, open_days=days, opens_at=opens, closes_at=closes)
        assert await copied(screen, group) == ({f"{','.join(days)} on {opens}", off}, [])


async def test_hours_from_a_helper(home, hass):
    # The break of four minutes ends before the display would turn off.
    await add_helpers(hass, shop={0: "08:00-12:00 12:04-18:00", 6: "22:00-24:00"})
    hass.states.async_set("input_boolean.holiday", "off")
    screen = await home.site.add(panel_of("X-UHD"))
    group = await home.group(open_when="schedule.shop", closed_when=["input_boolean.holiday"])
    timers = {"mon on 08:00", "mon off 18:05", "sun on 22:00", "mon off 00:05"}
    assert await copied(screen, group) == (timers, ["exceptions_ignored"])


async def test_refusals_write_nothing(home, hass, hass_read_only_user):
    hass.states.async_set("input_boolean.open", "on")
    screen, weekly = await home.site.add(), await home.group()
    for group in (
        await add_group(home.site),
        await home.group("Shop", open_when="input_boolean.open"),
    ):
        with fails_with("group_has_no_week"):
            await copied(screen, group)
    with fails_with("group_not_inverted"):
        await ask(screen, "copy_schedule", schedule=weekly.lock_id, invert=True)
    own = dict.fromkeys((screen.lock_id, screen.entity_id("screen")), True)
    hass_read_only_user.mock_policy({"entities": {"entity_ids": own}})
    with pytest.raises(Unauthorized):
        await ask(screen, "copy_schedule", schedule=weekly.lock_id, user_id=hass_read_only_user.id)
    assert writes(screen) == []


async def test_the_lock_lands_before_the_timer(home):
    screen = await home.site.add(panel := panel_of("X-UHD"))
    await copied(screen, await home.group())
    await home.at("21:00", wait=0)
    await asyncio.sleep(4 * 60)
    assert (panel.mode, panel.power) == (2, ON)
    await asyncio.sleep(2 * 60)
    assert (panel.mode, screen.state("screen"), home.report) == (2, "off", "")
    await home.at("08:00", wait=120)
    assert (panel.mode, panel.power) == (0, ON)
