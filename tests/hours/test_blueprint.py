"""The schedule blueprint through what can happen between a closing and an opening."""

import asyncio
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.core import CoreState
from homeassistant.helpers import area_registry as ar
from homeassistant.setup import async_setup_component

from .home import CLOSED, LOCKED_ON, OPEN, SETTLE, seen
from custom_components.nec_display.blueprints.folder import SHIPPED
from simulator import POWER_SAVE
from simulator.person import Person
from tests.building import POLL
from tests.groups.groups import change_device

RELEASED = Path(__file__).parents[1] / "fixtures" / "blueprints_v1_1"
NIGHT, HOLIDAY = "schedule.night", "schedule.holiday"
either_release = pytest.mark.parametrize("folder", ["", "released/"])


@pytest.fixture
async def use(home, hass, tmp_path):
    """Make one automation for each schedule. Both schedules start as off."""
    blueprints = tmp_path / "blueprints" / "automation" / "nec_display"
    shutil.copytree(SHIPPED, blueprints)
    shutil.copytree(RELEASED, blueprints / "released")

    async def use(folder="", schedules=(NIGHT,), **inputs):
        automations = []
        for schedule in schedules:
            hass.states.async_set(schedule, "off")
            given = {"displays": {"entity_id": "all"}, "schedule": schedule} | inputs
            blueprint = {"path": f"nec_display/{folder}lock_on_schedule.yaml", "input": given}
            alias = schedule.partition(".")[2].title()
            automations.append({"alias": alias, "use_blueprint": blueprint})
        assert await async_setup_component(hass, "persistent_notification", {})
        assert await async_setup_component(hass, "automation", {"automation": automations})
        await hass.async_block_till_done()

    return use


async def start_automations(hass):
    """Fire the trigger that a start of Home Assistant fires."""
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)
    hass.set_state(CoreState.not_running)
    await hass.services.async_call("automation", "turn_on", {"entity_id": "all"}, True)
    await hass.async_start()
    await asyncio.sleep(SETTLE)


@either_release
async def test_holiday_outlasts_the_nightly_opening(home, use, folder):
    screen = await home.site.add(name="Bar")
    await use(
        folder, (NIGHT, HOLIDAY), switch_power=True, **({} if folder else {"always_unlock": True})
    )
    await home.set(HOLIDAY, "on")
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    assert seen(screen) == CLOSED
    assert home.report == ("- Bar: skipped (still closed)" if folder else "")
    await home.set(HOLIDAY, "off")
    assert seen(screen) == OPEN


@either_release
@pytest.mark.parametrize(("family", "until"), [("X-UHD", "20:30"), ("M551", "20:00")])
async def test_down_over_an_opening_and_a_closing(home, hass, use, folder, family, until):
    screen = await home.site.add(family)
    await use(folder, switch_power=True)
    await home.set(NIGHT, "on")
    async with home.down(until, wait=0):
        screen.panel.turn_on()
        screen.panel.mode = 0
    await start_automations(hass)
    assert seen(screen) == CLOSED


@pytest.mark.parametrize("switch_power", [False, True])
async def test_display_that_cannot_report_is_opened_at_its_panel(home, hass, use, switch_power):
    screen = await home.site.add("P401", name="V422")
    passed_on = async_capture_events(hass, "passed_on")
    further = [{"event": "passed_on"}]
    await use(switch_power=switch_power, unlock_afterwards=False, notify_actions=further)
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    await screen.sleep()
    await screen.wake()
    assert Person(screen.panel).change_mode("1234", 0)
    for _ in range(2):
        await home.set(NIGHT, "on")
        if switch_power:
            assert (seen(screen), home.report, passed_on) == (CLOSED, "", [])
        else:
            assert home.report.startswith("- V422: only assumed to be locked. Check it")
            assert len(passed_on) == 1
        await home.set(NIGHT, "off")


@either_release
async def test_joining_closes_and_leaving_waits_for_the_opening(home, use, folder):
    leaver, joiner = await home.site.add(), await home.site.add()
    area = await home.area("Lobby", leaver)
    await use(folder, displays={"area_id": area}, switch_power=True)
    await home.set(NIGHT, "on")
    await change_device(leaver, area_id=None)
    await change_device(joiner, area_id=area)
    await asyncio.sleep(SETTLE)
    assert (seen(leaver), seen(joiner)) == (CLOSED, CLOSED)
    await home.set(NIGHT, "off")
    assert (seen(leaver), seen(joiner)) == (OPEN, OPEN)
    await home.set(NIGHT, "on")
    assert (seen(leaver), seen(joiner)) == (OPEN, CLOSED)


@either_release
async def test_deleted_area_is_reported(home, hass, use, folder):
    screen = await home.site.add()
    area = await home.area("Lobby", screen)
    await use(folder, displays={"area_id": area})
    await home.set(NIGHT, "on")
    ar.async_get(hass).async_delete(area)
    await home.set(NIGHT, "off")
    assert seen(screen) == OPEN
    await home.set(NIGHT, "on")
    assert home.report == "- lobby: failed (not found)"


async def test_target_with_no_display_is_reported(home, use, caplog):
    await home.site.add()
    await use(displays={"area_id": await home.area("Lobby")})
    await home.set(NIGHT, "on")
    assert home.report == "The automation holds no display. Choose its displays again."
    caplog.clear()


@either_release
async def test_network_down_at_the_opening(home, use, folder):
    screen = await home.site.add(name="Bar")
    await use(folder, switch_power=True)
    await home.set(NIGHT, "on")
    await screen.port.stop()
    await home.set(NIGHT, "off")
    assert home.report.startswith("- Bar: pending")
    await screen.port.start()
    await asyncio.sleep(SETTLE)
    assert seen(screen) == OPEN


@either_release
@pytest.mark.parametrize("switch_power", [False, True])
async def test_display_woken_from_power_save_is_on_in_the_morning(home, use, folder, switch_power):
    screen = await home.site.add(wake_to_lock=True)
    await use(folder, switch_power=switch_power)
    screen.panel.power = POWER_SAVE
    await asyncio.sleep(POLL)
    await home.set(NIGHT, "on")
    assert seen(screen) == CLOSED
    await home.set(NIGHT, "off")
    assert seen(screen) == OPEN


@either_release
async def test_pending_manual_lock_survives_the_night(home, use, folder):
    screen = await home.site.add()
    await use(folder)
    await screen.sleep()
    await screen.lock()
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    await screen.wake()
    assert seen(screen) == LOCKED_ON


@either_release
async def test_deleted_cache_keeps_a_manual_lock_and_a_pending_opening(home, hass, use, folder):
    by_hand, waiting = await home.site.add(), await home.site.add()
    await use(folder)
    await by_hand.lock()
    await home.set(NIGHT, "on")
    await waiting.port.stop()
    await home.set(NIGHT, "off")
    async with home.down():
        home.delete_cache()
        await waiting.port.start()
    assert seen(waiting) == LOCKED_ON
    await start_automations(hass)
    assert (seen(by_hand), seen(waiting)) == (LOCKED_ON, OPEN)
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    assert (seen(by_hand), seen(waiting)) == (LOCKED_ON, OPEN)


async def test_hold_that_no_automation_will_end_is_listed(home, use):
    screen = await home.site.add(name="Bar")
    await use()
    await screen.action("close_up", tag="automation.gone")
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    assert home.report == r"- Bar: skipped (still closed by automation\.gone)"


async def test_it_never_relocks(home, use):
    screen = await home.site.add()
    await use()
    await home.set(NIGHT, "on")
    await screen.unlock()
    await home.at("03:00")
    assert seen(screen) == OPEN


@pytest.mark.parametrize(("always_unlock", "expected"), [(False, LOCKED_ON), (True, OPEN)])
async def test_what_was_locked_before_the_automation(home, hass, use, always_unlock, expected):
    screen = await home.site.add()
    await screen.lock()
    await use(**({"always_unlock": True} if always_unlock else {}))
    await start_automations(hass)
    assert seen(screen) == LOCKED_ON
    await home.set(NIGHT, "on")
    await home.set(NIGHT, "off")
    assert seen(screen) == expected


async def test_display_that_would_leave_the_network_is_left_on(home, use):
    screen = await home.site.add(name="Bar")
    screen.panel.parameters[0x10D3] = 1
    await use(switch_power=True)
    await home.set(NIGHT, "on")
    assert seen(screen) == LOCKED_ON
    assert home.report == (
        "- Bar: locked but left on, as it would leave the network. In its menu, change LAN POWER."
    )
