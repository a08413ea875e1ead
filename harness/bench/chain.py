"""A chain of 25 displays that need the 600 ms gap."""

import asyncio
from contextlib import AsyncExitStack
import json
from time import monotonic

from ..api import place_of
from ..instance import Instance
from . import sdk
from .common import GAP, PIN, REPLY, Table, timed, until_quiet
from simulator import Chain, LanPort, SimulatedDisplay

_COUNT = 25
# Every reply, and a gap between each and the next request.
_ALLOWED = _COUNT * REPLY + (_COUNT - 1) * GAP
_STEADY_SECONDS = 400


class ChainBench:
    """Adds the chain by scanning it, then locks it whole and with five dead."""

    def __init__(self, instance: Instance, stack: AsyncExitStack, table: Table) -> None:
        """Start nothing yet."""
        self._ha = instance
        self._stack = stack
        self._table = table
        self._chain = Chain(*(SimulatedDisplay("M551", n) for n in range(1, _COUNT + 1)))

    async def run(self) -> None:
        """Measure everything."""
        row, chain = self._table.row, self._chain
        port = await self._stack.enter_async_context(LanPort(chain))
        await self._add(port)

        began = monotonic()
        await asyncio.sleep(_STEADY_SECONDS)
        busy = sum(request.time >= began for request in chain.log) * (REPLY + GAP)
        row("Steady polling of the chain, share of its time", busy / _STEADY_SECONDS, "", 0.5)

        row("What the 600 ms rule allows", _ALLOWED, "s")
        row("Lock the chain", await self._lock(), "s", 1.05 * _ALLOWED)
        for display in chain.displays[1::5]:
            display.cut_mains()
        row(
            "  its live displays, with 5 that have just died",
            await self._lock(),
            "s",
            1.2 * _ALLOWED,
        )
        row("  its live displays, with 5 known to be dead", await self._lock(), "s", 1.2 * _ALLOWED)
        self._table.breaches([chain])

        await self._ha.stop()
        await asyncio.sleep(1)
        row("  SDK in a loop, 5 dead", await asyncio.to_thread(sdk.lock_chain, port), "s")
        for display in chain.displays:
            display.start_time = 0
            display.restore_mains()
        row("  SDK in a loop, none dead", await asyncio.to_thread(sdk.lock_chain, port), "s")

    async def _add(self, port: LanPort) -> None:
        """Add the chain, and hand it what a lone display of its kind was found to support.

        Finding that out for all 25 takes over half an hour in the background.
        """
        await self._ha.start()
        lone = await self._stack.enter_async_context(LanPort(Chain(SimulatedDisplay("M551"))))
        lone_entry = await self._ha.api.add(lone)
        began = monotonic()
        scan = place_of(port) | {"last_id": _COUNT}
        report = await self._ha.api.flow("network_chain", scan, {"pin": PIN})
        assert report["description_placeholders"]["unchecked_count"] == str(_COUNT), report
        self._table.row("Scan and add a chain of 25", monotonic() - began, "s")
        await until_quiet([lone.chain], 3)
        storage = self._ha.folder / ".storage"
        learned = json.loads((storage / f"nec_display.{lone_entry}").read_text())["data"]
        await self._ha.api.http("DELETE", f"config/config_entries/entry/{lone_entry}")
        await self._ha.stop()
        for path in storage.glob("nec_display.*"):
            path.write_text(json.dumps(json.loads(path.read_text()) | {"data": learned}))
        await self._ha.start()
        await asyncio.sleep(10)
        await until_quiet([self._chain], 3)

    async def _lock(self) -> float:
        """Return the seconds until the last live display has answered."""
        for display in self._chain.displays:
            display.mode = 0
        await until_quiet([self._chain], REPLY + GAP + 0.7)
        began = monotonic()
        whole = await timed(self._ha.api, "nec_display.lock", "all")
        live = [display for display in self._chain.displays if display.has_mains]
        assert all(display.mode == 2 for display in live)
        if len(live) == _COUNT:
            return whole
        return max(r.time for r in self._chain.log if r.reply == "C31D0002") + REPLY - began
