import asyncio
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.components import persistent_notification
from homeassistant.core import CoreState
from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from simulator import SimulatedDisplay
from tests.building import POLL

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ALARM = "alarm_control_panel.office"


@pytest.fixture
async def use(site, hass, tmp_path):
    """Make an automation from a blueprint. The clock stands at 20:00."""
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")
    await hass.config.async_set_time_zone("UTC")
    assert await async_setup_component(hass, "persistent_notification", {})

    async def use(name, hours=None, **inputs):
        if hours:
            week = {day: [{"from": hours[0], "to": hours[1]}] for day in DAYS}
            config = {"schedule": {"closed": {"name": "Closed", **week}}}
            assert await async_setup_component(hass, "schedule", config)
            inputs = {"schedule": "schedule.closed", "displays": {"entity_id": "all"}} | inputs
        blueprint = {"path": f"nec_display/{name}.yaml", "input": inputs}
        config = {"automation": {"use_blueprint": blueprint}}
        assert await async_setup_component(hass, "automation", config)
        await hass.async_block_till_done()

    yield use
    # Stops the schedule's timer.
    if schedule := hass.data.get("entity_components", {}).get("schedule"):
        await schedule.async_remove_entity("schedule.closed")


def notices(hass):
    found = persistent_notification._async_get_or_create_notifications(hass)  # noqa: SLF001
    return [notice["message"] for notice in found.values()]


async def until(minute):
    now = dt_util.now()
    await asyncio.sleep((now.replace(minute=minute, second=0) - now).total_seconds())


async def test_schedule_locks_lists_trouble_and_unlocks(site, hass, use):
    good = await site.add()
    asleep = await site.add(name="Bar <b>*1*")
    no_pin = await site.add(pin=None, name="Shop")
    await asleep.sleep()
    passed_on = async_capture_events(hass, "passed_on")
    further = [{"event": "passed_on", "event_data": {"title": "{{ title }}"}}]
    await use("lock_on_schedule", ("20:05", "20:10"), notify_actions=further)

    await until(6)
    assert (good.state(), asleep.state(), no_pin.state()) == ("locked", "locking", "unlocked")
    assert notices(hass) == ["- Bar \\<b\\>\\*1\\*: pending (asleep)\n- Shop: failed (no pin)"]
    assert [event.data["title"] for event in passed_on] == ["Displays not locked yet"]

    asleep.panel.turn_on()
    await hass.config_entries.async_remove(no_pin.entry.entry_id)
    await until(11)
    assert (good.state(), asleep.state(), notices(hass)) == ("unlocked", "unlocked", [])


async def test_restart_in_the_night_locks(site, hass, use):
    screen = await site.add()
    hass.set_state(CoreState.not_running)
    await use("lock_on_schedule", ("19:00", "23:00"))
    assert screen.panel.mode == 0
    await hass.async_start()
    await asyncio.sleep(5)
    assert screen.panel.mode == 2


@pytest.mark.parametrize(("unlock_afterwards", "mode"), [(True, 0), (False, 2)])
async def test_alarm_keeps_them_locked_past_the_schedule(site, hass, use, unlock_afterwards, mode):
    screen = await site.add()
    hass.states.async_set(ALARM, "disarmed")
    await use(
        "lock_on_schedule",
        ("20:02", "20:04"),
        alarm_panels=[ALARM],
        unlock_afterwards=unlock_afterwards,
    )
    hass.states.async_set(ALARM, "armed_away")
    await until(1)
    assert screen.panel.mode == 2
    hass.states.async_set(ALARM, "unavailable")
    await until(5)
    assert screen.panel.mode == 2
    hass.states.async_set(ALARM, "disarmed")
    await until(6)
    assert screen.panel.mode == mode


async def test_power_follows_the_schedule(site, hass, use):
    screens = [await site.add("M551", lock_mode="both"), await site.add()]
    elsewhere = await site.add()
    area = ar.async_get(hass).async_create("Lobby")
    for screen in screens:
        dr.async_get(hass).async_update_device(screen.device.id, area_id=area.id)
    await use(
        "lock_on_schedule", ("20:05", "20:10"), displays={"area_id": area.id}, switch_power=True
    )
    await until(6)
    assert [(s.panel.mode, s.panel.power) for s in (*screens, elsewhere)] == [
        (3, 4),
        (2, 4),
        (0, 1),
    ]
    await until(11)
    assert [(s.panel.mode, s.panel.power, s.panel.prompt) for s in screens] == [(0, 1, False)] * 2
    assert notices(hass) == []


async def test_alert_when_unlocked_at_the_panel(site, hass, use):
    screen = await site.add(SimulatedDisplay(mode=2), name="Lobby")
    passed_on = async_capture_events(hass, "passed_on")
    await use(
        "alert_unlocked_at_display",
        security_events=[screen.entity_id("security_event")],
        notify_actions=[{"event": "passed_on"}],
    )
    await screen.action("unlock", code="0000")
    await screen.unlock()
    await screen.lock()
    assert notices(hass) == []
    screen.panel.mode = 0
    await asyncio.sleep(POLL)
    await screen.reload()
    assert (notices(hass), len(passed_on)) == (["Lobby was unlocked at the display."], 1)


def test_no_blueprint_passes_a_code():
    texts = [path.read_text() for path in BLUEPRINTS.rglob("*.yaml")]
    assert len(texts) == 2
    assert not any("code:" in text or "pin:" in text for text in texts)
