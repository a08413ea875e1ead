"""From a pasted table of 30 displays to locked opening hours and the dashboard, in Chromium."""

import asyncio
from dataclasses import dataclass
from itertools import pairwise
import re
import time

import pytest

from .browser import expect, logged_in, move_home_to_hour
from .conftest import our_warnings
from harness import demo
from harness.api import until
from simulator import LanPort, SimulatedDisplay

pytestmark = pytest.mark.browser

# A wire on each line: its room, and the name and family of each display on it.
WIRES = [
    ("Lobby", {"Lobby display": "X-UHD"}),
    ("Lobby", {"Reception display": "M751"}),
    ("Canteen", {"Menu left": "X-UHD", "Menu middle": "M751", "Menu right": "X-UHD"}),
    ("Canteen", {"Canteen display": "C431"}),
    ("Corridor", {"Corridor display": "M551", "Lifts": "P401"}),
    ("Atrium", {f"Wall {letter}": "X-UHD" for letter in "ABCD"}),
    ("Café", {"Tea & *cake* | <b>2</b>": "MExx2"}),
    *((f"Room 1.{n}", {f"Meeting {n}": "M751"}) for n in range(1, 18)),
]
NOT_LOCKED = "sensor.all_displays_not_locked"
# A script that records every state that the page receives, however briefly it lasts.
WATCH = """async () => {
  const hass = document.querySelector("home-assistant").hass;
  window.seen = {};
  for (const [id, { state }] of Object.entries(hass.states))
    if (hass.entities[id]?.platform === "nec_display") seen[id] = [state];
  await hass.connection.subscribeEvents(
    ({ data }) => seen[data.entity_id]?.push(data.new_state?.state), "state_changed");
}"""


@dataclass
class Row:
    name: str
    room: str
    port: LanPort
    panel: SimulatedDisplay

    @property
    def cells(self):
        where = (self.port.host, self.port.port, self.panel.monitor_id)
        return [self.name, self.room, *map(str, where)]


@pytest.fixture(params=["newest", "oldest"])
def release(request):
    return request.param


@pytest.fixture
async def rows(wires):
    rows = []
    for number, (room, families) in enumerate(WIRES, 10):
        panels = [SimulatedDisplay(family, n) for n, family in enumerate(families.values(), 1)]
        port = await wires.lan(*panels, host=f"127.0.0.{number}")
        rows += [Row(name, room, port, panel) for name, panel in zip(families, panels, strict=True)]
    assert len(rows) == 30
    return rows


@pytest.fixture
async def user(instance, rows):
    instance.link()
    await instance.start()
    await instance.api.command("config/area_registry/create", name="Lobby")
    await move_home_to_hour(instance.api, 20)
    async with logged_in(instance, "config/integrations/dashboard") as user:
        yield user
    await instance.stop()


async def test_from_a_table_to_locked_opening_hours(instance, user, rows, release):
    began = time.monotonic()
    await user.start_adding("from a list or a spreadsheet")
    await paste_and_review(user, rows)
    await read_the_report(user)
    await set_opening_hours(user)
    await add_the_dashboard(user, rows)
    print(f"From Add integration to a locked building: {time.monotonic() - began:.0f} s")

    await check_names_and_areas(instance.api, rows)
    # These steps work Home Assistant's own pickers, which differ between releases.
    if release == "newest":
        await reload_and_change_options(user, instance.api, rows)
        await narrow_the_group(user, instance.api, "Atrium")
    assert our_warnings(instance) == []


async def paste_and_review(user, rows):
    lines = ["Screens, main building", "Name\tRoom\tIP address\tPort\tMonitor ID\tGateway IP"]
    lines += ["\t".join([*row.cells, "127.0.0.254"]) for row in rows]
    lines += ["Spare\tStore\t\t\t\t"]
    await user.page.locator("textarea").fill("\n".join(lines))
    await user.fill(pin=demo.PIN)
    await user.press("Submit")
    await user.see("Displays: 30", "review")
    await expect(user.page.locator("ha-markdown tbody td")).to_have_text(
        [cell for line, row in enumerate(rows, 3) for cell in (str(line), *row.cells)]
    )
    await user.text("Go back and change the table").scroll_into_view_if_needed()
    await user.see("33: Spare, Store", "review-end")
    assert not any(row.panel.pins_received for row in rows)
    await user.press("Submit")


async def read_the_report(user):
    await user.see("Added and ready: 28", "report")
    await user.see("and 23 more")
    await expect(user.page.get_by_text("not added")).to_have_count(0)
    # The M551 and the P401 cannot report their mode.
    await user.see("lock once to check the PIN: 2")


async def set_opening_hours(user):
    """Accept the offer to set up opening hours, with hours that are closed now."""
    await user.text("Set up opening hours").click()
    await expect(user.page.locator('input[name="name"]')).to_have_value("All displays")
    for field, (hour, minute) in zip(
        await user.page.locator("ha-selector-time").all(), ((7, 30), (18, 0)), strict=True
    ):
        for name, value in (("hours", hour), ("minutes", minute)):
            await field.locator(f'input[name="{name}"]').fill(str(value))
            await user.page.keyboard.press("Tab")
    await user.see("Closes at", "group")
    await user.press("Submit")
    await user.see("Add dashboard")
    await user.press("Skip and finish")


async def add_the_dashboard(user, rows):
    await user.go("config/lovelace/dashboards")
    await user.press("Add dashboard")
    await user.text("Every display at a glance").scroll_into_view_if_needed()
    await user.picture("add-dashboard")
    await user.text("NEC displays").click()
    await user.press("Create")
    await user.page.locator("#sidebar-panel-nec-displays").click()
    await expect(user.sentence).to_have_text("30 of 30 locked; opens at 07:30")
    assert [row.panel.mode for row in rows] == [min(2, r.panel.family.highest_mode) for r in rows]
    await expect(user.row("Tea & *cake* | <b>2</b>")).to_be_attached()
    await expect(user.page.locator(".reason")).to_have_text([re.compile("Buttons still work")])
    # The P401 counts twice: its buttons stay free, and it cannot report its mode.
    await user.see("2 only assumed")


async def check_names_and_areas(api, rows):
    areas = {a["area_id"]: a["name"] for a in await api.command("config/area_registry/list")}
    assert {
        device["serial_number"]: (device["name"], areas.get(device["area_id"]))
        for device in await api.command("config/device_registry/list")
        if device["serial_number"]
    } == {row.panel.serial_number: (row.name, row.room) for row in rows}


async def reload_and_change_options(user, api, rows):
    await user.go("config/integrations/integration/nec_display")
    await user.see("Canteen display", "entries")
    await user.page.evaluate(WATCH)

    for title in ("Canteen display", "All displays"):
        await user.press("Menu", user.entry(title))
        await user.entry(title).get_by_text("Reload", exact=True).click()
        await user.see("The integration was reloaded")

    await user.press("Configure", user.entry("Lobby display"))
    await user.switch("Keep locked")
    await user.text("Apply to other displays").click()
    await user.page.locator("ha-selector-device ha-picker-field").click()
    await user.pick("Corridor display")
    await user.see("Apply to all displays", "apply-to")
    await user.press("Submit")
    # The corridor's M551 has an option that the lobby's display lacks.
    await user.see("Options for the other displays", "for-others")
    await user.press("Submit")
    await user.press("Finish")
    assert await kept_locked(api) == {"Lobby display", "Corridor display"}

    await user.press("Configure", user.entry("Lobby display"))
    await user.text("Apply to other displays").click()
    await user.switch("Apply to all displays")
    await user.press("Submit")
    await user.see("Options for the other displays")
    await user.press("Submit")
    await user.press("Finish")
    assert await kept_locked(api) == {row.name for row in rows}

    async def all_are_back():
        states = await api.http("GET", "states")
        return not any(s["state"] == "unavailable" for s in states if s["entity_id"] in watched)

    watched = await user.page.evaluate("Object.keys(seen)")
    await until(all_are_back)
    # Wait for the first poll of a shared wire, which could still make an entity unknown.
    await asyncio.sleep(15)
    seen = await user.page.evaluate("seen")
    locks = {entity: states for entity, states in seen.items() if entity.startswith("lock.")}
    assert len(locks) == 31
    # Home Assistant itself shows every entity as unavailable while its entry is unloaded.
    assert {e: set(states) for e, states in locks.items()} == {
        e: {"locked", "unavailable"} for e in locks
    }
    assert {e: states for e, states in seen.items() if lost_its_value(states)} == {}
    print(f"Entities watched through the reloads: {len(seen)}")


async def narrow_the_group(user, api, area):
    await user.press("Configure", user.entry("All displays"))
    await user.press("Add target")
    await user.pick(area)
    await user.see("Leave it empty", "group-area")
    await user.press("Submit")
    await user.press("Finish")

    async def has_four():
        return (await api.attributes(NOT_LOCKED)).get("total") == 4

    await until(has_four)


def lost_its_value(states):
    shown = [state for state in states if state != "unavailable"]
    return any(before != after == "unknown" for before, after in pairwise(shown))


async def entry_ids(api):
    entries = await api.command("config_entries/get", domain="nec_display")
    return {entry["title"]: entry["entry_id"] for entry in entries}


async def kept_locked(api):
    """Return the displays whose options form has `keep_locked` on."""
    path, names = "config/config_entries/options/flow", set()
    for name, entry_id in (await entry_ids(api)).items():
        form = await api.http("POST", path, {"handler": entry_id})
        await api.http("DELETE", f"{path}/{form['flow_id']}")
        fields = (field for part in form["data_schema"] for field in part.get("schema", ()))
        if any(field["name"] == "keep_locked" and field["default"] for field in fields):
            names.add(name)
    return names
