"""The `lock_keys` option, which locks the keys and remote of a display with no control lock."""

import asyncio
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
import shutil

import pytest

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from simulator import FAMILIES, SimulatedDisplay
from simulator.person import Person
from tests.building import LEARNING, POLL, fails_with

KEYS, REMOTE = 0x116A, 0x10D4


def locks_of(panel):
    return [panel.parameters[KEYS], panel.parameters[REMOTE]]


def offer(hass):
    """Return the repair issue that offers to turn `lock_keys` on, if there is one."""
    return ir.async_get(hass).async_get_issue("nec_display", "buttons_free")


async def test_keys_are_locked_and_put_back_exactly_across_restarts(site):
    screen = await site.add("C431", lock_keys=True, settle=0)
    panel = screen.panel
    panel.parameters[REMOTE] = 3
    for _ in range(2):
        await screen.lock()
        assert (locks_of(panel), screen.attributes()["guards"]) == ([2, 2], "both")
        await screen.reload()
    assert panel.saves
    await screen.set_options(lock_keys=False)
    await screen.unlock()
    assert (panel.mode, locks_of(panel), screen.attributes()["guards"]) == (0, [1, 3], "nothing")


@pytest.mark.parametrize(
    ("has", "guards"), [({0x00FB, 0x023F}, "both"), ({0x023F}, "startup"), (set(), "startup")]
)
async def test_whichever_op_codes_it_has_are_used(site, has, guards):
    old = {0x00FB: (0, 1), 0x023F: (3, 4)}
    others = {code: v for code, v in FAMILIES["P401"].parameters.items() if code not in old}
    family = replace(FAMILIES["P401"], parameters=others | {code: old[code] for code in has})
    screen = await site.add(SimulatedDisplay(family), lock_keys=True)
    before = dict(screen.panel.parameters)
    await screen.lock()
    assert screen.panel.parameters == before | {code: old[code][1] for code in has}
    assert screen.attributes()["guards"] == guards
    await screen.unlock()
    assert screen.panel.parameters == before


async def test_one_record_for_keys_and_remote_is_put_back_whole(site):
    panel = SimulatedDisplay(replace(FAMILIES["M751"], model="C501", highest_mode=1))
    panel.lock_record = before = bytes((1, 1, 0, 1, 5, 40, 1))
    screen = await site.add(panel, lock_keys=True)
    await screen.lock()
    assert panel.lock_record == bytes((2, 2)) + before[2:]
    await screen.reload()
    await screen.unlock()
    assert panel.lock_record == before


async def test_keys_of_a_display_with_a_control_lock_are_left_alone(site):
    screen = await site.add("M751", lock_keys=True)
    await screen.lock()
    assert screen.chain.texts("CA33") == []


async def test_keys_wait_for_a_sleeping_display_and_lift_no_prompt(site):
    screen = await site.add("P401")
    await screen.lock()
    await screen.set_options(lock_keys=True)
    await screen.sleep()
    assert await screen.action("lock") == ("pending", "asleep")
    await screen.wake()
    assert (screen.panel.parameters[0x023F], screen.panel.prompt) == (4, True)
    await screen.sleep()
    assert await screen.action("lock") == ("done", None)


async def test_keys_that_will_not_follow_are_reported_and_still_put_back(site):
    screen = await site.add("C431", lock_keys=True)
    screen.panel.ignored_opcodes.add(KEYS)
    with fails_with("keys_refused"):
        await screen.lock()
    assert (locks_of(screen.panel), screen.attributes()["guards"]) == ([1, 2], "startup")
    del screen.panel.parameters[REMOTE]
    assert await screen.action("unlock") == ("failed", "keys_refused")
    screen.panel.parameters[REMOTE] = 2
    await screen.unlock()
    assert locks_of(screen.panel) == [1, 1]


async def test_keys_that_are_freed_by_hand_are_no_longer_said_to_be_guarded(site):
    screen = await site.add("C431", lock_keys=True, settle=LEARNING)
    await screen.lock()
    await screen.select("unlocked", "key_lock")
    assert screen.attributes()["guards"] == "startup"


@pytest.mark.parametrize("freed", [KEYS, REMOTE])
@pytest.mark.parametrize(("keep_locked", "guards"), [(False, "startup"), (True, "both")])
async def test_keys_that_are_freed_at_the_panel_are_noticed(site, freed, keep_locked, guards):
    screen = await site.add("C431", lock_keys=True, keep_locked=keep_locked)
    await screen.lock()
    events = screen.watch_events()
    screen.panel.parameters[freed] = 1
    await asyncio.sleep(2 * POLL)
    assert (screen.attributes()["guards"], events) == (guards, ["unlocked_at_display"])
    assert (locks_of(screen.panel) == [2, 2]) is keep_locked


async def test_keys_are_no_way_round_the_code(site, hass):
    screen = await site.add("C431", lock_keys=True, unlock_requires_pin=True, settle=LEARNING)
    await screen.lock()
    screen.panel.mode = 0
    await asyncio.sleep(POLL)
    data = {"device_id": screen.device.id, "opcode": "10D4", "value": 1}
    for attempt in (
        screen.select("unlocked", "key_lock"),
        screen.call("security_enable", "turn_off"),
        hass.services.async_call("nec_display", "set_parameter", data, True),
    ):
        with fails_with("code_required"):
            await attempt
    assert screen.attributes()["code_format"]
    await screen.unlock(code="1234")
    assert locks_of(screen.panel) == [1, 1]


async def test_one_repair_offers_the_key_lock(site, hass):
    assert await async_setup_component(hass, "repairs", {})
    await site.add("M551")
    assert offer(hass) is None
    chosen, left = await site.add("C431", name="Canteen"), await site.add("P401")
    ir.async_ignore_issue(hass, "nec_display", "buttons_free", True)
    await asyncio.gather(chosen.reload(), left.reload())
    assert offer(hass).dismissed_version

    flows = repairs_flow_manager(hass)
    form = await flows.async_init("nec_display", data={"issue_id": "buttons_free"})
    (field,) = form["data_schema"].schema.values()
    assert {option["label"] for option in field.config["options"]} == {"Canteen", left.entry.title}
    form = await flows.async_configure(form["flow_id"], {"displays": []})
    assert form["errors"] == {"displays": "nothing_picked"}
    await flows.async_configure(form["flow_id"], {"displays": [chosen.entry.entry_id]})
    await asyncio.sleep(10)
    await chosen.lock()
    assert (locks_of(chosen.panel), left.entry.options) == ([2, 2], {})
    await left.reload()
    assert offer(hass)
    await hass.config_entries.async_remove(left.entry.entry_id)
    assert offer(hass) is None


async def test_repair_locks_the_keys_of_displays_that_are_locked_now(site, hass):
    assert await async_setup_component(hass, "repairs", {})
    screens = locked, _unlocked, unlocking, disabled = [await site.add("C431") for _ in range(4)]
    for screen in (locked, unlocking, disabled):
        await screen.lock()
    await unlocking.unplug()
    await unlocking.action("unlock")
    flows = repairs_flow_manager(hass)
    form = await flows.async_init("nec_display", data={"issue_id": "buttons_free"})
    chosen = [screen.entry.entry_id for screen in screens]
    await hass.config_entries.async_set_disabled_by(chosen[-1], ConfigEntryDisabler.USER)
    await flows.async_configure(form["flow_id"], {"displays": chosen})
    await asyncio.sleep(10)
    await unlocking.port.start()
    await asyncio.sleep(2 * POLL)
    assert (locked.state("protection"), Person(locked.panel).can_use_buttons) == ("locked", False)
    others = [(screen.panel.mode, locks_of(screen.panel)) for screen in screens[1:]]
    assert others == [(0, [1, 1]), (0, [1, 1]), (1, [1, 1])]


async def test_backup_does_not_show_the_keys_as_locked(site, hass, hass_storage):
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
