"""Serve the JavaScript, through Home Assistant's real frontend, HTTP server and WebSocket."""

import re

from homeassistant.setup import async_setup_component

from custom_components.nec_display import frontend
from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.optional_parts import Part, is_working
from harness.instance import ROOT

WWW = ROOT / "custom_components" / DOMAIN / "frontend" / "www"


async def test_start_page_loads_the_modules_by_their_hash(
    hass, enable_custom_integrations, hass_client_no_auth, hass_ws_client, hass_storage, tmp_path
):
    hass.config.config_dir = str(tmp_path)
    hass.config.components.add("usb")
    steps = ["user", "core_config", "analytics", "integration"]
    hass_storage["onboarding"] = {"version": 4, "key": "onboarding", "data": {"done": steps}}
    for component in ("frontend", DOMAIN):
        assert await async_setup_component(hass, component, {})
    client, socket = await hass_client_no_auth(), await hass_ws_client()
    page = await (await client.get("/")).text()
    [folder] = set(re.findall(r"(/nec_display/[0-9a-f]{16})/dashboard\.js", page))

    for path in WWW.glob("*.js"):
        response = await client.get(f"{folder}/{path.name}")
        assert (response.status, response.content_type) == (200, "text/javascript")
        assert "immutable" in response.headers["Cache-Control"]
    assert await response.read() == path.read_bytes()
    old = await client.get("/nec_display/older/cards.js", allow_redirects=False)
    headers = (old.headers["Location"], old.headers["Cache-Control"])
    assert (old.status, *headers) == (302, f"{folder}/cards.js", "no-store")
    for name in ("types.d.ts", "missing.js"):
        assert (await client.get(f"{folder}/{name}")).status == 404

    await socket.send_json_auto_id({"type": "nec_display/subscribe"})
    assert (await socket.receive_json())["success"]
    assert folder.endswith((await socket.receive_json())["event"]["version"])


def test_any_change_of_a_module_changes_the_path():
    variants = ({"a.js": b"1"}, {"a.js": b"2"}, {"b.js": b"1"}, {"a.js": b"1", "b.js": b""})
    assert len({frontend.ModuleView(modules).url_of("a.js") for modules in variants}) == 4


async def test_integration_loads_without_a_frontend(site, hass):
    screen = await site.add()
    await screen.lock()
    assert (screen.panel.mode, is_working(hass, Part.FRONTEND)) == (2, True)
    assert not {"frontend", "recorder"} & hass.config.components
