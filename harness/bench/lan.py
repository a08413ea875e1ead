"""The benchmark's LAN parts, in one Home Assistant that grows from no displays to 500."""

import asyncio
from collections.abc import Collection
from contextlib import AsyncExitStack
from pathlib import Path
from statistics import median
from time import monotonic

from . import dashboard, hours, locking
from .common import REPLY, Plan, Table
from .owner import fresh_home
from .site import Site
from .traffic import Window

PARTS = ("locks", "hours", "polling", "memory", "starts", "dashboard", "loop")

# The least seconds between a start and a measurement of memory or of the event loop.
_WARM_UP = 20


class _Growth:
    """Grows the site, and takes each chosen measurement at the size that it needs."""

    def __init__(self, site: Site, parts: Collection[str], table: Table, plan: Plan) -> None:
        self._site = site
        self._parts = set(parts)
        self._table = table
        self._plan = plan
        # Medians, by the number of displays.
        self._start: dict[int, float] = {}
        self._memory: dict[int, float] = {}
        self._lock: dict[int, float] = {}
        self._one: locking.Times | None = None

    async def run(self) -> None:
        few, small, hundred, large = self._plan.sites
        for size, parts, step in (
            (0, {"memory", "starts"}, self._restarts),
            (few, {"locks"}, self._one_display),
            (small, {"memory", "starts"}, self._restarts),
            (small, {"loop"}, self._lock_all),
            (hundred, {"locks"}, self._many_displays),
            (hundred, {"hours"}, self._opening_hours),
            (hundred, {"starts"}, self._half_dead),
            (large, {"memory", "starts"}, self._restarts),
            (large, {"loop"}, self._lock_all),
            (large, {"dashboard"}, self._dashboard),
            (large, {"loop"}, self._event_loop),
        ):
            if parts & self._parts:
                if size > len(self._site.ports):
                    await self._site.grow(size)
                async with self._table.attempt(f"{' and '.join(sorted(parts))} at {size}"):
                    await step()

    def _linear_limit(self, figures: dict[int, float]) -> float | None:
        """Return the limit at the largest size: the small site's figure, scaled up linearly.

        At any other size there is no limit, and the result is None.
        """
        _, small, _, large = self._plan.sites
        is_large = len(self._site.ports) == large and small in figures
        return figures[small] * large / small if is_large else None

    async def _restarts(self) -> None:
        site, row, count = self._site, self._table.row, len(self._site.ports)
        times, sizes = [], []
        for _ in range(self._plan.starts):
            times.append(await site.owner.restart())
            if "memory" in self._parts:
                await site.settle(_WARM_UP)
                sizes.append(site.owner.resident_megabytes())
        self._start[count] = median(times)
        row(f"Start with {count}", median(times), "s", self._linear_limit(self._start))
        if sizes:
            self._memory[count] = size = median(sizes)
            each = ", ".join(f"{size:.1f}" for size in sizes)
            row(f"Process with {count} ({each})", size, "MB", self._linear_limit(self._memory))
            if count and 0 in self._memory:
                row(f"Memory a display at {count}", (size - self._memory[0]) / count, "MB", 0.5)
        else:
            await site.settle()

    async def _one_display(self) -> None:
        async with self._table.attempt("One idle display"):
            self._one = await locking.one_idle(self._site, self._table, self._plan)
        await locking.during_poll(self._site, self._table)

    async def _many_displays(self) -> None:
        site = self._site
        async with self._table.attempt("Lock and unlock many"):
            await locking.many(site, self._one, self._table, self._plan)
        await site.owner.ha.stop()
        async with self._table.attempt("SDK", 180):
            await locking.with_sdk(site, self._table)
        if self._parts - {"locks", "polling"}:
            await site.owner.ha.start()

    async def _opening_hours(self) -> None:
        await hours.close_and_open(self._site, self._table, self._plan)

    async def _dashboard(self) -> None:
        await dashboard.measure(self._site, self._table, self._plan)

    async def _lock_all(self) -> None:
        count = len(self._site.ports)
        self._lock[count] = seconds = median((await locking.all_at_once(self._site, 3))["lock"])
        self._table.row(f"Lock {count}", seconds, "s", self._linear_limit(self._lock))

    async def _half_dead(self) -> None:
        displays = self._site.displays
        await self._site.owner.ha.stop()
        try:
            for display in displays[::2]:
                display.has_mains = False
            times = [await self._site.owner.restart() for _ in range(self._plan.starts)]
        finally:
            for display in displays:
                display.has_mains = True
        limit = self._start[0] + 3 if 0 in self._start else None
        self._table.row(f"Start with {len(displays)}, half of them dead", median(times), "s", limit)

    async def _event_loop(self) -> None:
        """Measure event loop stalls, last of all, because the probe slows everything a little."""
        site, ha = self._site, self._site.owner.ha
        ha.link(Path(__file__).with_name("loop_probe"))
        ha.configure("loop_probe:")
        await site.owner.restart()
        await site.settle(_WARM_UP)
        await self._longest_callbacks("start")
        await locking.all_at_once(site, 5)
        await self._longest_callbacks("locking and polling")

    async def _longest_callbacks(self, phase: str) -> None:
        result = await self._site.owner.command(
            "call_service", domain="loop_probe", service="read", return_response=True
        )
        for kind in ("ours", "ours, CPU only", "anyone's", "garbage collection"):
            name = f"Longest callback, {phase}: {kind}"
            longest = 1000 * result["response"].get(kind, 0)
            self._table.row(name, longest, "ms", 50 if kind == "ours" else None)


async def _polling(site: Site, table: Table, plan: Plan) -> None:
    # The first poll may come early, to spread the displays over the interval.
    began = monotonic() + 30
    ended = began + plan.lan_window
    await asyncio.sleep(ended - monotonic())
    counts = [len(Window(chain, began, ended).requests) for chain in site.chains]
    if not all(counts):
        table.miss("A lone display is polled", f"{counts.count(0)} had no request")
    rate = sum(counts) / len(counts) / plan.lan_window
    table.row("A lone display's exchanges in 30 s", round(rate * 30, 1), limit=4.4)
    table.row("  share of its wire", 100 * rate * REPLY, "%", 80)
    table.breaches(site.chains)
    await site.owner.ha.stop()


async def run(parts: Collection[str], table: Table, plan: Plan) -> None:
    """Run the chosen parts. Polling is counted and not timed, so it runs beside the others."""
    async with AsyncExitStack() as stack:

        async def new_site(first_host: str, section: Table) -> Site:
            return Site(await stack.enter_async_context(fresh_home()), first_host, stack, section)

        counting = None
        if "polling" in parts:
            section = table.of("LAN polling")
            async with section.attempt("Polling"):
                polled = await new_site("127.3.0.1", section)
                await polled.grow(2 * plan.sites[0])
                counting = asyncio.create_task(_polling(polled, section, plan))
                stack.callback(counting.cancel)
        if set(parts) - {"polling"}:
            section = table.of("LAN")
            async with section.attempt("The rest of the LAN parts"):
                site = await new_site("127.2.0.1", section)
                await _Growth(site, parts, section, plan).run()
                section.breaches(site.chains)
        if counting:
            await counting
