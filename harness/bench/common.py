"""What all parts of the benchmark use."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from aiohttp import ClientError

from ..api import ApiError
from simulator import Chain

PIN = "1234"
# The seconds that a simulated display takes to reply, and that some families need between packets.
REPLY = 0.15
GAP = 0.6
# The seconds for one exchange with that gap: the reply, the gap and the client's 10 ms margin.
EXCHANGE = 0.76
# The security mode that each action should leave a display in.
MODES = {"lock": 2, "unlock": 0}


@dataclass(frozen=True)
class Plan:
    """The sizes, repeats and durations of a run. The defaults are the documented method."""

    short_chain: int = 12
    long_chain: int = 25
    # How long a lone display is watched to see which entities it gets, how long a chain may take to
    # get the same ones, and how long polls are counted. All are in seconds.
    reference_seconds: float = 360
    learn_limit: float = 900
    chain_window: float = 330
    lan_window: float = 300
    # The four sizes of the LAN site, in displays. They are used to time one display, to measure
    # memory, to time many locks at once, and to check how the figures scale.
    sites: tuple[int, int, int, int] = (10, 50, 100, 500)
    starts: int = 3
    single_calls: int = 15
    many_calls: int = 11
    closings: int = 11
    page_loads: int = 5


QUICK = Plan(
    short_chain=2,
    long_chain=6,
    reference_seconds=200,
    learn_limit=200,
    chain_window=70,
    lan_window=60,
    sites=(4, 6, 8, 12),
    starts=1,
    single_calls=3,
    many_calls=2,
    closings=2,
    page_loads=1,
)


class NotDoneError(Exception):
    """The action that was being timed did not happen, so there is no figure."""


@dataclass(frozen=True)
class Table:
    """Prints each figure as it is measured, and keeps the lines that missed their target."""

    part: str = ""
    missed: list[str] = field(default_factory=list)

    def of(self, part: str) -> Table:
        """Return a table that names a part in each line, since parts run side by side."""
        return Table(part, self.missed)

    def row(self, measure: str, value: float, unit: str = "", limit: float | None = None) -> None:
        """Print a figure. If it has a `limit`, also print whether it is within that."""
        missed = limit is not None and value > limit
        verdict = "" if limit is None else f"{'MISSED' if missed else 'ok'}, at most {limit:.4g}"
        self._print(f"{measure:<62}{value:>9.4g} {unit:<7} {verdict}", missed=missed)

    def note(self, text: str) -> None:
        """Print what a reader must know about the figures around it."""
        self._print(text, missed=False)

    def miss(self, measure: str, reason: str) -> None:
        """Print that a measurement failed, and count it as a missed target."""
        self._print(f"{measure:<62} MISSED: {reason}", missed=True)

    def breaches(self, chains: Iterable[Chain]) -> None:
        """Print how often the timing rules were broken."""
        found = [breach for chain in chains for breach in chain.breaches]
        self.row(f"Timing breaches {'; '.join(found[:3])}", len(found), limit=0)

    @asynccontextmanager
    async def attempt(self, measure: str, seconds: float | None = None) -> AsyncIterator[None]:
        """Run the block. If it fails or times out, print a miss instead of raising."""
        try:
            async with asyncio.timeout(seconds):
                yield
        except TimeoutError:
            self.miss(measure, "its time ran out")
        except (NotDoneError, ApiError, ClientError, asyncio.QueueShutDown, RuntimeError) as error:
            self.miss(measure, repr(error)[-500:])

    def _print(self, text: str, *, missed: bool) -> None:
        line = f"{self.part:<18}{text}".rstrip()
        if missed:
            self.missed.append(line)
        print(line, flush=True)


async def wait_until(check: Callable[[], object], seconds: float, step: float = 0.05) -> None:
    """Wait for the check to hold, and raise TimeoutError if it does not in time."""
    async with asyncio.timeout(seconds):
        while True:
            if check():
                return
            await asyncio.sleep(step)
