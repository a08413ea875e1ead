"""Ask again for what may be wrong in a display's record of support."""

import asyncio
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

from ..protocol import Display, Source
from ..protocol.sources import SECURE_MODE, first_supported
from .chores import Chore, Need, urgency_of
from .learner import Learner
from .readings import Every


class Doubts:
    """A refusal can mean "not in this state", and displays of one model differ in their options."""

    def __init__(self, display: Display, learner: Learner) -> None:
        """Doubt a newcomer's secure mode, which set-up may have asked for only once."""
        self._display = display
        self._learner = learner
        self._now = asyncio.get_running_loop().time
        self._asked_at = self._now()
        self._turns = count()
        self._mode_in_doubt = display.is_newcomer and display.lacks(SECURE_MODE.key)

    def next_chore(self, allowance: int) -> Chore | None:
        """Return at once what it is only said to lack, and else one doubt in five minutes."""
        if self._display.asleep:
            return None
        age = self._now() - self._asked_at
        if self._mode_in_doubt:
            return Chore(Need.FIRST_VALUE, float("inf"), partial(self._async_ask, SECURE_MODE))
        support = self._display.support
        if support.borrows_any and (
            source := next((s for s in self._missing() if support.is_borrowed(s.key)), None)
        ):
            return Chore(
                Need.ROUTINE, urgency_of(age, Every.MINUTE), partial(self._async_ask, source)
            )
        # The last of the allowance is for a value.
        if age < Every.FIVE_MINUTES or allowance < 2:
            return None
        return Chore(Need.ROUTINE, urgency_of(age, Every.FIVE_MINUTES), self._async_ask_next, 1)

    def _missing(self) -> Iterator[Source[Any]]:
        for sources in ((SECURE_MODE,), *self._learner.offered):
            if first_supported(self._display, sources) is None:
                yield from sources

    async def _async_ask_next(self) -> None:
        self._asked_at = self._now()
        support = self._display.support
        offered = (source for sources in self._learner.offered for source in sources)
        if doubts := [*self._missing(), *(s for s in offered if support.is_borrowed(s.key))]:
            await self._async_ask(doubts[next(self._turns) % len(doubts)])

    async def _async_ask(self, source: Source[Any]) -> None:
        support, key = self._display.support, source.key
        self._asked_at = self._now()
        answered = await source.has_appeared(self._display)
        self._mode_in_doubt &= source is not SECURE_MODE
        if answered != support.has(key):
            support.reopen(key)
        elif support.is_borrowed(key):
            support.confirm(key)
