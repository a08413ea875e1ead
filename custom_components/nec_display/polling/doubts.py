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
            return Chore(Need.FIRST_VALUE, 0, partial(self._async_ask, SECURE_MODE))
        support = self._display.support
        for source, need in self._missing() if support.borrows_any else ():
            if support.is_borrowed(source.key):
                ask = partial(self._async_ask, source)
                # One odd display must not keep a default entity from the others for long.
                if need is Need.DEFAULT_ENTITIES:
                    return Chore(Need.FIRST_VALUE, -Every.MINUTE, ask)
                return Chore(Need.ROUTINE, urgency_of(age, Every.MINUTE), ask)
        # The last of the allowance is for a value.
        if age < Every.FIVE_MINUTES or allowance < 2:
            return None
        return Chore(Need.ROUTINE, urgency_of(age, Every.FIVE_MINUTES), self._async_ask_next, 1)

    def _missing(self) -> Iterator[tuple[Source[Any], Need]]:
        for sources, need in (((SECURE_MODE,), Need.ROUTINE), *self._learner.offered):
            if first_supported(self._display, sources) is None:
                yield from ((source, need) for source in sources)

    async def _async_ask_next(self) -> None:
        self._asked_at = self._now()
        support = self._display.support
        offered = (source for sources, _ in self._learner.offered for source in sources)
        borrowed = (source for source in offered if support.is_borrowed(source.key))
        if doubts := [*(source for source, _ in self._missing()), *borrowed]:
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
