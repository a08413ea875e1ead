"""Displays that each have an address of their own."""

import asyncio
from contextlib import AsyncExitStack
from ipaddress import IPv4Address
from pathlib import Path
import re
from statistics import median
from time import monotonic

from ..instance import RECORDER, Instance
from . import sdk
from .common import PIN, REPLY, Table, timed, until_quiet
from simulator import Chain, LanPort, Request, SimulatedDisplay

_FIRST_HOST = IPv4Address("127.2.0.1")
_STEADY_SECONDS = 300


class LanBench:
    """Grows one Home Assistant from no displays to 500."""

    def __init__(self, instance: Instance, stack: AsyncExitStack, table: Table) -> None:
        """Start nothing yet."""
        self._ha = instance
        self._stack = stack
        self._table = table
        self._ports: list[LanPort] = []

    @property
    def _chains(self) -> list[Chain]:
        return [port.chain for port in self._ports]

    async def run(self) -> None:
        """Measure everything."""
        row = self._table.row
        await self._ha.start()
        start_empty = await self._start_time()

        await self._grow(1)
        one = await self._one_display()
        # The base line has one display, so that loading our code is not counted per display.
        memory_1 = await self._memory()
        await self._grow(50)
        start_50, memory_50, lock_50 = await self._footprint()
        await self._grow(100)
        row("Lock 100 LAN displays", await self._lock_all(), "s", 2 * one)
        await self._steady_polling()
        await self._sdk_and_dead_start(start_empty)

        await self._grow(500)
        start_500, memory_500, lock_500 = await self._footprint()
        row("Lock 50", lock_50, "s")
        row("Lock 500", lock_500, "s", 10 * lock_50)
        row("Start with 50", start_50, "s")
        row("Start with 500", start_500, "s", 10 * start_50)
        for kind, base, at_50, at_500 in zip(
            ("without", "with"), memory_1, memory_50, memory_500, strict=True
        ):
            limit = 0.5 if kind == "without" else None
            row(f"Memory a display at 50, {kind} the recorder", (at_50 - base) / 49, "MB", limit)
            row(f"Memory a display at 500, {kind} the recorder", (at_500 - base) / 499, "MB", limit)
            row(f"  whole process at 500, {kind} the recorder", at_500, "MB", 10 * at_50)
        await self._event_loop()
        self._table.breaches(self._chains)

    async def _grow(self, total: int) -> None:
        first = len(self._ports)
        for number in range(first, total):
            port = LanPort(Chain(SimulatedDisplay("X-UHD")), str(_FIRST_HOST + number))
            port.port = self._ports[0].port if self._ports else 0
            self._ports.append(await self._stack.enter_async_context(port))
        hosts = f"{_FIRST_HOST + first}-{_FIRST_HOST + total - 1}"
        began = monotonic()
        form = {"hosts": hosts, "port": self._ports[0].port, "pin": PIN}
        report = await self._ha.api.flow("network_list", form)
        assert report["description_placeholders"]["added_count"] == str(total - first), report
        self._table.row(f"Add {total - first} from a pasted range", monotonic() - began, "s")
        await self._settle()

    async def _settle(self) -> None:
        """Wait out the first reads: after them each wire is idle most of the time."""
        await asyncio.sleep(5)
        await until_quiet(self._chains, 3, 0.8)
        await asyncio.sleep(15)

    async def _one_display(self) -> float:
        api, chain = self._ha.api, self._chains[0]
        states = await api.command("get_states")
        lock = next(s["entity_id"] for s in states if s["entity_id"].startswith("lock."))
        idle, exchanges, during_poll = [], [], []
        polling = asyncio.Event()

        def on_request(request: Request) -> None:
            if request.text == "CA0C02":
                polling.set()

        chain.on_request = on_request
        for _ in range(15):
            await until_quiet([chain], 1)
            chain.log.clear()
            idle.append(await timed(api, "lock.lock", lock))
            exchanges.append(len(chain.log))
            assert await api.state(lock) == "locked"
            await api.call("lock.unlock", entity_id=lock)
        for _ in range(3):
            polling.clear()
            await polling.wait()
            during_poll.append(await timed(api, "lock.lock", lock))
            await api.call("lock.unlock", entity_id=lock)
        self._table.row("Lock one idle display", median(idle), "s", 1.15 * REPLY)
        self._table.row("  exchanges for that", median(exchanges), "", 1)
        self._table.row(
            "Lock as a poll's request has just gone out, worst of 3",
            max(during_poll),
            "s",
            2.2 * REPLY,
        )
        return median(idle)

    async def _lock_all(self) -> float:
        times = []
        for _ in range(5):
            times.append(await timed(self._ha.api, "nec_display.lock", "all"))
            assert all(chain.displays[0].mode == 2 for chain in self._chains)
            await self._ha.api.call("nec_display.unlock", entity_id="all")
            await asyncio.sleep(5)
        return median(times)

    async def _steady_polling(self) -> None:
        began = monotonic()
        await asyncio.sleep(_STEADY_SECONDS)
        times = [r.time - began for chain in self._chains for r in chain.log if r.time >= began]
        rate = len(times) / len(self._chains) / _STEADY_SECONDS
        self._table.row("Steady polling, exchanges a display in 30 s", rate * 30, "", 5)
        self._table.row("  share of each link's time", rate * REPLY, "", 0.5)

    async def _sdk_and_dead_start(self, start_empty: float) -> None:
        row = self._table.row
        await self._ha.stop()
        for name, ports, threads in (
            ("one display", self._ports[:1], 1),
            ("100 in a loop", self._ports, 1),
            ("100, a thread each", self._ports, 100),
        ):
            await asyncio.sleep(1)
            row(f"  SDK: {name}", await asyncio.to_thread(sdk.lock_lan, ports, threads), "s")
        displays = [chain.displays[0] for chain in self._chains]
        for number, display in enumerate(displays):
            display.mode = 0
            display.has_mains = bool(number % 2)
        row("Start with no display", start_empty, "s")
        row("Start with 100, half of them dead", await self._start_time(), "s", start_empty + 3)
        for display in displays:
            display.has_mains = True

    async def _footprint(self) -> tuple[float, list[float], float]:
        return await self._start_time(), await self._memory(), await self._lock_all()

    async def _event_loop(self) -> None:
        """Measured last and apart, as the probe slows everything a little."""
        self._ha.link(Path(__file__).with_name("loop_probe"))
        self._ha.configure("loop_probe:")
        await self._ha.stop()
        await self._ha.start()
        for phase, work in (("start", self._settle), ("locking and polling", self._lock_all)):
            await work()
            longest = await self._ha.api.call("loop_probe.read", respond=True)
            for kind in ("ours", "ours, CPU only", "anyone's", "garbage collection"):
                name = f"Longest callback at 500, {phase}: {kind}"
                self._table.row(
                    name, 1000 * longest.get(kind, 0), "ms", 50 if kind == "ours" else None
                )

    async def _start_time(self) -> float:
        times = []
        for _ in range(5):
            await self._ha.stop()
            times.append(await self._ha.start())
        return median(times)

    async def _memory(self) -> list[float]:
        """Return the resident megabytes after a start without the recorder, and with it."""
        path = self._ha.folder / "configuration.yaml"
        usual = path.read_text()
        sizes = []
        for configuration in (usual.replace(RECORDER, ""), usual):
            await self._ha.stop()
            path.write_text(configuration)
            await self._ha.start()
            await self._settle()
            sizes.append(self._resident_megabytes())
        return sizes

    def _resident_megabytes(self) -> float:
        assert self._ha.process
        status = Path(f"/proc/{self._ha.process.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) * 1024 / 1e6
