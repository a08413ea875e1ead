"""Opening hours in the group form, and the offer to set them up."""

import asyncio

import pytest

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import area_registry as ar, entity_registry as er

from .home import HOURS, LOCKED_ON, OPEN, seen
from simulator import SimulatedDisplay
from tests.building import suggested
from tests.groups.groups import Group

SHOP, ALARM = "schedule.shop", "alarm_control_panel.office"


@pytest.mark.parametrize(
    ("entered", "field", "error"),
    [
        ({"opens_at": "08:00"}, "closes_at", "time_missing"),
        ({"closes_at": "08:00"}, "opens_at", "time_missing"),
        ({"opens_at": "08:00", "closes_at": "8:00:00"}, "closes_at", "times_equal"),
        (HOURS | {"open_days": []}, "open_days", "no_open_days"),
        ({"open_days": ["mon"]}, "open_days", "days_without_times"),
        (HOURS | {"open_when": SHOP}, "open_when", "hours_given_twice"),
        ({"open_when": SHOP, "closed_when": [SHOP]}, "closed_when", "opens_and_closes"),
        ({"open_when": ALARM}, "open_when", "alarm_cannot_open"),
        ({"open_when": "sensor.heat"}, "open_when", "not_on_or_off"),
        ({"closed_when": ["sensor.away"]}, "closed_when", "not_on_or_off"),
        ({"closed_when": ["schedule.gone"]}, "closed_when", "entity_not_found"),
        ({"switch_power": True}, "opens_at", "hours_missing"),
        ({"leave_out": ["lock.door"]}, "leave_out", "not_a_group_member"),
    ],
)
async def test_bad_hours_are_refused_and_nothing_is_lost(site, hass, entered, field, error):
    states = {SHOP: "on", ALARM: "disarmed", "sensor.heat": "20", "sensor.away": "unavailable"}
    for entity_id, state in states.items():
        hass.states.async_set(entity_id, state)
    form = await site.submit(await site.open("group"), name="Office", **entered)
    assert form["errors"] == {field: error}
    assert suggested(form) == {"name": "Office", **entered}


async def test_hours_cannot_depend_on_themselves(home):
    first = await home.group("First")
    second = await home.group("Second", open_when=first.entity_id("open"))
    for entity_id in (first.entity_id("open"), second.entity_id("open")):
        form = await first.set_options(name="First", closed_when=[entity_id])
        assert form["errors"] == {"closed_when": "hours_depend_on_themselves"}
    await home.at("21:00", wait=5)
    assert second.state("open") == "off"


async def test_form_shows_what_was_saved(home, hass):
    signage = await home.site.add()
    hass.states.async_set(ALARM, "disarmed")
    entered = {
        "leave_out": [signage.lock_id],
        "skip_unlockable": False,
        "open_days": ["mon", "sat"],
        "opens_at": "18:00:00",
        "closes_at": "02:00:00",
        "closed_when": [ALARM],
        "switch_power": True,
        "unlock_at_opening": False,
        "relock_after": 0,
        "notify": ["notify.phone"],
    }
    group = await home.group(**entered)
    er.async_get(hass).async_update_entity(signage.lock_id, new_entity_id="lock.signage")
    form = await hass.config_entries.options.async_init(group.entry.entry_id)
    assert suggested(form) == entered | {
        "name": "Office",
        "displays": {},
        "leave_out": ["lock.signage"],
    }


async def test_group_whose_area_was_deleted_warns_before_it_takes_all_displays(home, hass):
    screen, _ = await home.site.add(), await home.site.add()
    group = await home.group(target={"area_id": await home.area("Lobby", screen)})
    ar.async_get(hass).async_delete("lobby")
    form = await group.set_options(name="Office", **HOURS)
    assert (form["errors"], group.total) == ({"displays": "displays_deleted"}, 0)
    await hass.config_entries.options.async_configure(form["flow_id"], suggested(form))
    await asyncio.sleep(1)
    assert group.total == 2


async def test_half_a_minute_is_not_never(home):
    assert (await home.group(relock_after=0.5)).entry.options["relock_after"] == 1


async def add_two(site):
    port = await site.wires.lan(SimulatedDisplay(monitor_id=1), SimulatedDisplay(monitor_id=2))
    form = await site.open("network_chain")
    found = await site.submit(form, host=port.host, port=port.port)
    return await site.submit(found, pin="1234"), port.chain.displays


async def test_adding_displays_ends_by_offering_opening_hours(home, hass):
    site, flows = home.site, hass.config_entries.flow
    report, (office, signage) = await add_two(site)
    offer = await flows.async_configure(report["next_flow"][1])
    assert offer["description_placeholders"] == report["description_placeholders"]
    form = await site.submit(offer, next_step_id="group")
    assert suggested(form)["name"] == "All displays"

    refused = await site.submit(form, **suggested(form))
    assert refused["errors"] == {"base": "hours_not_given"}

    signage.mode = 2
    left_out = hass.states.async_entity_ids("lock")[1:]
    result = await site.submit(form, **suggested(form), **HOURS, leave_out=left_out)
    assert result["description"] == "group"
    await home.at("21:00")
    assert (office.mode, Group(hass, result["result"]).total) == (2, 1)
    assert seen(later := await site.add()) == LOCKED_ON
    await home.at("08:00")
    assert (office.mode, signage.mode, seen(later)) == (0, 2, OPEN)

    report, _ = await add_two(site)
    assert "next_flow" not in report


async def test_offer_is_made_for_displays_outside_the_hours_and_can_be_declined(home, site, hass):
    await home.group(target={"entity_id": (await site.add()).lock_id})
    report, _ = await add_two(site)
    result = await site.submit({"flow_id": report["next_flow"][1]}, next_step_id="no_hours")
    await asyncio.sleep(1)
    assert (result["type"], result["reason"]) == (FlowResultType.ABORT, "no_hours")
    assert hass.config_entries.flow.async_progress() == []


async def test_relock_may_take_a_whole_day(home):
    assert (await home.group(relock_after=1440)).entry.options["relock_after"] == 1440


async def test_no_days_and_no_times_is_a_group_without_hours(site):
    result = await site.submit(await site.open("group"), name="Office", open_days=[])
    assert result["type"] is FlowResultType.CREATE_ENTRY


async def test_entity_without_a_state_is_accepted_only_if_it_can_be_on_and_off(site, hass):
    er.async_get(hass).async_get_or_create("schedule", "test", "1", suggested_object_id="shop")
    hass.states.async_set("switch.odd", "half")
    form = await site.submit(await site.open("group"), name="Office", open_when="switch.odd")
    assert form["errors"] == {"open_when": "not_on_or_off"}
    result = await site.submit(form, name="Office", open_when=SHOP)
    assert result["type"] is FlowResultType.CREATE_ENTRY
