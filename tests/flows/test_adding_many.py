"""Chain scans, address lists and DHCP."""

import asyncio
import re

import pytest

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.flows.report import AddResult
from simulator import Fault, SimulatedDisplay
from tests.building import POLL, place_of
from tests.languages.files import ENGLISH


def report(result):
    """Return the displays that the report lists under each heading, by the heading's result."""
    assert result["reason"] == "report"
    placeholders = result["description_placeholders"]
    headings = {
        ENGLISH[f"common.report_{each}"].format(count=placeholders[f"{each}_count"]): each.value
        for each in AddResult
    }
    items = re.findall(r"^- \*\*(.*)\*\*\n  (.*)", placeholders["report"], re.MULTILINE)
    return {headings[heading]: names.replace("\\", "") for heading, names in items}


def offered(form):
    return [option["label"] for option in form["data_schema"].schema["displays"].config["options"]]


async def seen_by_dhcp(hass, panel, host):
    info = DhcpServiceInfo(host, "display", panel.mac.lower())
    return await hass.config_entries.flow.async_init(DOMAIN, context={"source": "dhcp"}, data=info)


@pytest.mark.parametrize(("wire", "step"), [("lan", "network_chain"), ("serial", "serial_chain")])
async def test_scan_pick_and_add(site, hass, wire, step):
    panels = [
        SimulatedDisplay(f, n) for f, n in (("X-UHD", 1), ("M551", 2), ("M751", 3), ("P401", 100))
    ]
    panels[2].pin = "9999"
    port = await getattr(site.wires, wire)(*panels)
    port.chain.inject(Fault.BUSY, Fault.LOST_REPLY)
    progress = []
    hass.bus.async_listen(
        "data_entry_flow_progress_update", lambda e: progress.append(e.data["progress"])
    )
    form = await site.submit(await site.open(step), **place_of(port))
    assert offered(form) == ["ID 1: X551UHD", "ID 2: M551", "ID 3: M751", "ID 100: P401"]
    assert sorted(progress) == [n / 100 for n in range(1, 101)]

    result = await site.submit(form, displays=["1", "2", "3"], pin="1234")
    assert report(result) == {"added": "ID 1", "unchecked": "ID 2", "wrong_pin": "ID 3"}
    await asyncio.sleep(120)
    await hass.services.async_call(DOMAIN, "lock", {"entity_id": "all"}, True)
    assert [panel.mode for panel in panels] == [2, 2, 0, 0]
    macs = [
        entry.data["mac"].replace(":", "") for entry in hass.config_entries.async_entries(DOMAIN)
    ]
    assert macs == [panel.mac.lower() for panel in panels[:2]]
    assert len([s for s in hass.states.async_all("sensor") if s.state.startswith("d4:92")]) == 2


async def test_mistakes_do_not_cost_the_scan(site):
    port = await site.wires.lan(SimulatedDisplay())
    form = await site.submit(await site.open("network_chain"), host="no host")
    assert form["errors"] == {"host": "invalid_host"}
    form = await site.submit(form, **place_of(port), first_id=9, last_id=8)
    assert form["errors"] == {"base": "no_answer"}
    await port.stop()
    form = await site.submit(form, **place_of(port))
    assert form["errors"] == {"base": "connection_refused"}
    await port.start()
    form = await site.submit(form, **place_of(port), last_id=2)
    for entered, errors in (
        ({"pin": "1"}, {"pin": "invalid_pin"}),
        ({"displays": []}, {"displays": "nothing_picked"}),
        ({"pin": "9999"}, {"pin": "wrong_pin"}),
    ):
        form = await site.submit(form, **entered)
        assert (form["step_id"], form["errors"]) == ("pick", errors)
    assert report(await site.submit(form, pin="1234")) == {"added": "ID 1"}
    again = await site.submit(await site.open("network_chain"), **place_of(port), last_id=2)
    assert again["reason"] == "chain_already_added"


async def test_scan_does_not_starve_a_display_and_can_be_cancelled(site, hass):
    screen = await site.add("X-UHD", settle=60)
    flows = hass.config_entries.flow
    form = await site.open("network_chain")
    await flows.async_configure(form["flow_id"], place_of(screen.port))
    screen.panel.mode = 2
    await asyncio.sleep(POLL + 2)
    assert screen.state() == "locked"
    asked = hass.loop.time()
    await screen.unlock()
    assert hass.loop.time() - asked < 2.5

    flows.async_abort(form["flow_id"])
    await asyncio.sleep(2)
    screen.chain.log.clear()
    await asyncio.sleep(POLL)
    assert {request.monitor_id for request in screen.chain.log} == {1}
    assert screen.port.connections_made == 2


async def test_list_reports_on_each_address(site):
    first = await site.wires.lan(SimulatedDisplay())
    await site.add(first.chain.displays[0], port=first, name="Foyer")
    for number, panel in (
        (2, SimulatedDisplay()),
        (3, SimulatedDisplay(monitor_id=5)),
        (4, SimulatedDisplay("M551")),
        (5, SimulatedDisplay(pin="9999")),
    ):
        await site.wires.lan(panel, host=f"127.0.0.{number}", port=first.port)
    silent = await site.wires.lan()
    form = await site.submit(await site.open("network_list"), hosts="127.0.0.0/16")
    assert form["errors"] == {"hosts": "too_many_addresses"}
    hosts = f"IP address\n127.0.0.1-6\n\n127.0.0.2;localhost\t127.0.0.1:{silent.port}"
    assert report(await site.submit(form, hosts=hosts, port=first.port, pin="1234")) == {
        "known": "127.0.0.1 = Foyer, localhost = Foyer",
        "added": "127.0.0.2, 127.0.0.3",
        "unchecked": "127.0.0.4",
        "wrong_pin": "127.0.0.5",
        "no_answer": f"127.0.0.6, 127.0.0.1:{silent.port}",
    }


async def test_two_names_of_one_new_display_add_it_once(site):
    port = await site.wires.lan(SimulatedDisplay())
    form = await site.open("network_list")
    result = await site.submit(form, hosts="localhost 127.0.0.1 127.0.0.2", port=port.port)
    rows = report(result)
    assert {rows["added"], rows["known"].partition(" = ")[0]} == {"localhost", "127.0.0.1"}
    assert port.connections_made <= 2


async def test_list_is_probed_in_parallel_with_a_bound(site):
    first = await site.wires.lan()
    others = [await site.wires.lan(host=f"127.0.0.{n}", port=first.port) for n in range(2, 71)]
    await site.submit(await site.open("network_list"), hosts="127.0.0.1-70", port=first.port)
    starts = [port.chain.log[0].time for port in (first, *others)]
    assert sum(start - min(starts) < 1 for start in starts) == 64


async def test_discovered_display_is_confirmed_then_added(site, hass):
    await site.wires.lan(panel := SimulatedDisplay(monitor_id=4), host="127.1.0.1", port=7142)
    form = await seen_by_dhcp(hass, panel, "127.1.0.1")
    assert (form["step_id"], panel.pins_received) == ("discovered", [])
    assert (await seen_by_dhcp(hass, panel, "127.1.0.1"))["reason"] == "already_in_progress"
    assert (await site.submit(form, pin="0000"))["errors"] == {"pin": "wrong_pin"}
    result = await site.submit(form, pin="1234")
    assert (result["type"], result["data"]["monitor_id"]) == (FlowResultType.CREATE_ENTRY, 4)


async def test_other_nec_device_is_not_shown(site, hass):
    await site.wires.lan(host="127.1.1.1", port=7142)
    assert (await seen_by_dhcp(hass, SimulatedDisplay(), "127.1.1.1"))["reason"] == "not_a_display"


async def test_ignored_display_stays_ignored_but_can_be_added(site, hass):
    port = await site.wires.lan(panel := SimulatedDisplay(), host="127.1.2.1", port=7142)
    ignore = {"unique_id": f"X551UHD_{panel.serial_number}", "title": "Ignored"}
    await hass.config_entries.flow.async_init(DOMAIN, context={"source": "ignore"}, data=ignore)
    assert (await seen_by_dhcp(hass, panel, port.host))["reason"] == "already_configured"
    assert (await site.add(panel, port=port)).state() == "unlocked"


@pytest.mark.parametrize(
    ("net", "family", "starting"), [(3, "X-UHD", False), (4, "X-UHD", True), (5, "P401", False)]
)
async def test_known_display_is_followed_with_its_chain(site, hass, net, family, starting):
    panels = [SimulatedDisplay(family), SimulatedDisplay(monitor_id=2)]
    port = await site.wires.lan(*panels, host=f"127.1.{net}.1", port=7142)
    screens = [await site.add(panel, port=port) for panel in panels]
    await port.stop()
    port.host = f"127.1.{net}.2"
    await port.start()
    if starting:
        panels[0].cut_mains()
        panels[0].restore_mains()
    assert (await seen_by_dhcp(hass, panels[0], port.host))["reason"] == "already_configured"
    await asyncio.sleep(3 * POLL)
    assert [screen.entry.data["host"] for screen in screens] == [port.host] * 2
    assert [await screen.action("lock") for screen in screens] == [("done", None)] * 2


async def test_entries_that_do_not_use_the_displays_own_address_stay_put(site, hass):
    panels = [SimulatedDisplay(), SimulatedDisplay(monitor_id=2), SimulatedDisplay()]
    device_server = await site.wires.lan(*panels[:2])
    screens = [await site.add(panel, port=device_server) for panel in panels[:2]]
    screens.append(await site.add(panels[2], port=await site.wires.serial(panels[2])))
    before = [dict(screen.entry.data) for screen in screens]
    for panel in panels:
        assert (await seen_by_dhcp(hass, panel, "127.1.6.1"))["reason"] == "already_configured"
    assert [screen.entry.data for screen in screens] == before
