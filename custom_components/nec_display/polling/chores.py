"""What a display may be asked between its polls, and how much each thing matters."""

from collections.abc import Awaitable, Callable
from enum import IntEnum
from typing import NamedTuple


class Need(IntEnum):
    """The lower goes first, whichever display on the wire has it."""

    # Tells whose learning it can share, and so comes before any of its own.
    FIRMWARE = 0
    DEFAULT_ENTITIES = 1
    # The first read of what is wanted at every poll: the input.
    FIRST_QUICK_VALUE = 2
    OTHER_ENTITIES = 3
    FIRST_VALUE = 4
    # This alone never ends, so it alone is held to a share of the wire.
    ROUTINE = 5


class Chore(NamedTuple):
    """One thing to ask."""

    need: Need
    # Among equal needs, the higher goes first.
    urgency: float
    run: Callable[[], Awaitable[None]]
    # What it takes of the exchanges that a display is allowed for each poll.
    exchanges: int = 0

    @property
    def place(self) -> tuple[Need, float]:
        """Return what to sort by."""
        return self.need, -self.urgency


def urgency_of(age: float, period: float) -> float:
    """Return how badly a value is wanted.

    By the root, so that a crowded wire slows the quick values more than the slow ones.
    """
    return float(age / period**0.5)
