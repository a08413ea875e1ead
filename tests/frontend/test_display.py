"""The commands of one display's card: details, keypad, timers, check and a new PIN."""

import asyncio
from datetime import datetime

import pytest

from homeassistant.helpers import device_registry as dr, entity_registry as er

from .tabs import id_of, permit
from custom_components.nec_display.frontend.display import verdict_of
from simulator import SimulatedDisplay
from simulator.timers import DAILY, ENABLED, ONE_DATE, Slot
from tests.groups.groups import change_device
from tests.integration.test_remote import MENU, pressed


async def test_details_follow_the_display_and_addresses_are_for_administrators(
    site, hass, admin, guest
):
    screen = await site.add()
    full, plain = [
        await tab.subscribe("subscribe_display", display=id_of(screen)) for tab in (admin, guest)
    ]
    for_all = {
        "player": screen.entity_id("screen"),
        "inputs": screen.attributes("screen")["source_list"],
        "menu_hides_lock": False,
    }
    assert plain == [for_all | {"may_rename": False, "keypad": None, "enter_pin": None}]
    assert full == [
        for_all
        | {"may_rename": True, "keypad": "full", "check": {"needs_code": False}}
        | {"enter_pin": screen.entity_id("enter_pin")}
        | {"address": f"127.0.0.1:{screen.port.port}", "monitor_id": 1}
    ]
    permit(guest.user, read=[screen.lock_id])
    await asyncio.sleep(3)
    assert (len(full), plain[-1]["player"], plain[-1]["inputs"]) == (1, None, [])

    await hass.config_entries.async_unload(id_of(screen))
    await asyncio.sleep(3)
    assert full[1:] == [None]
    assert await admin.refusal("timers", display=id_of(screen)) == "not_loaded"


async def test_commands_that_a_user_may_not_use(site, guest):
    screen = await site.add()
    display = {"display": id_of(screen)}
    for_users = {"press_key": {"key": "mute"}, "timers": {}}
    for_admins = {"check": {"scope": "read"}, "store_pin": {"pin": "1234", "apply_to_others": True}}
    for name, fields in for_users.items():
        assert await guest.refusal(name, **display, **fields) == "unauthorized"
    permit(guest.user, control=[each.entity_id for each in screen.entities.values()])
    for name, fields in for_admins.items():
        assert await guest.refusal(name, **display, **fields) == "unauthorized"
    assert await guest.refusal("subscribe_inventory") == "unauthorized"
    permit(guest.user)
    for name, fields in (for_users | {"subscribe_display": {}}).items():
        assert await guest.refusal(name, **display, **fields) == "display_gone"
    assert pressed(screen) == []


async def test_keypad_gives_nobody_more_than_the_remote_entity_would(site, hass, admin, guest):
    screen = await site.add()
    screen.panel.remote_keys.reply = "new"
    remote, menu = screen.entity_id("remote"), {"display": id_of(screen), "key": "menu"}
    permit(guest.user, control=[screen.lock_id, remote])
    assert await guest.refusal("press_key", **menu) == "unauthorized"
    await admin.ask("press_key", **menu)
    await change_device(screen, disabled_by=dr.DeviceEntryDisabler.USER)
    er.async_get(hass).async_update_entity(remote, disabled_by=er.RegistryEntryDisabler.DEVICE)
    assert await admin.refusal("press_key", **menu) == "unauthorized"
    await change_device(screen, disabled_by=None)
    await screen.reload()
    await guest.ask("press_key", **menu)
    permit(guest.user, control=[screen.lock_id])
    assert await guest.refusal("press_key", **menu) == "unauthorized"
    er.async_get(hass).async_update_entity(remote, disabled_by=er.RegistryEntryDisabler.USER)
    assert await admin.refusal("press_key", **menu) == "unauthorized"
    assert pressed(screen) == [MENU, MENU]


async def test_display_that_asks_for_the_pin_asks_for_it_here_too(site, admin, caplog):
    panel = SimulatedDisplay(mode=2, pin="7391")
    screen = await site.add(panel, pin="7391", unlock_requires_pin=True)
    display = {"display": id_of(screen)}
    details = await admin.subscribe("subscribe_display", **display)
    assert (details[0]["keypad"], details[0]["check"]) == ("plain", {"needs_code": True})
    assert details[0]["enter_pin"] is None
    for key in ("menu", "7"):
        assert await admin.refusal("press_key", **display, key=key) == "menu_keys_refused"
    assert await admin.refusal("check", **display, scope="modes") == "check_needs_code"
    assert await admin.refusal("check", **display, scope="modes", code=8264) == "wrong_code"
    assert (pressed(screen), len(details)) == ([], 1)

    await admin.ask("check", **display, scope="standby", code="7391")
    await asyncio.sleep(2)
    checks = [each["check"] for each in details[1:]]
    steps = list(dict.fromkeys(check.get("step") for check in checks))
    assert steps == ["reading", "modes", "standby", None]
    progress = [check["progress"] for check in checks if "progress" in check]
    assert 0 < progress[0] < progress[-1] <= 1
    assert checks[-1]["verdict"] == ["locks_buttons", "reports_mode"]
    assert (checks[-1]["is_fine"], panel.mode) == (True, 2)
    assert not {"7391", "8264"} & set(caplog.text.replace("'", " ").split())


async def test_check_of_a_display_in_standby_is_not_fine(site, admin):
    screen = await site.add()
    await screen.sleep()
    await admin.ask("check", display=id_of(screen), scope="read")
    [details] = await admin.subscribe("subscribe_display", display=id_of(screen))
    assert (details["check"]["verdict"][0], details["check"]["is_fine"]) == (
        "stopped_asleep",
        False,
    )


@pytest.mark.parametrize(
    ("report", "verdict"),
    [
        ({}, ["answers"]),
        ({"settled": {"reports_mode": False}}, ["answers", "hides_mode"]),
        ({"settled": {"modes": ["off", "startup"]}}, ["locks_startup_only"]),
        ({"stopped_by": "no_security", "lacks_security": True}, ["no_security"]),
        ({"stopped_by": "superseded"}, ["interrupted"]),
        (
            {"stopped_by": "no_answer", "mode_put_back": False, "power_put_back": False},
            ["mode_not_put_back", "power_not_put_back", "lost_contact"],
        ),
    ],
)
def test_verdict(report, verdict):
    fine = {"settled": {}, "stopped_by": None, "lacks_security": False}
    assert verdict_of(fine | {"mode_put_back": True, "power_put_back": True} | report) == verdict


async def test_timers_that_were_set_in_the_menu(site, admin):
    old, new = await site.add(settle=0), await site.add("M751")
    old.panel.clock = datetime(2020, 1, 1)
    old.panel.slots[:2] = [
        Slot({1: (22, 0), 2: (1, 30)}, flags=DAILY | ENABLED),
        Slot({1: (9, 0), 2: (10, 0)}, flags=DAILY),
    ]
    week = await admin.ask("timers", display=id_of(old))
    day = {"events": [[90, False], [1320, True]], "spans": [[0, 90], [1320, 1440]]}
    assert week == {"days": [day] * 7, "others": [], "is_clock_wrong": True}

    new.panel.slots[0] = Slot({1: (7, 0)}, flags=ONE_DATE | ENABLED, date=(27, 1, 2))
    week = await admin.ask("timers", display=id_of(new))
    assert [(each["date"], each["turn_on"]) for each in week["others"]] == [("2027-01-02", "07:00")]
    assert week["days"] == [{"events": [], "spans": []}] * 7


async def test_new_pin_is_checked_and_stored(site, admin, caplog):
    refused, other, no_pin = [await site.add(pin=pin) for pin in ("1234", "1234", None)]
    for screen in (refused, other, no_pin):
        screen.panel.pin = "7391"
    await refused.action("lock")
    await asyncio.sleep(1)

    async def store(screen, pin):
        reply = await admin.ask("store_pin", display=id_of(screen), pin=pin, apply_to_others=True)
        return reply["is_saved"], reply["text"], len(screen.reauth_flows)

    # A wrong PIN leaves Home Assistant's own request for it open, and opens no other.
    assert await store(refused, "8264") == (False, "error.wrong_pin", 1)
    assert await store(no_pin, 82645) == (False, "error.invalid_pin", 0)
    for screen in (refused, no_pin):
        assert await store(screen, "7391") == (True, "abort.reauth_successful", 0)
    await asyncio.sleep(10)
    assert [screen.entry.data["pin"] for screen in (refused, other, no_pin)] == ["7391"] * 3
    assert refused.panel.mode == 2
    assert not {"7391", "8264", "82645"} & set(caplog.text.replace("'", " ").split())
