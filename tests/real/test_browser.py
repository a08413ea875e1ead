"""What a new user does, in Chromium, on the demo's Home Assistant."""

import asyncio
from contextlib import AsyncExitStack
import os
import re
import shutil

import pytest

from .conftest import our_warnings
from harness import demo
from harness.instance import PASSWORD, ROOT, USERNAME
from simulator import SimulatedDisplay

pytestmark = pytest.mark.browser
playwright = pytest.importorskip("playwright.async_api")
expect = playwright.expect

SCREENSHOTS = ROOT / "build" / "screenshots"
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class User:
    def __init__(self, page, url):
        self.page, self.url = page, url

    async def go(self, path):
        await self.page.goto(f"{self.url}/{path}")

    def text(self, text):
        return self.page.get_by_text(text).filter(visible=True).last

    async def press(self, name):
        await self.page.get_by_role("button", name=name, exact=True).last.click()

    async def fill(self, **fields):
        for name, value in fields.items():
            await self.page.locator(f'input[name="{name}"]').fill(str(value))

    async def number(self, label, value):
        await self.page.get_by_role("spinbutton", name=label).fill(str(value))

    async def see(self, text, picture=None):
        await expect(self.text(text)).to_be_visible(timeout=60_000)
        # A missing translation shows as its key.
        await expect(
            self.page.get_by_text(re.compile(r"component\.nec_display|Translation error"))
        ).to_have_count(0)
        if picture:
            await asyncio.sleep(1)
            await self.page.screenshot(path=SCREENSHOTS / f"{picture}.png")

    async def start_adding(self, choice):
        await self.go("config/integrations/dashboard/add?domain=nec_display")
        await self.press("OK")
        await self.see("Add NEC displays", "menu")
        await self.text(choice).click()


@pytest.fixture
async def scene(instance):
    async with AsyncExitStack() as stack:
        displays = await demo.furnish(instance, stack)
        driver = await stack.enter_async_context(playwright.async_playwright())
        path = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = await driver.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        stack.push_async_callback(browser.close)
        page = await browser.new_page(viewport={"width": 1200, "height": 900}, locale="en-GB")
        page.set_default_timeout(20_000)
        user = User(page, instance.url)
        await user.go(demo.DASHBOARD)
        await user.fill(username=USERNAME, password=PASSWORD)
        await user.press("Log in")
        await user.see("All displays")
        yield user, displays
        await page.screenshot(path=SCREENSHOTS / "last.png")
        await instance.stop()


async def test_new_user(instance, scene, wires):
    user, displays = scene
    await lock_and_unlock(user, displays)
    await add_a_display(user, wires)
    await add_one_on_a_serial_port(user, wires)
    await scan_a_chain(user, wires)
    await paste_a_list(user, wires)
    await change_options(user, instance, displays["Lobby display"])
    await enter_a_new_pin(user, instance, displays["Lobby display"])
    assert our_warnings(instance) == []


async def lock_and_unlock(user, displays):
    def tile(name):
        return user.page.locator("hui-tile-card").filter(has_text=name)

    await user.go(demo.DASHBOARD)
    await tile("Lobby display").get_by_role("button", name="Lock", exact=True).click()
    await expect(tile("Lobby display")).to_contain_text("Locked")
    assert displays["Lobby display"].mode == 2
    await user.see("Backlight", "dashboard")

    for code, mode in (("1111", 2), (demo.PIN, 0)):
        await tile("Reception display").get_by_role("button", name="Unlock", exact=True).click()
        await user.page.locator("dialog-enter-code input").fill(code)
        await user.see("Code", "code-dialog")
        await user.page.locator("dialog-enter-code").get_by_role("button", name="Unlock").click()
        if mode:
            await user.see("Wrong code for Reception display", "wrong-code")
        else:
            await expect(tile("Reception display")).to_contain_text("Unlocked")
        assert displays["Reception display"].mode == mode

    await tile("All displays").get_by_role("button", name="Lock", exact=True).click()
    for name in (*displays, "All displays"):
        await expect(tile(name)).to_contain_text("Locked", timeout=30_000)
    assert all(display.mode for display in displays.values())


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


async def paste_a_list(user, wires):
    port = await wires.lan(SimulatedDisplay(), host="127.0.0.2")
    await user.start_adding("Many displays")
    await user.page.locator("textarea").fill("IP address\n127.0.0.2\n127.0.0.3-5")
    await user.number("Port", port.port)
    await user.fill(pin="1234")
    await user.see("At most 1,024", "list")
    await user.press("Submit")
    await user.see("127.0.0.3, 127.0.0.4, 127.0.0.5", "list-report")


async def change_options(user, instance, panel):
    lock = await instance.api.command("config/entity_registry/get", entity_id="lock.lobby_display")
    await user.go(f"config/devices/device/{lock['device_id']}")
    await user.see("MAC address", "device")
    await user.go("config/integrations/integration/nec_display")
    row = user.page.locator("ha-config-entry-row").filter(has_text="Lobby display")
    await row.get_by_role("button", name="Configure").click()
    await user.text("Start-up and control lock").click()
    await user.see("Keep locked", "options")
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
