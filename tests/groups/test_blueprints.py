"""Both blueprints take a group."""

import asyncio

import pytest

from .groups import add_group
from simulator import SimulatedDisplay
from tests.building import POLL
from tests.integration.test_blueprints import SCHEDULES, notices, until, use

__all__ = ["use"]


@pytest.mark.parametrize("name", SCHEDULES)
async def test_schedule(site, hass, use, name):
    good, asleep, other = await site.add(), await site.add(name="Bar"), await site.add()
    group = await add_group(site, entity_id=[good.lock_id, asleep.lock_id])
    await asleep.sleep()
    await use(name, ("20:05", "20:10"), displays={"entity_id": group.lock_id})
    await until(6)
    assert (good.state(), group.state(), other.state()) == ("locked", "locking", "unlocked")
    assert [n.replace(" Lock:", ":") for n in notices(hass)] == ["- Bar: pending (asleep)"]
    asleep.panel.turn_on()
    await until(11)
    assert (good.panel.mode, asleep.panel.mode, notices(hass)) == (0, 0, [])


async def test_alert_names_each_display_of_the_group(site, hass, use):
    screens = [await site.add(SimulatedDisplay(mode=2), name=n) for n in ("*Bar*", "Shop", "Other")]
    group = await add_group(site, entity_id=[screen.lock_id for screen in screens[:2]])
    await use("alert_unlocked_at_display", security_events=[group.entity_id("security_event")])
    await screens[0].action("unlock", code="1111")
    assert notices(hass) == []
    for screen in screens:
        screen.panel.mode = 0
    await asyncio.sleep(POLL)
    assert sorted(notices(hass)) == [
        "Shop was unlocked at the display.",
        "\\*Bar\\* was unlocked at the display.",
    ]
