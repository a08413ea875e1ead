"""What a new user does, in Chromium, on Home Assistant's own pages."""

import re

import pytest

from .browser import expect, logged_in
from .conftest import our_warnings
from harness import demo
from simulator import SimulatedDisplay

pytestmark = pytest.mark.browser


async def test_new_user(instance, wires):
    instance.link()
    await instance.start()
    port = await wires.lan(lobby := SimulatedDisplay())
    table = f"Name,IP address,Port\nLobby display,{port.host},{port.port}"
    await instance.api.flow("network_list", {"hosts": table, "pin": demo.PIN}, {})
    async with logged_in(instance, "config/integrations/dashboard") as user:
        await add_a_display(user, wires)
        await add_one_on_a_serial_port(user, wires)
        await scan_a_chain(user, wires)
        await paste_a_list(user, wires)
        await change_options(user, instance, lobby)
        await enter_a_new_pin(user, instance, lobby)
    await instance.stop()
    assert our_warnings(instance) == []


async def add_a_display(user, wires):
    panel = SimulatedDisplay(pin="0042")
    panel.model = "<b>X</b> *1*"
    port = await wires.lan(panel)
    await user.start_adding("One display on the network")
    await user.fill(host=f"{port.host}:{port.port}", pin="1234")
    await user.press("Submit")
    await user.see("The display refused this PIN", "wrong-pin")
    await user.fill(pin="0042")
    await user.press("Submit")
    await user.see("<b>X</b> *1*", "added")
    assert panel.pins_received == ["1234", "0042"]


async def add_one_on_a_serial_port(user, wires):
    port = await wires.serial(SimulatedDisplay("P401"))
    await user.start_adding("One display on a serial port")
    await user.see("set EXTERNAL CONTROL to RS-232C", "serial")
    await user.page.locator("ha-selector-serial_port").click()
    by_hand = user.text(re.compile("manual", re.IGNORECASE))
    await by_hand.click()
    # Until the picker has closed, it takes whatever is typed.
    await expect(by_hand).to_be_hidden()
    await user.page.get_by_role("textbox", name="Serial port").fill(port.device)
    await user.fill(pin="1234")
    await user.press("Submit")
    await user.see("The PIN could not be checked", "pin-unchecked")


async def scan_a_chain(user, wires):
    port = await wires.lan(
        *(SimulatedDisplay(f, n) for n, f in enumerate(("X-UHD", "M751", "M551"), 1))
    )
    await user.start_adding("A daisy chain behind one address")
    await user.fill(host=f"{port.host}:{port.port}")
    await user.number("Last monitor ID", 8)
    await user.press("Submit")
    await user.see("Asking each monitor ID", "scanning")
    await user.see("ID 3: M551", "pick")
    await user.fill(pin="1234")
    await user.press("Submit")
    await user.see("ID 1, ID 2", "chain-report")
    await user.see("Lock the displays after hours?")
    await user.text("Not now").click()
    await user.see("To lock them after hours later", "no-hours")


async def paste_a_list(user, wires):
    port = await wires.lan(SimulatedDisplay(), host="127.0.0.2")
    await user.start_adding("from a list or a spreadsheet")
    await user.page.locator("textarea").fill("IP address\n127.0.0.2\n127.0.0.3-5")
    await user.number("Port", port.port)
    await user.fill(pin="1234")
    await user.see("At most 1,024", "list")
    await user.press("Submit")
    await user.see("127.0.0.3, 127.0.0.4, 127.0.0.5", "list-report")


async def change_options(user, instance, panel):
    lock = await instance.api.command("config/entity_registry/get", entity_id="lock.lobby_display")
    await user.go(f"config/devices/device/{lock['device_id']}")
    await user.see("MAC address")
    await user.tall_picture("device", 1300)
    await user.go("config/integrations/integration/nec_display")
    await user.press("Configure", user.entry("Lobby display"))
    await user.text("Start-up and control lock").click()
    await user.see("Options for Lobby display", "options")
    await user.press("Submit")
    await user.press("Finish")
    for action in ("unlock", "lock"):
        await instance.api.call(f"nec_display.{action}", entity_id="lock.lobby_display")
    assert panel.mode == 3


async def enter_a_new_pin(user, instance, panel):
    panel.pin = "4321"
    await instance.api.call("nec_display.unlock", respond=True, entity_id="lock.lobby_display")
    await user.go("config/integrations/dashboard")
    await user.press("Reconfigure")
    await user.see("Lobby display refused the stored PIN", "reauth")
    await user.fill(pin="4321")
    await user.press("Submit")
    await user.see(re.compile("accepted the new PIN|successful"))
    await instance.api.call("nec_display.unlock", entity_id="lock.lobby_display")
    assert panel.mode == 0
