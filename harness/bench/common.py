"""What both halves of the benchmark use."""

import asyncio
from collections.abc import Iterable
from time import monotonic

from ..api import Api
from simulator import Chain

PIN = "1234"
REPLY = 0.15
GAP = 0.6


class Table:
    """Prints each figure as it comes, and counts the targets that were missed."""

    def __init__(self) -> None:
        """Start with none missed."""
        self.missed = 0

    def row(self, measure: str, value: float, unit: str, limit: float | None = None) -> None:
        """Print a figure, with the most that it may be if it has a target."""
        verdict = ""
        if limit is not None:
            self.missed += value > limit
            verdict = f"{'MISSED' if value > limit else 'ok'}, at most {limit:.4g}"
        print(f"{measure:<66}{value:>9.4g} {unit:<3} {verdict}", flush=True)

    def breaches(self, chains: Iterable[Chain]) -> None:
        """Print how often the timing rules were broken."""
        found = [breach for chain in chains for breach in chain.breaches]
        self.row(f"Timing breaches {' '.join(found[:3])}", len(found), "", 0)


async def timed(api: Api, action: str, target: str) -> float:
    """Return the seconds from sending a call to having its result."""
    began = monotonic()
    await api.call(action, entity_id=target)
    return monotonic() - began


async def until_quiet(chains: list[Chain], seconds: float, share: float = 1) -> None:
    """Wait until this share of the wires has had no request for a while."""
    while True:
        since = monotonic() - seconds
        if sum(not c.log or c.log[-1].time < since for c in chains) >= share * len(chains):
            return
        await asyncio.sleep(0.02)
