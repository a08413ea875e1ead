"""The feed of displays and groups: what it claims, to whom, and when it sends."""

import asyncio

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import CoreState
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import entity_registry as er, issue_registry as ir

from .tabs import AT_ONCE, FULL_UPDATE, id_of, permit
from custom_components.nec_display.storage.store import RecordStore
from simulator import Fault, SimulatedDisplay
from tests.building import POLL
from tests.flows.test_wrong_display import put
from tests.groups.groups import change_device, change_lock, set_default_code

LOCKED = ("locked", "safe", [], [])
UNLOCKED = ("unlocked", "alarm", [], ["unlocked"])
NOT_LOADED = ("not_loaded", "alarm", [], ["not_loaded"])


async def test_one_change_sends_one_row(site, hass, admin):
    feed = await admin.feed()
    [first] = feed.messages
    assert (first["groups"], first["walls"], feed.rows) == ([], [], {})
    assert (first["attention_order"][0], len(first["version"])) == ("open", 16)

    bar, cafe = await site.add(name="Bar"), await site.add(settle=POLL)
    assert await feed.row(bar) == {
        "id": id_of(bar),
        "device_id": bar.device.id,
        "lock": bar.lock_id,
        "name": "Bar",
        "area_id": None,
        "model": "X551UHD",
        "status": "unlocked",
        "tone": "alarm",
        "attention": ["unlocked"],
        "marks": [],
        "faults": [],
        "is_locked": False,
        "is_lockable": True,
        "may_control": True,
        "code": {},
        "player": bar.entity_id("screen"),
        "identify": bar.entity_id("identify"),
        "can_tile": False,
    }
    feed.messages.clear()
    hass.states.async_set("light.other", "on")
    await asyncio.sleep(POLL)
    assert feed.messages == []
    bar.panel.mode = 2
    await asyncio.sleep(POLL)
    assert [(list(each), list(each["displays"])) for each in feed.messages] == [
        (["displays"], [id_of(bar)])
    ]
    assert (await feed.look(bar), feed.rows[id_of(bar)]["is_locked"]) == (LOCKED, True)

    await change_lock(bar, new_entity_id="lock.renamed")
    await change_device(bar, name_by_user="Pub")
    row = await feed.row(bar)
    assert (row["lock"], row["name"], row["is_locked"]) == ("lock.renamed", "Pub", True)
    await hass.config_entries.async_remove(id_of(cafe))
    await asyncio.sleep(AT_ONCE)
    assert feed.messages[-1] == {"displays": {id_of(cafe): None}}

    listeners = hass.bus.async_listeners()["state_changed"]
    admin.close()
    assert hass.bus.async_listeners().get("state_changed", 0) == listeners - 1


async def test_what_a_lock_is_worth(site, admin):
    full, startup, old, assumed = [
        await site.add(family, settle=0) for family in ("X-UHD", "C431", "P401", "M551")
    ]
    plain = await site.add("Exx8", pin=None)
    feed = await admin.feed()
    assert await feed.look(full) == UNLOCKED
    assert await feed.look(assumed) == ("unconfirmed", "alarm", [], ["unconfirmed"])
    assert await feed.look(plain) == ("no_security", "neutral", [], [])
    assert not feed.rows[id_of(plain)]["is_lockable"]

    for screen in (full, startup, old, assumed):
        await screen.lock()
    assert await feed.look(full) == LOCKED
    assert await feed.look(startup) == ("startup_only", "caution", [], ["buttons_free"])
    assert await feed.look(old) == ("startup_only", "caution", ["assumed"], ["buttons_free"])
    assert await feed.look(assumed) == ("assumed", "caution", [], [])
    await assumed.unlock()
    assert await feed.look(assumed) == ("unlocked", "alarm", ["assumed"], ["unlocked"])


async def test_free_buttons_need_attention_until_the_owner_ignores_the_repair(site, hass, admin):
    screen, feed = await site.add("C431"), await admin.feed()
    assert await feed.look(screen) == UNLOCKED
    await screen.lock()
    assert await feed.look(screen) == ("startup_only", "caution", [], ["buttons_free"])
    ir.async_ignore_issue(hass, "nec_display", "buttons_free", ignore=True)
    assert await feed.look(screen) == ("startup_only", "caution", [], [])


async def test_lock_that_has_not_landed_is_never_shown_as_locked(site, admin):
    screen, feed = await site.add(), await admin.feed()
    screen.chain.inject(*[Fault.BUSY] * 50, on="C21D")
    locking = asyncio.create_task(screen.action("lock"))
    assert await feed.look(screen) == ("unlocked", "alarm", ["locking", "assumed"], [])
    assert await locking == ("pending", "busy")
    assert await feed.look(screen) == ("pending", "caution", [], ["pending"])
    screen.chain.stop_injecting()
    await screen.sleep()
    assert await feed.look(screen) == ("pending", "caution", ["standby"], ["asleep"])
    await screen.unplug()
    assert await feed.look(screen) == ("unreachable", "alarm", ["lock_pending"], ["unreachable"])
    await put(screen, SimulatedDisplay())
    assert (await feed.look(screen))[3] == ["wrong_display"]
    rows = [each["displays"][id_of(screen)] for each in feed.messages]
    assert not any(row["is_locked"] or row["tone"] == "safe" for row in rows)


async def test_locked_display_that_is_asked_to_unlock_or_goes_silent(site, admin):
    screen, feed = await site.add(SimulatedDisplay(mode=2)), await admin.feed()
    await screen.unplug()
    assert await feed.look(screen) == ("unreachable", "alarm", [], ["unreachable"])
    assert not feed.rows[id_of(screen)]["is_locked"]
    await screen.action("unlock")
    assert (await feed.look(screen, FULL_UPDATE))[2] == ["unlocking"]


async def test_pins_and_codes(site, admin):
    refused, asking = await site.add(settle=0), await site.add(unlock_requires_pin=True, settle=0)
    no_pin = await site.add(SimulatedDisplay(mode=2), pin=None)
    feed = await admin.feed()
    assert await feed.look(no_pin) == LOCKED
    assert feed.rows[id_of(no_pin)]["code"] == {"lock": "no_pin", "unlock": "no_pin"}
    set_default_code(no_pin, "1234")
    assert (await feed.row(no_pin))["code"] == {}

    refused.panel.pin = "9999"
    await refused.action("lock")
    assert await feed.look(refused) == ("pending", "caution", [], ["needs_pin"])
    assert feed.rows[id_of(refused)]["code"] == {"lock": "pin_refused", "unlock": "pin_refused"}

    assert feed.rows[id_of(asking)]["code"] == {}
    await asking.lock()
    assert (await feed.row(asking))["code"] == {"unlock": "option"}
    await asking.unplug()
    assert (await feed.row(asking))["code"] == {"unlock": "option"}


async def test_faults_show_without_their_sensor(site, admin):
    screen = await site.add(SimulatedDisplay(mode=2))
    er.async_get(site.hass).async_update_entity(
        screen.entity_id("problem"), disabled_by=er.RegistryEntryDisabler.USER
    )
    feed = await admin.feed()
    screen.panel.diagnosis = [0x80, 0xA1, 0xB0]
    row = await feed.row(screen, 300 + 2 * POLL + FULL_UPDATE)
    assert row["faults"] == ["fan_1", "overheated_dimmed"]
    assert row["attention"] == ["overheating", "fault"]


async def test_opening_hours_decide_whether_unlocked_is_a_problem(home, admin):
    screen, no_pin = await home.site.add(), await home.site.add(pin=None)
    group = await home.group()
    feed = await admin.feed()
    assert await feed.look(screen) == ("unlocked", "neutral", [], [])
    assert await feed.look(no_pin) == ("unlocked", "neutral", [], ["needs_pin"])
    assert feed.latest("groups") == [
        {
            "id": id_of(group),
            "name": "Office",
            "lock": group.lock_id,
            "members": [id_of(each) for each in sorted((screen, no_pin), key=lambda s: s.lock_id)],
            "closed": False,
            "next_change": "2026-12-21T21:00:00+00:00",
            "paused": False,
            "switch": group.entity_id("follow_hours"),
            "is_weekly": True,
        }
    ]
    await home.at("21:00", wait=5)
    assert (await feed.look(screen), feed.latest("groups")[0]["closed"]) == (LOCKED, True)
    assert await feed.look(no_pin) == ("unlocked", "alarm", [], ["open", "needs_pin"])

    # A group that is open does not excuse a display that another one has closed.
    await home.group("Late", closes_at="23:00")
    await screen.unlock()
    assert await feed.look(screen) == ("unlocked", "alarm", [], ["open"])
    await change_lock(no_pin, disabled_by=er.RegistryEntryDisabler.USER)
    assert await feed.look(no_pin) == ("disabled", "alarm", [], ["not_loaded"])

    await group.call("follow_hours", "turn_off")
    assert await feed.look(screen) == ("unlocked", "neutral", [], [])
    assert await feed.look(no_pin) == ("disabled", "neutral", [], [])
    assert [each["paused"] for each in feed.latest("groups")] == [True, False]


async def test_close_up_makes_an_unlocked_display_urgent(site, admin):
    screen, feed = await site.add(pin=None), await admin.feed()
    assert await feed.look(screen) == UNLOCKED
    await screen.action("close_up", tag="night")
    assert (await feed.look(screen, FULL_UPDATE))[3] == ["open", "needs_pin"]


async def test_reload_keeps_the_row_unless_it_fails(site, hass, admin, monkeypatch):
    screen = await site.add(SimulatedDisplay(mode=2))
    feed, load = await admin.feed(), RecordStore.async_load

    async def load_slowly(store):
        await asyncio.sleep(2)
        await load(store)

    monkeypatch.setattr(RecordStore, "async_load", load_slowly)
    await screen.reload()
    assert await feed.look(screen) == LOCKED
    assert "not_loaded" not in {each["displays"][id_of(screen)]["status"] for each in feed.messages}

    async def fail(_store):
        await asyncio.sleep(2)
        raise ConfigEntryNotReady

    monkeypatch.setattr(RecordStore, "async_load", fail)
    await hass.config_entries.async_reload(id_of(screen))
    assert await feed.look(screen) == NOT_LOADED
    await hass.config_entries.async_set_disabled_by(id_of(screen), ConfigEntryDisabler.USER)
    assert await feed.look(screen) == ("disabled", "neutral", [], [])


async def test_nothing_is_claimed_at_the_start_until_the_display_answers(home, hass, admin):
    screen = await home.site.add(SimulatedDisplay(mode=2))
    await home.stop()
    screen.panel.mode, screen.panel.reply_delay = 0, 0.4
    hass.set_state(CoreState.starting)
    feed = await admin.feed()
    assert await feed.look(screen) == NOT_LOADED
    await home.start()
    assert await feed.look(screen, 0.3) == ("unconfirmed", "alarm", [], [])
    assert await feed.look(screen, POLL) == UNLOCKED
    rows = [each["displays"][id_of(screen)] for each in feed.messages]
    assert not any(row["is_locked"] or row["tone"] == "safe" for row in rows)
    hass.set_state(CoreState.running)


async def test_a_user_sees_and_gets_only_what_is_permitted(home, guest):
    mine, shown, hidden = [await home.site.add(settle=0) for _ in range(3)]
    group = await home.group()
    feed = await guest.feed()
    controls = ("may_control", "player", "identify")
    assert (len(feed.rows), feed.latest("groups")[0]["switch"]) == (3, None)
    assert not any(row[key] for row in feed.rows.values() for key in controls)
    assert "127.0.0.1" not in str(feed.messages)

    permit(guest.user, read=[shown.lock_id, group.lock_id], control=[mine.lock_id])
    await asyncio.sleep(FULL_UPDATE)
    rows = {key: [row[control] for control in controls] for key, row in feed.rows.items()}
    assert rows == {id_of(mine): [True, None, None], id_of(shown): [False, None, None]}
    assert set(feed.latest("groups")[0]["members"]) == rows.keys()
    feed.messages.clear()
    await hidden.lock()
    await asyncio.sleep(AT_ONCE)
    assert feed.messages == []

    # The hours of a group that the user cannot see still decide what is urgent.
    permit(guest.user, control=[mine.lock_id])
    await home.at("21:00", wait=5)
    await mine.unlock()
    assert ((await feed.look(mine))[3], feed.latest("groups")) == (["open"], [])
