"""Chromium, logged in to a Home Assistant. `script/setup browser` installs what this needs."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
import os
import shutil
from typing import Any

from playwright.async_api import Browser, Page, async_playwright, expect

from .instance import PASSWORD, USERNAME

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Home Assistant listens on IPv4 only.
_FLAGS += ["--host-resolver-rules=MAP localhost 127.0.0.1"]

# From now on, `window.touchedRows` collects the name of each display whose row the page changes.
WATCH_ROWS = """card => {
  window.touchedRows = new Set();
  new MutationObserver((changes) => {
    for (const { target, addedNodes, removedNodes } of changes) {
      const element = target.closest ? target : target.parentElement;
      const replaced = [...addedNodes, ...removedNodes].flatMap((node) =>
        node.matches?.("li") ? [node] : [...(node.querySelectorAll?.("li") ?? [])]);
      const isListed = element?.closest(".area") || element?.querySelector(".area");
      for (const row of isListed ? [element.closest("li"), ...replaced] : [])
        if (row && !row.matches(".indented"))
          touchedRows.add(row.querySelector(".primary").textContent);
    }
  }).observe(card.shadowRoot,
    { subtree: true, childList: true, attributes: true, characterData: true });
}"""


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    """Start the browser."""
    async with async_playwright() as driver:
        executable = os.environ.get("CHROMIUM") or shutil.which("chromium")
        async with await driver.chromium.launch(executable_path=executable, args=_FLAGS) as browser:
            yield browser


async def log_in(browser: Browser, url: str, username: str = USERNAME, **settings: Any) -> Page:
    """Open the address in a new profile with these settings, and log in."""
    defaults: dict[str, Any] = {
        "viewport": {"width": 1200, "height": 900},
        "locale": "en-GB",
    }
    page = await (await browser.new_context(**defaults | settings)).new_page()
    page.set_default_timeout(20_000)
    await page.goto(url)
    await page.locator('input[name="username"]').fill(username)
    await page.locator('input[name="password"]').fill(PASSWORD)
    await page.keyboard.press("Enter")
    await expect(page.locator("ha-sidebar")).to_be_attached(timeout=60_000)
    return page
