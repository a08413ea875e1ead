"""Upgrade a home from the first release to the working tree, and check that nothing is lost."""

import json

import pytest

from .conftest import our_warnings
from .home import STARTUP
from custom_components.nec_display.blueprints.folder import SHIPPED

pytestmark = [pytest.mark.night, pytest.mark.timeout(1800)]

ENTRY = ("unique_id", "title", "data", "options", "disabled_by")
ENTITY = ("entity_id", "unique_id", "id", "device_id", "config_entry_id", "disabled_by")
DEVICE = ("id", "identifiers", "connections", "name", "model", "serial_number", "sw_version")


def registered(instance):
    """Return our entries, entities and devices, from a Home Assistant that has stopped."""

    def rows(file, name, fields):
        stored = json.loads((instance.folder / ".storage" / f"core.{file}").read_text())
        ours = (row for row in stored["data"][name] if '"nec_display"' in json.dumps(row))
        return {row[fields[0]]: [row[field] for field in fields] for row in ours}

    return (
        rows("config_entries", "entries", ENTRY),
        rows("entity_registry", "entities", ENTITY),
        rows("device_registry", "devices", DEVICE),
    )


async def without_a_state(api):
    """Return the entities that are unavailable, or that nothing provides any more."""
    states = await api.http("GET", "states")
    return {state["entity_id"] for state in states if state["state"] == "unavailable"}


async def test_upgrade_keeps_everything(released_home, instance):
    home = released_home
    panels, unavailable = home.panels(), await without_a_state(home.api)
    async with home.down():
        entries, entities, devices = registered(instance)
        home.install_working_tree()
        for screen in home.screens:
            screen.panel.pins_received.clear()
    await home.until_polled()

    # The first release stored no closing, so the blueprint locks again. That lock stays pending on
    # the displays in standby, unless they cannot report their mode and are assumed to be locked.
    reporting = (screen for screen in home.scheduled if "CA0C02" in screen.panel.family.commands)
    asleep = dict.fromkeys((home.pending, *reporting), "locking")
    shown = asleep | {home.half_locked: "unlocked"}
    await home.until_shown(dict.fromkeys(home.screens, "locked") | shown)
    assert home.panels() == panels
    for screen in home.assumed:
        attributes = await home.api.attributes(screen.lock)
        assert (attributes["assumed_state"], screen.panel.pins_received) == (True, [])
    assert (await home.api.attributes(home.half_locked.lock))["guards"] == "startup"
    assert (home.half_locked.mode, await home.alerted()) == (STARTUP, [])
    issues = (await home.api.command("repairs/list_issues"))["issues"]
    assert [i["issue_id"] for i in issues if i["domain"] == "nec_display"] == ["buttons_free"]

    home.pending.panel.turn_on()
    await home.until_shown({home.pending: "locked"})
    assert home.pending.mode == home.pending.locked_mode

    # The new blueprint opens what the released one closed, and the options and PINs still hold.
    copy = instance.folder / "blueprints" / "automation" / "nec_display" / "lock_on_schedule.yaml"
    assert copy.read_bytes() == (SHIPPED / copy.name).read_bytes()
    await home.turn_schedule(closed=False)
    by_hand = [screen.lock for screen in (home.pending, home.half_locked, *home.assumed)]
    await home.api.call("nec_display.unlock", entity_id=by_hand)
    await home.until_shown({s: "locked" if s.needs_code else "unlocked" for s in home.screens})
    assert home.panels() == {
        s.lock: (s.locked_mode if s.needs_code else s.unlocked_mode, True, False)
        for s in home.screens
    }
    assert await home.lock(*home.screens) == ["done"] * len(home.screens)
    for screen in home.screens:
        assert (screen.mode, screen.panel.wrong_pins) == (screen.locked_mode, 0)

    await home.until_polled()
    assert await without_a_state(home.api) <= unavailable
    await instance.stop()
    entries_now, entities_now, devices_now = registered(instance)
    assert len(entries) == len(devices) == len(home.screens) < len(entities)
    assert (entries_now, devices_now) == (entries, devices)
    assert {entity_id: entities_now.get(entity_id) for entity_id in entities} == entities
    assert our_warnings(instance) == []
