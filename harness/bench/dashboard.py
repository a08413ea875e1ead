"""How long the dashboard takes to open, against a dashboard of stock tiles for the same locks.

Each time runs from the start of a page load until the frame after the last display's row or tile
is in the page. The two dashboards are loaded in turn in one browser, after one load of each has
filled its cache.
"""

import asyncio
from statistics import median

from ..browser import WATCH_ROWS, chromium, log_in
from ..demo import DASHBOARD, add_dashboard
from .common import Plan, Table
from .site import Site

_STOCK = "stock-tiles"
# What each dashboard has once for each display.
_SELECTORS = {DASHBOARD: ".area li", _STOCK: "ha-tile-info"}
_LONGEST_LOAD = 120
_UNTIL_DRAWN = """async ([selector, wanted]) => {
  const count = (root) => [...root.querySelectorAll("*")].reduce(
    (sum, each) => sum + (each.shadowRoot ? count(each.shadowRoot) : 0),
    root.querySelectorAll(selector).length);
  while (count(document) < wanted) await new Promise((go) => setTimeout(go, 50));
  await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  return performance.now() / 1000;
}"""


async def measure(site: Site, table: Table, plan: Plan) -> None:
    """Time both dashboards, and count the rows that one lock redraws."""
    ha, count = site.owner.ha, len(site.ports)
    locks = await site.owner.locks()
    await site.owner.time("unlock", site.displays)
    await add_dashboard(ha.api)
    await ha.api.command("lovelace/dashboards/create", url_path=_STOCK, title="Tiles")
    section = {"type": "grid", "cards": [{"type": "tile", "entity": e} for e in locks.values()]}
    config = {"views": [{"type": "sections", "sections": [section]}]}
    await ha.api.command("lovelace/config/save", url_path=_STOCK, config=config)

    times: dict[str, list[float]] = {_STOCK: [], DASHBOARD: []}
    async with chromium() as browser:
        page = await log_in(browser, f"{ha.url}/{DASHBOARD}")
        for _ in range(1 + plan.page_loads):
            for path, seconds in times.items():
                await page.goto("about:blank")
                await page.goto(f"{ha.url}/{path}", wait_until="commit")
                drawn = page.evaluate(_UNTIL_DRAWN, [_SELECTORS[path], count])
                seconds.append(await asyncio.wait_for(drawn, _LONGEST_LOAD))
        await page.locator("nec-displays-card").evaluate(WATCH_ROWS)
        display = site.displays[0]
        await site.owner.time("lock", [display], locks[display.serial_number])
        await asyncio.sleep(2)
        redrawn = await page.evaluate("touchedRows.size")

    stock, ours = (median(seconds[1:]) for seconds in times.values())
    table.row(f"Open {count} stock tiles", stock, "s")
    table.row(f"Open the dashboard with {count}", ours, "s", stock)
    if not redrawn:
        table.miss("Rows that one lock redraws", "the lock was not shown")
    table.row("Rows that one lock redraws", redrawn, limit=1)
