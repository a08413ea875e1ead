"""The remote entity."""

import asyncio
from itertools import pairwise
import logging
import re

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component

from custom_components.nec_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.nec_display.protocol.remote_keys import KEYS
from simulator import FAMILIES, ON, Fault, SimulatedDisplay
from tests.building import LEARNING, POLL, fails_with

MENU, UP, DOWN, SET = 0x20, 0x15, 0x14, 0x23


async def add(site, family="X-UHD", *, reply="new", wire="lan", **options):
    panel = SimulatedDisplay(family)
    panel.remote_keys.reply = reply
    screen = await site.add(panel, port=await getattr(site.wires, wire)(panel), **options)
    await screen.enable("remote")
    return screen


async def send(screen, *keys, **data):
    await screen.call("remote", "send_command", command=list(keys), **data)


def pressed(screen):
    return [key for key, _ in screen.panel.remote_keys.pressed]


def gaps(screen):
    times = [request.time for request in screen.chain.log if request.text.startswith("C210")]
    return [after - before for before, after in pairwise(times)]


def on_set(screen, mode):
    """Make the remote's SET key change the security mode, as if it confirmed a menu choice."""

    def confirm(request):
        if request.text.startswith("C2100023"):
            screen.panel.mode = mode

    screen.chain.on_request = confirm


@pytest.mark.parametrize("family", FAMILIES)
async def test_enabled_only_where_a_manual_has_keys_and_none_is_pressed_to_learn(site, family):
    screen = await site.add(family, pin=None, settle=LEARNING)
    assert screen.entities["remote"].disabled is (family != "Exx8")
    assert screen.chain.texts("C210") == []


@pytest.mark.parametrize("reply", ["new", "old"])
async def test_the_whole_list_repeats_with_its_delay(site, reply):
    screen = await add(site, reply=reply)
    await send(screen, "Menu", " down ", num_repeats=2, delay_secs=2)
    await send(screen, "menu", num_repeats=0)
    assert screen.panel.remote_keys.pressed == [(MENU, 3), (DOWN, 3)] * 2
    assert gaps(screen) == pytest.approx([2.15] * 3, abs=0.2)


async def test_a_held_key_repeats_on_the_display_and_holds_up_the_next(site):
    screen = await add(site)
    await send(screen, "up", "down", hold_secs=2)
    assert screen.panel.remote_keys.pressed == [(UP, 20), (DOWN, 20)]
    assert gaps(screen) == pytest.approx([2.55], abs=0.2)


async def test_bad_input_sends_nothing(site):
    screen = await add(site)
    for keys in (("menu", "upp"), ("menu", ""), ("standby", "{x}")):
        with pytest.raises(HomeAssistantError, match="Item 2 of the list"):
            await send(screen, *keys)
    for timing in (
        {"num_repeats": 256},
        {"delay_secs": -1},
        {"delay_secs": "nan"},
        {"delay_secs": "inf"},
        {"hold_secs": 26},
    ):
        with fails_with("invalid_key_timing"):
            await send(screen, "menu", **timing)
    for key in ("power", "power_on", "standby"):
        with fails_with("power_key_held"):
            await send(screen, "up", key, hold_secs=1)
    for typed in ("1234", "1 2", "1,2,3,4", "upp", "hdmi_12"):
        with pytest.raises(HomeAssistantError) as caught:
            await send(screen, typed)
        assert ("each digit" in str(caught.value)) is typed.startswith("1")
    assert (screen.chain.texts("C210"), screen.panel.power) == ([], 1)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (Fault.LOST_REQUEST, "key_unconfirmed"),
        (Fault.LOST_REPLY, "key_unconfirmed"),
        (Fault.DISCONNECT, "key_unconfirmed"),
        (Fault.CORRUPT, "key_unconfirmed"),
        (Fault.BUSY, "key_refused"),
    ],
)
async def test_a_key_is_never_sent_twice_and_the_error_says_which(site, fault, reason):
    screen = await add(site)
    screen.chain.inject(None, fault, on="C210")
    with pytest.raises(HomeAssistantError, match="key 2 of 3") as caught:
        await send(screen, "menu", "down", "set")
    await asyncio.sleep(2 * POLL)
    assert caught.value.translation_key == reason
    assert screen.chain.texts("C210") == ["C210002003", "C210001403"]


async def test_a_doubled_reply_does_not_confirm_the_next_press(site):
    screen = await add(site)
    screen.chain.inject(Fault.DOUBLED, Fault.LOST_REQUEST, on="C210")
    with fails_with("key_unconfirmed"):
        await send(screen, "down", "down", delay_secs=0)


async def test_a_display_without_keys_one_in_standby_and_one_that_is_gone(site):
    screen = await add(site, reply=None)
    with fails_with("key_refused"):
        await send(screen, "menu")
    screen.panel.turn_off()
    with fails_with("key_asleep"):
        await send(screen, "menu")
    screen.panel.cut_mains()
    with fails_with("key_not_sent"):
        await send(screen, "menu")
    assert len(screen.chain.texts("C210")) == 1


async def test_two_lists_do_not_mix(site):
    screen = await add(site)
    await asyncio.gather(send(screen, "up", "up"), send(screen, "down", "down"))
    assert pressed(screen) == [UP, UP, DOWN, DOWN]


async def test_a_reload_ends_a_list(site):
    screen = await add(site)
    sending = asyncio.create_task(send(screen, "up", "down", delay_secs=20))
    await asyncio.sleep(3)
    await screen.reload()
    with fails_with("key_not_sent"):
        await sending
    assert pressed(screen) == [UP]


async def test_disabling_the_entity_ends_a_list(site, hass):
    screen = await add(site)
    sending = asyncio.create_task(send(screen, "up", "standby", delay_secs=10))
    await asyncio.sleep(3)
    registry, disabler = er.async_get(hass), er.RegistryEntryDisabler.USER
    registry.async_update_entity(screen.entity_id("remote"), disabled_by=disabler)
    with fails_with("key_not_sent"):
        await sending
    assert (pressed(screen), screen.panel.power) == ([UP], ON)


async def test_power_and_input_keys_keep_their_waits_and_show_at_once(site):
    screen = await add(site, "M551")
    await screen.call("remote", "turn_off")
    assert (screen.state("remote"), screen.state("screen"), screen.panel.power) == ("off", "off", 4)
    await send(screen, "power on", "HDMI-2", "volume_up")
    assert gaps(screen)[0] > 10
    await asyncio.sleep(POLL)
    await send(screen, "hdmi_1", "volume_up", "mute")
    shown = screen.attributes("screen")
    assert (shown["source"], shown["volume_level"], shown["is_volume_muted"]) == (
        "HDMI 1",
        0.22,
        True,
    )
    await send(screen, "power")
    assert screen.state("remote") == "off"
    await screen.call("remote", "turn_on")
    assert (screen.state("remote"), screen.panel.power) == ("on", 1)


async def test_the_power_key_toggles_once_when_its_reply_is_lost(site):
    screen = await add(site)
    screen.chain.inject(Fault.LOST_REPLY, on="C203D6")
    await send(screen, "power")
    assert (screen.panel.power, len(screen.chain.texts("C203D6"))) == (4, 1)
    screen.panel.cut_mains()
    with fails_with("key_unconfirmed"):
        await send(screen, "power")


async def test_an_area_is_switched_by_the_media_player_alone(site, hass):
    assert await async_setup_component(hass, "homeassistant", {})
    screen = await site.add("Exx8", pin=None)
    area = ar.async_get(hass).async_create("Lobby")
    dr.async_get(hass).async_update_device(screen.device.id, area_id=area.id)
    await hass.services.async_call("remote", "turn_off", {"area_id": area.id}, True)
    assert screen.panel.power == 1
    await hass.services.async_call("homeassistant", "toggle", {"area_id": area.id}, True)
    assert (screen.panel.power, screen.state("remote")) == (4, "off")


@pytest.mark.parametrize(("wire", "reply"), [("serial", "new"), ("lan", "old")])
async def test_digits_are_kept_nowhere(site, hass, caplog, wire, reply):
    screen = await add(site, wire=wire, reply=reply)
    for logger in ("custom_components.nec_display", "serialx"):
        caplog.set_level(logging.DEBUG, logger)
    check = asyncio.create_task(
        hass.services.async_call(
            "nec_display", "check_display", {"device_id": screen.device.id}, True, None, None, True
        )
    )
    screen.chain.late_by = 8
    screen.chain.inject(Fault.DOUBLED, None, Fault.LATE, on="C210")
    with pytest.raises(HomeAssistantError) as late:
        await send(screen, "7", "7", "7")
    with pytest.raises(HomeAssistantError) as whole:
        await send(screen, "7777")
    report = await check
    diagnostics = await async_get_config_entry_diagnostics(hass, screen.entry)
    ours = [r.getMessage() for r in caplog.records if r.name.startswith(("custom_", "serialx"))]
    kept = " ".join((*ours, json_dumps([report, diagnostics]), str(late.value), repr(late.value)))
    assert pressed(screen) == [0x0E] * 3
    assert re.search(r"None -> 'B (00)?C[23]10\*", kept)
    assert not re.search("C[23]10[0-9A-F]|Received b", kept, re.IGNORECASE)
    assert "77" not in str(whole.value)


@pytest.mark.parametrize("mode", [0, 2])
async def test_under_unlock_requires_pin_no_key_reaches_a_prompt_or_a_menu(site, mode):
    screen = await add(site, unlock_requires_pin=True)
    screen.panel.mode = mode
    refused = [*"0123456789", "menu", "option_menu", "home", "up", "down", "left", "right"]
    for key in (*refused, "set", "enter", "exit", "input", "auto"):
        assert key in KEYS
        with fails_with("menu_keys_refused"):
            await send(screen, "mute", key)
    assert pressed(screen) == []
    await send(screen, "mute", "hdmi_2")
    assert len(pressed(screen)) == 2


async def test_a_pause_of_codes_holds_for_digits_too(site):
    screen = await add(site, pin=None)
    for _ in range(5):
        with fails_with("wrong_code"):
            await screen.unlock(code="9999")
    with fails_with("codes_paused"):
        await send(screen, "1")
    await asyncio.sleep(61)
    await send(screen, "1")
    assert pressed(screen) == [0x08]


@pytest.mark.parametrize("after", [(), ("standby",)])
async def test_a_mode_that_keys_have_changed_shows_at_once(site, after):
    screen = await add(site)
    await screen.lock()
    events = screen.watch_events()
    on_set(screen, 0)
    await send(screen, "menu", *"1234", "set", *after)
    await asyncio.sleep(0.1)
    assert (screen.state(), events) == ("unlocked", ["unlocked_at_display"])


async def test_the_lock_is_assumed_during_a_list_and_read_back_if_that_is_stopped(site):
    screen = await add(site)
    await screen.lock()
    await send(screen, "up")
    assert (screen.state(), screen.attributes().get("assumed_state")) == ("locked", None)
    on_set(screen, 0)
    sending = asyncio.create_task(send(screen, "set", "exit", delay_secs=5))
    await asyncio.sleep(1)
    assert screen.attributes()["assumed_state"]
    sending.cancel()
    await asyncio.sleep(1)
    assert (screen.state(), pressed(screen)) == ("unlocked", [UP, SET])


async def test_a_lock_that_cannot_be_read_back_is_not_shown(site):
    screen = await add(site)
    await screen.lock()
    screen.chain.on_request = lambda r: r.text.startswith("C210") and screen.panel.cut_mains()
    await send(screen, "set")
    assert screen.state() == "unknown"


async def test_a_display_that_cannot_report_is_no_longer_shown_as_locked(site, caplog):
    screen = await add(site, "M551")
    await screen.lock()
    await send(screen, "volume_up")
    assert screen.state() == "locked"
    on_set(screen, 0)
    await send(screen, "set")
    assert (screen.state(), caplog.text.count("Lock it again")) == ("unknown", 1)
    await screen.reload()
    await asyncio.sleep(2 * POLL)
    assert (screen.state(), screen.panel.mode) == ("unknown", 0)
    await screen.lock()
    assert (screen.state(), screen.panel.mode) == ("locked", 2)


async def test_a_lock_does_not_wait_for_a_long_list(site):
    screen = await add(site)
    sending = asyncio.create_task(send(screen, "up", "down", delay_secs=20))
    await asyncio.sleep(2)
    await screen.lock()
    assert (screen.panel.mode, pressed(screen)) == (2, [UP])
    await sending


@pytest.mark.parametrize("family", ["P401", "M551", "X-UHD"])
async def test_a_key_that_was_certainly_not_taken_leaves_the_lock_as_it_was(site, caplog, family):
    screen = await add(site, family, reply=None)
    await screen.lock()
    before, events = (screen.state(), screen.attributes()), screen.watch_events()
    with fails_with("key_refused"):
        await send(screen, "menu", "set")
    assert (screen.state(), screen.attributes()) == before
    await screen.reload()
    assert (screen.state(), events, "Lock it again" in caplog.text) == ("locked", [], False)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [((None, Fault.BUSY), "turned down key 2"), ((Fault.LOST_REPLY,), "did not confirm key 1")],
)
async def test_a_list_that_fails_with_the_lock_unknown_says_to_lock_again(site, faults, cause):
    screen = await add(site, "P401")
    await screen.lock()
    screen.chain.inject(*faults, on="C210")
    with pytest.raises(HomeAssistantError, match=f"{cause}.*Lock it again"):
        await send(screen, "menu", "set")
    assert screen.state() == "unknown"


async def test_a_refusal_after_a_break_in_contact_proves_nothing(site):
    screen = await add(site, "P401", reply=None)
    await screen.lock()
    peer = screen.entry.runtime_data.display.peer
    screen.chain.on_request = lambda r: r.text.startswith("C210") and peer.note_miss("C31D")
    with fails_with("keys_left_lock_unknown"):
        await send(screen, "menu")
    assert screen.state() == "unknown"


async def test_a_refused_key_does_not_bring_back_a_lock_that_was_lifted_meanwhile(site):
    screen = await add(site, "P401", reply=None)
    await screen.lock()
    unlocking = []
    screen.chain.on_request = lambda r: (
        r.text.startswith("C210") and unlocking.append(asyncio.create_task(screen.unlock()))
    )
    with pytest.raises(HomeAssistantError, match="turned down"):
        await send(screen, "menu")
    await unlocking[0]
    assert (screen.state(), screen.panel.mode) == ("unlocked", 0)
