"""Drive Home Assistant's frontend in Chromium as a user would, and save screenshots."""

import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime
import re

import pytest

expect = pytest.importorskip("playwright.async_api").expect
# A change reaches the page in milliseconds, but some have to wait for a chain or a start.
expect.set_options(timeout=20_000)

from harness.browser import chromium, log_in  # noqa: E402
from harness.demo import DASHBOARD  # noqa: E402
from harness.instance import ROOT, USERNAME  # noqa: E402

SCREENSHOTS = ROOT / "build" / "screenshots"
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
CARDS = "nec-displays-card, nec-display-card, nec-wall-card, nec-history-card, nec-inventory-card"
# A missing translation shows as its key, and broken Markdown as its marks.
BADLY_RENDERED = re.compile(r"component\.nec_display|Translation error|\*\*|\| --- \||\\[.,-]")


class User:
    def __init__(self, page, url, pictures):
        self.page, self.url, self.pictures = page, url, pictures

    async def go(self, path):
        await self.page.goto(f"{self.url}/{path}")

    def text(self, text):
        return self.page.get_by_text(text).filter(visible=True).last

    def entry(self, title):
        return self.page.locator("ha-config-entry-row").filter(has_text=title)

    def button(self, name, within=None):
        # The newest dialog is last on the page, and an entry's buttons come before its device's.
        buttons = (within or self.page).get_by_role("button", name=name, exact=True)
        return buttons.first if within else buttons.last

    async def press(self, name, within=None):
        await self.button(name, within).click()

    async def fill(self, **fields):
        for name, value in fields.items():
            await self.page.locator(f'input[name="{name}"]').fill(str(value))

    async def number(self, label, value):
        await self.page.get_by_role("spinbutton", name=label).fill(str(value))

    async def switch(self, label):
        field = self.page.locator("ha-selector-boolean").filter(has_text=label)
        await field.locator("ha-switch").click()

    async def pick(self, name):
        picker = self.page.locator("ha-picker-combo-box")
        await picker.locator("input").fill(name)
        await picker.get_by_role("option", name=re.compile(rf"^\s*{re.escape(name)}")).click()

    async def see(self, text, picture=None):
        """Wait for the text, check the page's rendering, and save a screenshot as `picture`."""
        await expect(self.text(text)).to_be_visible(timeout=60_000)
        await expect(self.page.get_by_text(BADLY_RENDERED)).to_have_count(0)
        await self.picture(picture)

    async def picture(self, name, of=None):
        """Save a screenshot of this element, or else of the open dialog, or else of the page."""
        if not name:
            return
        await self.page.mouse.move(0, 0)
        await asyncio.sleep(1)
        dialog = self.page.locator("dialog[open]").filter(visible=True).last
        subject = of or (dialog if await dialog.count() else self.page)
        await subject.screenshot(path=self.pictures / f"{name}.png")

    async def tall_picture(self, name, height):
        """Save a screenshot of a page that is longer than the window."""
        usual = self.page.viewport_size
        await self.page.set_viewport_size(usual | {"height": height})
        await self.picture(name)
        await self.page.set_viewport_size(usual)

    async def start_adding(self, choice):
        await self.go("config/integrations/dashboard/add?domain=nec_display")
        await self.press("OK")
        await self.see("Add NEC displays", "menu")
        await self.text(choice).click()


class Dashboard(User):
    """A user of our dashboard, whose controls are found as a screen reader would find them."""

    def __init__(self, page, url, pictures):
        super().__init__(page, url, pictures)
        self.errors = []
        page.on("pageerror", lambda error: self._note(f"{error} {error.stack}"))
        page.on("console", lambda m: m.type == "error" and self._note(f"{m.text} {m.location}"))

    def _note(self, error):
        # Other paths also have our domain in them, such as those of the Marketplace's pictures.
        our_paths = r":\d+(/api)?/nec_display/"
        if re.search(f"{our_paths}|nec-displays?-card|NEC Display|strategy", error):
            self.errors.append(error)

    @property
    def dialog(self):
        return self.page.locator("dialog[open]").last

    @property
    def sentence(self):
        return self.page.locator("nec-displays-card .summary h2")

    def row(self, name):
        return self.page.locator("nec-displays-card .area li").filter(has_text=name)

    def part(self, name):
        """Return an area, a reason for attention, or a wall."""
        return self.page.get_by_role("group", name=name, exact=True)

    def result(self, name):
        return self.dialog.get_by_role("listitem").filter(has_text=name)

    async def tab(self, name):
        await self.page.get_by_role("tab", name=name).click()

    async def open(self, name):
        await self.go(DASHBOARD)
        await self.row(name).get_by_role("link").click()
        await expect(self.page.locator("nec-display-card h2").first).to_have_text(name)

    async def finish(self, summary, picture=None):
        """Wait for a job's summary, and close its dialog."""
        await expect(self.dialog.locator(".notice")).to_have_text(summary, timeout=90_000)
        await self.picture(picture)
        await self.press("Close", self.dialog)

    async def download(self, label):
        async with self.page.expect_download() as started:
            await self.press(label)
        return (await (await started.value).path()).read_bytes()

    async def check_accessibility(self):
        """Run axe on our card and any open dialog. Contrast is left to the theme."""
        await self.page.evaluate(AXE.read_text())
        found = await self.page.locator(f"{CARDS}, dialog[open]").evaluate_all(
            """async elements => {
              const rules = { "color-contrast": { enabled: false } };
              const { violations, passes } = await axe.run(elements, { rules });
              if (!passes.length) throw new Error("axe has checked nothing");
              return violations.map((each) => `${each.id}: ${each.nodes[0].html}`);
            }"""
        )
        assert found == [], found


async def move_home_to_hour(api, hour):
    """Give the home a time zone in which it is now this hour, so tests can use everyday hours."""
    hours_west = (datetime.now(UTC).hour - hour + 12) % 24 - 12
    await api.command("config/core/update", time_zone=f"Etc/GMT{hours_west:+}")


@asynccontextmanager
async def logged_in(instance, path, *, username=USERNAME, host="127.0.0.1", **settings):
    url = instance.url.replace("127.0.0.1", host)
    zone = (await instance.api.command("get_config"))["time_zone"]
    async with chromium() as browser:
        page = await log_in(browser, f"{url}/{path}", username, timezone_id=zone, **settings)
        user = Dashboard(page, url, SCREENSHOTS / instance.python.parents[1].name)
        try:
            yield user
        finally:
            await page.screenshot(path=user.pictures / "last.png")
        assert user.errors == [], user.errors
