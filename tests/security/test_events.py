"""When security events fire, and in which order."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component

from simulator import SimulatedDisplay
from tests.building import POLL
from tests.groups.groups import add_group


async def test_events_wait_for_the_start_keep_their_order_and_then_come_at_once(site, hass):
    screen = await site.add(SimulatedDisplay(mode=2), unlock_requires_pin=True)
    async with screen.down():
        hass.set_state(CoreState.starting)
        screen.panel.mode = 0
    events = screen.watch_events()
    await screen.action("unlock", code="0000")
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await asyncio.sleep(1.9)
    assert events == []
    await asyncio.sleep(0.2)
    assert events == ["unlocked_at_display", "wrong_code"]
    await screen.action("unlock", code="0000")
    await asyncio.sleep(0)
    assert len(events) == 3


@pytest.mark.parametrize(
    ("before", "after", "modes", "events"),
    [
        (2, 0, ("control", "off"), ["unlocked_at_display"]),
        (0, 2, ("off", "control"), []),
        (0, 1, ("off", "startup"), []),
        (2, 3, ("control", "both"), []),
    ],
)
async def test_change_at_the_display(site, hass, before, after, modes, events):
    screen = await site.add(SimulatedDisplay(mode=before))
    changes = async_capture_events(hass, "nec_display_changed_at_display")
    seen = screen.watch_events()
    screen.panel.mode = after
    await asyncio.sleep(POLL)
    [change] = changes
    assert (change.data["previous_mode"], change.data["mode"], seen) == (*modes, events)
    assert change.data["device_id"] == screen.device.id
    assert (change.data["previously_locked"], change.data["locked"]) == (before >= 2, after >= 2)
    assert hass.states.get(screen.entity_id("security_mode")).context is change.context
    # Only a change that locks the display counts as a lock by hand.
    await screen.action("close_up", tag="x")
    is_by_hand = await screen.action("open_up", tag="x") == ("skipped", "locked_by_hand")
    assert is_by_hand is (modes == ("off", "control"))


async def test_request_that_is_refused_at_once_has_not_lapsed(site):
    screen = await site.add(SimulatedDisplay(mode=2))
    events = screen.watch_events()
    screen.panel.pin = "9999"
    assert await screen.action("unlock") == ("failed", "pin_refused")
    assert events == []


async def test_pending_lock_that_is_refused_later_has_lapsed(site):
    screen = await site.add("P401", unlocked_mode="startup")
    await screen.sleep()
    events = screen.watch_events()
    await screen.action("lock")
    await screen.wake()
    assert events[-1:] == ["pending_lapsed"]


@pytest.mark.parametrize("target", ["device_id", "area_id", "group"])
async def test_stock_trigger_fires_for_a_device_or_an_area(home, hass, target):
    screen = await home.site.add(SimulatedDisplay(mode=2))
    targets = {
        "device_id": {"device_id": screen.device.id},
        "area_id": {"area_id": await home.area("Lobby", screen)},
        "group": {"device_id": (await add_group(home.site)).device.id},
    }
    options = {"event_type": ["unlocked_at_display"]}
    trigger = {"trigger": "event.received", "target": targets[target], "options": options}
    automation = {"triggers": trigger, "actions": {"event": "fired"}}
    fired = async_capture_events(hass, "fired")
    assert await async_setup_component(hass, "automation", {"automation": automation})
    screen.panel.mode = 0
    await asyncio.sleep(POLL)
    assert len(fired) == 1
