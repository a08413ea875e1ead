"""Faults that the soak found, each in its shortest form."""

import asyncio
from copy import deepcopy
from pathlib import Path
import shutil

from custom_components.nec_display.protocol import Pin
from custom_components.nec_display.storage import entry
from simulator import Fault, Quirks, SimulatedDisplay
from simulator.person import Person
from tests.building import LEARNING, POLL


async def test_guards_drops_what_a_write_on_the_wire_takes_away(site):
    screen = await site.add(SimulatedDisplay(mode=2), settle=LEARNING)
    screen.chain.inject(Fault.LATE, on="C21D")
    unlock = asyncio.create_task(screen.unlock())
    while screen.panel.mode:
        await asyncio.sleep(0.05)
    assert screen.attributes()["guards"] == "nothing"
    await unlock


async def test_backup_does_not_vouch_for_the_keys(site, hass, hass_storage):
    screen = await site.add("C431", settle=LEARNING, lock_keys=True)
    await screen.lock()
    await asyncio.sleep(5)
    backup = deepcopy(hass_storage)
    await screen.unlock()
    async with screen.down():
        hass_storage.update(backup)
        shutil.rmtree(Path(hass.config.cache_path()))
    assert Person(screen.panel).can_use_buttons
    assert screen.attributes()["guards"] == "nothing"


async def test_two_mode_display_does_not_keep_its_neighbours_modes(site):
    ours, neighbour = SimulatedDisplay("C431", 1, mode=1), SimulatedDisplay("X-UHD", 2, mode=2)
    port = await site.wires.serial(ours, neighbour)
    screen = await site.add(ours, port=port, settle=LEARNING)
    ours.monitor_id, neighbour.monitor_id = 2, 1
    await asyncio.sleep(2 * POLL)
    assert "wrong_display" in screen.issues
    ours.monitor_id, neighbour.monitor_id = 1, 2
    await asyncio.sleep(6 * POLL)
    assert screen.state() == "locked"
    assert await screen.action("lock") == ("done", None)
    assert (screen.state(), screen.reauth_flows) == ("locked", [])


async def test_error_from_standby_is_no_refusal_if_the_display_is_woken_just_after(site):
    panel = SimulatedDisplay("P401", quirks=Quirks(security_in_standby="error"))
    panel.start_time = 0
    screen = await site.add(panel, settle=LEARNING)
    await screen.sleep()
    screen.chain.on_request = lambda request: request.text.startswith("C21D") and panel.turn_on()
    await screen.action("lock")
    await asyncio.sleep(2 * POLL)
    assert (panel.mode, screen.reauth_flows) == (1, [])


async def test_unlock_that_is_done_does_not_come_back_with_the_lock_that_followed(site):
    screen = await site.add(SimulatedDisplay(mode=2), settle=LEARNING)
    unlock = asyncio.create_task(screen.action("unlock"))
    while screen.panel.mode:
        await asyncio.sleep(0.05)
    screen.chain.random_fault = lambda: Fault.LOST_REQUEST
    assert (await screen.action("lock"))[0] == "pending"
    assert await unlock == ("done", None)
    screen.panel.mode = 3
    screen.chain.random_fault = lambda: None
    await asyncio.sleep(4 * POLL)
    assert (screen.panel.mode, screen.state()) == (3, "locked")


async def test_switching_on_does_not_end_keep_locked(site):
    screen = await site.add(keep_locked=True, lock_mode="both")
    await screen.lock()
    screen.panel.mode = 1
    await screen.call("security_enable", "turn_on")
    await asyncio.sleep(POLL)
    assert screen.panel.mode == 3


async def test_crash_does_not_bring_back_a_lock_that_was_just_seen_gone(site, hass_storage):
    screen = await site.add(SimulatedDisplay(mode=2))
    screen.panel.mode = 0
    while screen.state() == "locked":
        await asyncio.sleep(0.1)
    await asyncio.sleep(0.1)
    screen.panel.turn_off()
    disk = deepcopy(hass_storage)
    async with screen.down():
        hass_storage.update(disk)
    assert screen.state() == "unlocked"


async def test_pin_that_is_offered_between_two_frames_does_not_cost_the_right_one(site, hass):
    screen = await site.add(SimulatedDisplay(mode=2), lock_mode="both")
    screen.panel.prompt = True

    def offer(request):
        if request.reply == "C31D0002":
            data = entry.offered(screen.entry.data, Pin("9999"))
            hass.config_entries.async_update_entry(screen.entry, data=data)

    screen.chain.on_request = offer
    assert await screen.action("lock") == ("done", None)
    assert (screen.panel.mode, screen.entry.data["pin"]) == (3, "1234")
