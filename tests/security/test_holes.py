"""The three options that close holes which the hardware leaves."""

import asyncio
from dataclasses import replace

import pytest

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.nec_display.security import executor
from simulator import FAMILIES, OFF, ON, Fault, Quirks, SimulatedDisplay
from tests.building import LEARNING, POLL, fails_with

KEYS, REMOTE = 0x116A, 0x10D4


def locks_of(panel):
    return [panel.parameters[KEYS], panel.parameters[REMOTE]]


def offer(hass):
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


@pytest.mark.parametrize("standby", ["busy", "silent", "error"])
@pytest.mark.parametrize("family", ["P401", "X-UHD", "M551"])
async def test_sleeping_display_is_woken_locked_and_put_back(site, family, standby):
    panel = SimulatedDisplay(family, quirks=Quirks(security_in_standby=standby))
    screen = await site.add(panel, wake_to_lock=True)
    await screen.sleep()
    assert await screen.action("lock") == ("done", None)
    assert (bool(panel.mode), panel.power, screen.state()) == (True, OFF, "locked")
    assert await screen.action("unlock") == ("pending", "asleep")
    assert len(screen.chain.texts("C203D6")) == 2


async def test_display_that_locks_asleep_or_is_locked_is_not_woken(site):
    obeys = SimulatedDisplay(quirks=Quirks(security_in_standby="answers"))
    screens = [await site.add(each, wake_to_lock=True) for each in (obeys, "P401", "M751")]
    await asyncio.gather(screens[1].lock(), screens[2].lock())
    for screen in screens:
        await screen.sleep()
        await screen.lock()
        assert (bool(screen.panel.mode), screen.chain.texts("C203D6")) == (True, [])


@pytest.mark.parametrize("after", [0.5, 1, 10, 29, 30.5, 32])
async def test_crash_does_not_leave_it_on(site, hass_storage, after):
    screen = await site.add(wake_to_lock=True)
    await screen.sleep()
    locking = asyncio.create_task(screen.action("lock"))
    await asyncio.sleep(after)
    disk = dict(hass_storage)
    async with screen.down():
        hass_storage.update(disk)
    await locking
    await asyncio.sleep(4 * POLL)
    assert (screen.panel.mode, screen.panel.power) == (2, OFF)


async def test_display_that_somebody_turns_off_meanwhile_is_owed_nothing(site):
    screen = await site.add(wake_to_lock=True)
    await screen.sleep()
    locking = asyncio.create_task(screen.lock())
    while not screen.panel.mode:
        await asyncio.sleep(0.05)
    screen.panel.turn_off()
    await locking
    await screen.wake()
    assert (screen.panel.power, screen.chain.texts("C203D6")) == (ON, ["C203D60001"])


async def test_owner_who_turns_it_on_meanwhile_keeps_it_on(site):
    screen = await site.add(wake_to_lock=True)
    await screen.sleep()
    locking = asyncio.create_task(screen.lock())
    await asyncio.sleep(10)
    await asyncio.gather(screen.call("screen", "turn_on"), locking)
    await asyncio.sleep(POLL)
    assert (screen.panel.mode, screen.panel.power) == (2, ON)


async def test_display_that_will_not_lock_awake_either_goes_back_to_sleep(site):
    screen = await site.add(wake_to_lock=True)
    await screen.select("both")
    await screen.unlock()
    await screen.sleep()
    screen.chain.inject(*[Fault.BUSY] * 20, on="C21D")
    assert (await screen.action("lock"))[0] == "pending"
    screen.chain.stop_injecting()
    await asyncio.sleep(10 * 60)
    assert (screen.panel.power, len(screen.chain.texts("C203D6"))) == (OFF, 2)
    await asyncio.sleep(7 * 60)
    assert (screen.panel.mode, screen.panel.power) == (2, OFF)


@pytest.mark.parametrize("family", ["P401", "M551"])
async def test_wrong_pin_lets_a_blind_display_be_kept_locked(site, family):
    screen = await site.add(family, read_by_wrong_pin=True, keep_locked=True, settle=POLL)
    panel, events = screen.panel, screen.watch_events()
    assert (screen.state(), screen.attributes().get("assumed_state")) == ("unlocked", None)
    assert panel.pin not in panel.pins_received
    await screen.lock()
    panel.mode = 0
    await asyncio.sleep(POLL + 5)
    assert (bool(panel.mode), events) == (True, ["unlocked_at_display"])

    await screen.sleep()
    panel.pins_received.clear()
    await asyncio.sleep(10 * POLL)
    assert panel.pins_received == []
    await screen.wake()
    await screen.lock()
    assert panel.pin not in panel.pins_received
    assert (screen.reauth_flows, screen.entry.data.get("pin_refused")) == ([], None)


@pytest.mark.parametrize(("family", "option"), [("M551", False), ("X-UHD", True)])
async def test_no_wrong_pin_is_sent_unasked_or_without_need(site, family, option):
    screen = await site.add(family, read_by_wrong_pin=option)
    await screen.lock()
    await asyncio.sleep(10 * POLL)
    assert screen.panel.wrong_pins == 0


async def test_wrong_pin_that_becomes_the_right_one_opens_nothing(site, monkeypatch):
    guesses = iter((1234, 4821))
    monkeypatch.setattr(executor, "randbelow", lambda _: next(guesses))
    screen = await site.add(SimulatedDisplay("M551", mode=3), read_by_wrong_pin=True)
    screen.panel.pin = "4821"
    screen.panel.pins_received.clear()
    await asyncio.sleep(10 * POLL)
    assert (screen.panel.mode, screen.panel.pins_received) == (3, ["4821"])
    assert (len(screen.reauth_flows), screen.attributes()["assumed_state"]) == (1, True)


@pytest.mark.parametrize("option", ["wake_to_lock", "read_by_wrong_pin"])
async def test_options_that_need_a_stored_pin_say_so(site, option):
    screen = await site.add(pin=None)
    assert (await screen.set_options(**{option: True}))["errors"] == {"base": "needs_stored_pin"}
