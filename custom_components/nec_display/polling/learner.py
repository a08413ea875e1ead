"""Find out, behind all other traffic, what a display has."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from ..protocol import Display, Priority, Source
from ..protocol.sources import SECURE_MODE, first_supported
from .readings import Readings


@dataclass(slots=True)
class _Offer:
    sources: Collection[Source[Any]]
    on_supported: Callable[[], None] | None
    early: bool


class Learner:
    """Asks for what the platforms offer, and tells them what the display has."""

    def __init__(self, display: Display, readings: Readings) -> None:
        """Start with nothing offered."""
        self._display = display
        self._readings = readings
        self._offers: list[_Offer] = []
        self._rechecks = 0
        self.may_recheck = False

    def offer(
        self,
        sources: Collection[Source[Any]],
        on_supported: Callable[[], None] | None = None,
        *,
        early: bool = True,
    ) -> None:
        """Look for the first of these that the display has, and call back once."""
        self._offers.append(_Offer(sources, on_supported, early))
        self._offers.sort(key=lambda offer: not offer.early)

    async def async_step(self) -> bool:
        """Do the next piece of work, and return False when there is none."""
        if source := self._readings.first_unread():
            await self._readings.async_read(source, Priority.PROBE)
        elif source := self._first_undecided():
            if reading := await source.learn(self._display, Priority.PROBE):
                self._readings.note(source, reading)
        elif self.may_recheck:
            self.may_recheck = False
            await self._async_recheck()
        else:
            return False
        self._announce()
        return True

    def _first_undecided(self) -> Source[Any] | None:
        """Return a source that is better than any that the display is known to have."""
        for offer in self._offers:
            for source in offer.sources:
                if source.key not in self._display.support:
                    return source
                if not self._display.lacks(source.key):
                    break
        return None

    def _announce(self) -> None:
        for offer in self._offers:
            if offer.on_supported and first_supported(self._display, offer.sources):
                announce, offer.on_supported = offer.on_supported, None
                announce()

    async def _async_recheck(self) -> None:
        """Ask again for one missing thing: a refusal can mean "not in this state"."""
        groups = ((SECURE_MODE,), *(offer.sources for offer in self._offers))
        missing = [
            source
            for group in groups
            if first_supported(self._display, group) is None
            for source in group
        ]
        if missing:
            source = missing[self._rechecks % len(missing)]
            self._rechecks += 1
            if await source.has_appeared(self._display):
                self._display.support.pop(source.key, None)
