"""Seeded random operations on a mixed fleet, under every fault the simulator has."""

import asyncio
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from random import Random

from homeassistant.exceptions import HomeAssistantError

from .watchers import LogWatcher, TruthWatcher, resources
from simulator import ON, Fault, LanPort, Quirks, SimulatedDisplay
from tests.building import LEARNING, Screen

FAULT_RATE = 0.08
OPERATIONS_BETWEEN_CHECKS = 25
FLEET = (
    ("lan", [("X-UHD", Quirks(enable_write_stores_pin=True))]),
    ("lan", [("M551", Quirks(security_in_standby="answers"))]),
    ("lan", [("M751", Quirks(security_in_standby="silent")), ("C431", Quirks())]),
    (
        "serial",
        [("P401", Quirks(security_in_standby="error")), ("X-UHD", Quirks()), ("M551", Quirks())],
    ),
)


@dataclass(eq=False)
class Subject:
    screen: Screen
    truth: TruthWatcher
    # Whether the latest accepted request wants it locked; None if nothing is owed.
    wanted: bool | None = None
    calls: list[asyncio.Task] = field(default_factory=list)


class Soak:
    def __init__(self, site, storage, seed, stop_at=""):
        self.site, self.hass, self.storage = site, site.hass, storage
        self.random = Random(seed)
        self._stop_at = stop_at
        self.findings, self.counts = [], Counter()
        self.subjects, self.ports, self.panels = [], {}, []
        self.calm = True
        self._tasks = set()

    async def run(self, operations):
        for wire, displays in FLEET:
            panels = [
                SimulatedDisplay(family, n, pin=f"9{len(self.ports) + 5}7{n}", quirks=quirks)
                for n, (family, quirks) in enumerate(displays, 1)
            ]
            self.ports[await getattr(self.site.wires, wire)(*panels)] = panels
            self.panels += panels
        before = resources()
        with LogWatcher([panel.pin for panel in self.panels], self.findings):
            await self._add_fleet()
            await self._operate(operations)
            for subject in self.subjects:
                await self.hass.config_entries.async_unload(subject.screen.entry.entry_id)
            await asyncio.sleep(60)
        if (after := resources()) != before:
            self.findings.append(f"leak: {before} became {after}")
        return self.findings

    async def _add_fleet(self):
        for port, panels in self.ports.items():
            for panel in panels:
                screen = await self.site.add(panel, port=port, pin=panel.pin, settle=0)
                self.subjects.append(Subject(screen, TruthWatcher(screen, self.findings)))
            port.chain.random_fault = partial(self._fault, port.chain)
            port.chain.on_request = partial(self._on_request, port)
        await asyncio.sleep(LEARNING)

    async def _operate(self, operations):
        weights = {
            self.request: 50,
            self.everyday_command: 8,
            self.cancel_call: 5,
            self.change_at_panel: 8,
            self.remote_power: 6,
            self.power_cut: 5,
            self.hang_up: 4,
            self.unplug: 3,
            self.swap_display: 2,
            self.reload: 6,
            self.restart: 1,
            self.crash: 2,
        }
        for done in range(1, operations + 1):
            self.calm = False
            (operation,) = self.random.choices(list(weights), weights.values())
            self.counts[operation.__name__] += 1
            await operation(self.random.choice(self.subjects))
            await asyncio.sleep(self.random.choice((0, 0.05, 0.3, 1, 3, 12)))
            if done % OPERATIONS_BETWEEN_CHECKS == 0 or done == operations:
                await self._heal_and_check()
                if any(line.startswith(self._stop_at) for line in self.findings):
                    self.findings.append(f"(by operation {done})")
                    return

    async def request(self, subject):
        screen, lock = subject.screen, self.random.random() < 0.5
        ways = [partial(screen.action, "lock" if lock else "unlock")]
        # Home Assistant skips an unavailable entity.
        if screen.state() != "unavailable":
            ways += [
                screen.lock if lock else screen.unlock,
                partial(screen.call, "security_enable", "turn_on" if lock else "turn_off"),
                partial(screen.select, "startup" if lock else "off"),
            ]
        way = self.random.choice(ways)

        async def call():
            result = "failed"
            try:
                result = (await way() or ("accepted",))[0]
            except asyncio.CancelledError:
                result = "cancelled"
                raise
            finally:
                self.counts[f"request {result}"] += 1
                if result in ("failed", "cancelled") and subject.calls[-1:] == [
                    asyncio.current_task()
                ]:
                    subject.wanted = None

        subject.wanted = lock
        subject.calls = [*(c for c in subject.calls if not c.done()), self._spawn(call())]
        await asyncio.sleep(0.001)

    async def everyday_command(self, subject):
        screen = subject.screen
        commands = [
            partial(screen.call, "screen", "turn_on"),
            partial(screen.call, "screen", "turn_off"),
            partial(
                screen.call,
                "screen",
                "select_source",
                source=self.random.choice(("HDMI 1", "DisplayPort 1")),
            ),
            partial(screen.call, "screen", "volume_set", volume_level=self.random.random()),
        ]
        if screen.state() != "unavailable":
            self._spawn(self.random.choice(commands)())

    async def cancel_call(self, subject):
        await self.request(subject)
        await asyncio.sleep(self.random.random() * 0.2)
        subject.calls[-1].cancel()

    async def change_at_panel(self, subject):
        panel = subject.screen.panel
        if panel.power == ON:
            if subject.wanted is bool(panel.mode):
                subject.wanted = None
            panel.mode = self.random.randint(0, panel.family.highest_mode)
            subject.truth.note_change_at_panel()

    async def remote_power(self, subject):
        panel = subject.screen.panel
        if panel.has_mains:
            panel.turn_off() if panel.power == ON else panel.turn_on()

    async def power_cut(self, subject):
        panel, port = subject.screen.panel, subject.screen.port
        panel.cut_mains() if panel.has_mains else panel.restore_mains()
        if isinstance(port, LanPort) and panel.monitor_id == 1:
            port.forget_connection()

    async def hang_up(self, subject):
        if isinstance(port := subject.screen.port, LanPort):
            port.hang_up()

    async def unplug(self, subject):
        await subject.screen.port.stop()
        await asyncio.sleep(self.random.choice((1, 40)))
        await subject.screen.port.start()

    async def swap_display(self, subject):
        port = subject.screen.port
        await port.stop()
        port.chain.displays[:] = [SimulatedDisplay(pin="none", mode=3)]
        self.panels += port.chain.displays
        await port.start()

    async def reload(self, subject):
        await self.hass.config_entries.async_reload(subject.screen.entry.entry_id)

    async def restart(self, _subject, disk=None):
        entries = [subject.screen.entry.entry_id for subject in self.subjects]
        await asyncio.gather(*map(self.hass.config_entries.async_unload, entries))
        await asyncio.sleep(20)
        self.storage.update(disk or {})
        await asyncio.gather(*map(self.hass.config_entries.async_setup, entries))

    async def crash(self, subject):
        """Restart from what is on disk this instant. Calls in progress were never answered."""
        for each in self.subjects:
            if any(not call.done() or call.cancelled() for call in each.calls):
                each.wanted = None
        await self.restart(subject, deepcopy(self.storage))

    async def _heal_and_check(self):
        self.calm = True
        for port, panels in self.ports.items():
            if port.chain.displays != panels:
                await port.stop()
                port.chain.displays[:] = panels
                await port.start()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for panel in self.panels:
            panel.restore_mains()
        for _ in range(12):
            await asyncio.sleep(45)
            if not (unmet := [line for s in self.subjects for line in self._unmet(s)]):
                break
        self.findings += unmet
        for panel in self.panels:
            if strays := set(panel.pins_received) - {panel.pin}:
                self.findings.append(f"PIN to another display: {strays}")
        for port in self.ports:
            self.findings += [f"timing breach: {line}" for line in port.chain.breaches]
            port.chain.breaches.clear()
            self.counts["exchanges"] += len(port.chain.log)
            port.chain.log.clear()

    def _unmet(self, subject):
        screen, locked = subject.screen, bool(subject.screen.panel.mode)
        if subject.wanted not in (None, locked):
            yield f"lost request: {screen.lock_id} should be locked: {subject.wanted}"
        tells_mode = "CA0C02" in screen.panel.family.commands
        right = ("locked" if locked else "unlocked",)
        if screen.state() not in (right if tells_mode else ("locked", "unlocked", "unknown")):
            yield f"stuck: {screen.lock_id} is {screen.state()}"

    def _fault(self, chain):
        if self.calm or self.random.random() > FAULT_RATE:
            return None
        self.counts["faults"] += 1
        chain.late_by = self.random.uniform(1, 6)
        return self.random.choice(list(Fault))

    def _on_request(self, port, request):
        for subject in self.subjects:
            panel = subject.screen.panel
            if panel.monitor_id == request.monitor_id and panel in port.chain.displays:
                subject.truth.note_request(request)

    def _spawn(self, call):
        async def run():
            with suppress(HomeAssistantError):
                await call

        self._tasks.add(task := asyncio.create_task(run()))
        task.add_done_callback(self._on_done)
        return task

    def _on_done(self, task):
        self._tasks.discard(task)
        if not task.cancelled() and task.exception():
            self.findings.append(f"untyped error: {task.exception()!r}")
