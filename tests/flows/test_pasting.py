"""Adding displays from a pasted table, with names and areas, even if they share a serial number."""

import asyncio

import pytest

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er

from .test_adding_many import report, seen_by_dhcp
from custom_components.nec_display.const import DOMAIN
from simulator import SimulatedDisplay
from tests.building import LEARNING, POLL, Screen, place_of, suggested
from tests.languages.files import ENGLISH


async def paste(site, text, **entered):
    form = await site.submit(await site.open("network_list"), hosts=text, pin="1234", **entered)
    return report(await site.submit(form) if form.get("step_id") == "review" else form)


def building(hass):
    """Return each display's name and area, by its serial number."""
    areas = {area.id: area.name for area in ar.async_get(hass).async_list_areas()}
    return {
        device.serial_number: (device.name_by_user or device.name, areas.get(device.area_id))
        for entry in hass.config_entries.async_entries(DOMAIN)
        for device in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    }


def alike(family, serial, *monitor_ids):
    """Return displays that all have the same model and serial number."""
    panels = [SimulatedDisplay(family, monitor_id) for monitor_id in monitor_ids]
    for panel in panels:
        panel.serial_number = serial
    return panels


async def test_table_is_shown_then_added_with_names_and_areas(site, hass):
    ar.async_get(hass).async_create("Lobby")
    ar.async_get(hass).async_create("Canteen", aliases={"Mensa"})
    panels = [SimulatedDisplay(monitor_id=n) for n in (3, 7, 9)]
    chain, lone = await site.wires.lan(*panels[:2]), await site.wires.lan(panels[2])
    text = (
        f"Screens\nRoom,Name,IP,Port,Monitor ID,<i>\nLOBBY,Foyer,127.0.0.1,{chain.port},3\n"
        f"mensa,Menu,127.0.0.1,{chain.port},7\nBar,Spare,,,\nBar,<b>|,127.0.0.1,{lone.port},"
    )
    form = await site.submit(await site.open("network_list"), hosts=text, pin="1234")
    assert form["description_placeholders"] == {
        "count": "3",
        "rows": f"| 3 | Foyer | LOBBY | 127\\.0\\.0\\.1 | {chain.port} | 3 |\n"
        f"| 4 | Menu | mensa | 127\\.0\\.0\\.1 | {chain.port} | 7 |\n"
        f"| 6 | \\<b\\>\\| | Bar | 127\\.0\\.0\\.1 | {lone.port} |  |",
        "unused": "- **Lines that were left out: 2**\n  1: Screens\n  5: Bar\\, Spare\n"
        "- **Columns that were ignored: 1**\n  \\<i\\>",
    }
    form = await site.submit(form, go_back=True)
    assert (suggested(form)["hosts"], chain.connections_made) == (text, 0)

    form = await site.submit(form, **suggested(form))
    wire = f"127.0.0.1:{chain.port}"
    assert report(await site.submit(form)) == {
        "added": f"Foyer ({wire} ID 3), Menu ({wire} ID 7), <b>| (127.0.0.1:{lone.port} ID 9)"
    }
    assert [building(hass)[panel.serial_number] for panel in panels] == [
        ("Foyer", "Lobby"),
        ("Menu", "Canteen"),
        ("<b>|", "Bar"),
    ]
    assert chain.connections_made == 1
    await hass.services.async_call("lock", "lock", {"entity_id": "lock.lobby_foyer"}, True)
    assert [panel.mode for panel in panels] == [2, 0, 0]


async def test_known_displays_get_only_what_they_lack(site, hass):
    screens = [await site.add(name=name, settle=0) for name in (None, "Mine", None, None)]
    hass.config_entries.async_update_entry(screens[2].entry, title="Retitled")
    await screens[2].reload()
    office = ar.async_get(hass).async_create("Office")
    dr.async_get(hass).async_update_device(screens[1].device.id, area_id=office.id)
    await hass.config_entries.async_unload(screens[3].entry.entry_id)
    dr.async_get(hass).async_remove_device(screens[3].device.id)
    rows = "".join(f"\nNew {n},Hall,127.0.0.1:{s.port.port}" for n, s in enumerate(screens))
    assert (await paste(site, f"Name,Area,IP{rows}")).keys() == {"known"}
    await screens[0].reload()
    assert [building(hass)[screen.panel.serial_number] for screen in screens[:3]] == [
        ("New 0", "Hall"),
        ("Mine", "Office"),
        ("Retitled", "Hall"),
    ]


@pytest.mark.parametrize(
    ("title", "pin", "verdict", "used"),
    [
        ("Monitor ID", "1234", "no_answer", 3),
        ("ID", "1234", "added", 1),
        ("ID", "0000", "wrong_pin", 1),
    ],
)
async def test_the_report_gives_the_id_that_was_used(site, title, pin, verdict, used):
    port = await site.wires.lan(SimulatedDisplay(pin=pin))
    result = await paste(site, f"{title},IP,Name\n3,127.0.0.1,Foyer", port=port.port)
    assert result == {verdict: f"Foyer (127.0.0.1 ID {used})"}


async def test_a_display_with_no_security_has_no_pin_to_check(site):
    port = await site.wires.lan(SimulatedDisplay("Exx8"))
    result = await paste(site, "127.0.0.1", port=port.port)
    assert result == {"added": "127.0.0.1", "no_security": "127.0.0.1"}


@pytest.mark.parametrize("serial", ["", "7Z1"])
@pytest.mark.parametrize("family", ["X-UHD", "M551", "P401"])
async def test_displays_that_look_alike_are_all_added_once(site, hass, family, serial):
    panels = alike(family, serial, 1, 1, 1)
    ports = [await site.wires.lan(panel) for panel in panels]
    text = " ".join(f"127.0.0.1:{port.port}" for port in ports)
    assert (await paste(site, text)).keys() <= {"added", "unchecked"}
    await asyncio.sleep(POLL)
    assert (await paste(site, text)).keys() == {"known"}
    entries = {entry.data["port"]: entry for entry in hass.config_entries.async_entries(DOMAIN)}
    screens = [Screen(hass, entries[p.port], p.chain.displays[0], p) for p in ports]
    assert len({s.entry.title for s in screens}) == len({s.device.id for s in screens}) == 3
    await screens[1].lock()
    assert [bool(panel.mode) for panel in panels] == [False, True, False]


@pytest.mark.parametrize("family", ["X-UHD", "P401"])
async def test_a_chain_with_one_serial_number(site, hass, family):
    port = await site.wires.serial(*alike(family, "7Z1", 1, 2, 3))
    form = await site.submit(await site.open("serial_chain"), **place_of(port), last_id=3)
    assert report(await site.submit(form)) == {"added": "ID 1, ID 2, ID 3"}
    for monitor_id in (1, 2, 3):
        result = await site.try_adding(port, monitor_id=monitor_id)
        assert result["reason"] == "already_configured"
    first = hass.config_entries.async_entries(DOMAIN)[0]
    assert first.unique_id == first.title.replace(" ", "_") == f"{first.data['model']}_7Z1"


@pytest.mark.parametrize("serial", ["", "7Z1"])
@pytest.mark.parametrize("family", ["X-UHD", "M551"])
async def test_a_namesake_at_the_address_is_sent_no_pin(site, family, serial):
    first, second = [await site.add(panel) for panel in alike(family, serial, 1, 1)]
    second.panel.pins_received.clear()
    await first.unplug()
    # Forget which command reads the MAC address, as after new firmware or a lost record.
    first.entry.runtime_data.store.record.support.clear()
    first.chain.displays[:] = [second.panel]
    await first.port.start()
    assert await first.action("lock") == ("pending", "wrong_display")
    assert second.panel.pins_received == []
    first.chain.displays[:] = [first.panel]
    await asyncio.sleep(3 * POLL)
    assert first.panel.mode == 2


async def test_a_discovered_namesake_does_not_take_the_entry_along(site, hass):
    known, other = alike("X-UHD", "7Z1", 1, 1)
    screen = await site.add(known, port=await site.wires.lan(known, host="127.1.7.1", port=7142))
    await site.wires.lan(other, host="127.1.7.2", port=7142)
    result = await site.submit(await seen_by_dhcp(hass, other, "127.1.7.2"), pin="1234")
    assert (result["type"], screen.entry.data["host"]) == (FlowResultType.CREATE_ENTRY, "127.1.7.1")


async def test_a_display_with_no_mac_that_has_moved_is_not_added_again(site):
    screen = await site.add("P401")
    await screen.unplug()
    result = await site.try_adding(await site.wires.lan(screen.panel))
    assert result["reason"] == "already_configured"


async def test_an_unmarked_display_frees_its_place_when_it_moves(site, hass):
    first, second = alike("P401", "", 1, 1)
    port = await site.wires.serial(first)
    screen = await site.add(first, port=port)
    first.monitor_id = 2
    port.chain.displays.append(second)
    context = {"source": "reconfigure", "entry_id": screen.entry.entry_id}
    menu = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    form = await site.submit(menu, next_step_id="serial")
    await site.submit(form, **place_of(port), monitor_id=2)
    assert (await site.try_adding(port, monitor_id=2))["reason"] == "already_configured"
    assert (await site.add(second, port=port)).entry.unique_id != screen.entry.unique_id


async def test_pasted_display_gets_one_style_of_entity_id(site, hass):
    port = await site.wires.lan(SimulatedDisplay())
    text = "Room,Name,IP\nLobby,Foyer,127.0.0.1"
    await site.submit(
        await site.submit(await site.open("network_list"), hosts=text, port=port.port)
    )
    await asyncio.sleep(LEARNING)
    object_ids = [entity_id.partition(".")[2] for entity_id in er.async_get(hass).entities]
    assert len(object_ids) > 30
    assert all(each.startswith("lobby_foyer") for each in object_ids)


async def test_list_with_an_unfinished_address_is_shown_first(site):
    form = await site.submit(await site.open("network_list"), hosts="127.0.0.1\n127.0.0.x")
    assert (form["step_id"], form["description_placeholders"]["unused"]) == (
        "review",
        "- **Lines that were left out: 1**\n  2: 127\\.0\\.0\\.x",
    )


async def test_display_that_is_added_again_is_named(site):
    screen = await site.add(name="Foyer *1*")
    result = await site.try_adding(screen.port)
    assert result["description_placeholders"] == {"name": "Foyer \\*1\\*"}


@pytest.mark.parametrize("reply", [b"", b"\xa0\x30\x01\x10\x02\x00\x00\xe3", None])
async def test_something_that_is_no_display_may_be_a_projector(site, hass, reply):
    class Projector(asyncio.Protocol):
        def connection_made(self, transport):
            self.transport = transport

        def data_received(self, _data):
            self.transport.close() if reply is None else self.transport.write(reply)

    server = await hass.loop.create_server(Projector, "127.0.0.1")
    port = server.sockets[0].getsockname()[1]
    form = await site.submit(await site.open("network"), host="127.0.0.1", port=port)
    assert "NEC projectors" in ENGLISH[f"config.error.{form['errors']['base']}"]
    server.close()
    server.abort_clients()


async def test_new_areas_are_in_the_order_of_the_table(site, hass):
    for name in ("Roof", "Cellar"):
        ar.async_get(hass).async_create(name)
    # The displays of a chain are added one by one, so the lone display is ready before the second.
    chain = await site.wires.lan(*(SimulatedDisplay(monitor_id=n) for n in (1, 2, 3)))
    lone = await site.wires.lan(SimulatedDisplay())
    rows = (("Cellar", chain, 1), ("Lobby", chain, 2), ("lobby", chain, 3), ("Gym", lone, 1))
    table = (f"{room},127.0.0.1,{port.port},{monitor_id}" for room, port, monitor_id in rows)
    await paste(site, "\n".join(("Room,IP,Port,Monitor ID", *table)))
    names = [area.name for area in ar.async_get(hass).async_list_areas()]
    assert names == ["Roof", "Cellar", "Lobby", "Gym"]


async def test_known_display_is_not_given_the_same_name_twice(site):
    port = await site.wires.lan(SimulatedDisplay())
    row = f"127.0.0.1,{port.port},1"
    await paste(site, f"Name,IP,Port,Monitor ID\nBar,{row}")
    reports = [await paste(site, f"Name,IP,Port,Monitor ID\n{n},{row}") for n in ("Bar", "Pub")]
    place = f"(127.0.0.1:{port.port} ID 1)"
    assert reports == [{"known": f"Bar {place}"}, {"known": f"Pub {place} = Bar"}]
