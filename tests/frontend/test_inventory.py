"""The inventory, and its CSV file, which the set-up's table step must read back."""

import asyncio
import csv
from io import StringIO

from homeassistant.helpers import area_registry as ar

from .tabs import id_of
from custom_components.nec_display.flows.inventory import read_inventory
from custom_components.nec_display.frontend.inventory import address_of
from harness.instance import ROOT
from simulator import SimulatedDisplay
from tests.building import LEARNING
from tests.groups.groups import change_device

PATH = "/api/nec_display/inventory.csv"
LANGUAGES = [path.stem for path in (ROOT / "custom_components").glob("*/translations/*.json")]


async def test_inventory_follows_the_displays(site, hass, admin):
    lists = await admin.subscribe("subscribe_inventory")
    screen = await site.add(name="Bar", settle=LEARNING)
    await screen.sleep()
    row = {
        "id": id_of(screen),
        "name": "Bar",
        "area": None,
        "model": "X551UHD",
        "serial_number": screen.panel.serial_number,
        "mac": screen.entry.data.get("mac"),
        "address": f"127.0.0.1:{screen.port.port}",
        "host": "127.0.0.1",
        "port": screen.port.port,
        "serial_port": None,
        "monitor_id": 1,
        "firmware": "R1.400",
        "hours": screen.panel.parameters[0x00FF] // 2,
    }
    assert (lists[0], lists[-1]) == ([], [row])
    await hass.config_entries.async_unload(id_of(screen))
    await asyncio.sleep(6)
    assert lists[-1] == [row | {"hours": None}]


def test_ipv6_address_is_in_brackets():
    assert address_of({"host": "2001:db8::1", "port": 7142}) == "[2001:db8::1]:7142"


async def test_file_is_read_back_in_every_language(
    dashboard, site, hass, hass_client, hass_client_no_auth, hass_read_only_access_token
):
    panels = [SimulatedDisplay(monitor_id=n) for n in (1, 2, 3)]
    chain, serial = await site.wires.lan(*panels[:2]), await site.wires.serial(panels[2])
    names = ("=1+1", '会議室; "Süd",\n@2', "On the cable")
    screens = [
        await site.add(panel, port=port, name=name, settle=0)
        for panel, port, name in zip(panels, (chain, chain, serial), names, strict=True)
    ]
    await change_device(screens[0], area_id=ar.async_get(hass).async_create("#1, n/a").id)
    client = await hass_client()
    for language in LANGUAGES:
        response = await client.get(PATH, params={"language": language})
        body = await response.read()
        rows = read_inventory(body.decode(), 7142).rows
        assert [(r.endpoint.host, r.endpoint.port, r.monitor_id, r.name, r.area) for r in rows] == [
            ("127.0.0.1", chain.port, 1, "=1+1", "#1, n/a"),
            ("127.0.0.1", chain.port, 2, '会議室; "Süd", @2', None),
        ], language
        delimiter = "," if language in ("en", "ja") else ";"
        _, formula, cable, _ = csv.reader(StringIO(body.decode("utf-8-sig")), delimiter=delimiter)
        assert (body[:3], formula[0], cable[7]) == (b"\xef\xbb\xbf", "'=1+1", serial.device)
    assert (len(LANGUAGES), response.content_disposition.filename) == (7, "nec-displays.csv")

    for other in (await hass_client_no_auth(), await hass_client(hass_read_only_access_token)):
        assert (await other.get(PATH)).status == 401
