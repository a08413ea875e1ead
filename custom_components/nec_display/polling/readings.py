"""The values that enabled entities want, read a few at each poll."""

import asyncio
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from homeassistant.core import CALLBACK_TYPE

from ..protocol import UNCLEAR, Display, Priority, Reading, Source, UnsupportedError
from ..protocol.sources import first_supported

# A value is not read at the same moment of each poll.
_SLACK = 10


class Every(IntEnum):
    """How often a value is read, in seconds."""

    POLL = 30
    MINUTE = 60
    FIVE_MINUTES = 300
    HOUR = 3600


@dataclass(eq=False, slots=True)
class _Want:
    sources: Collection[Source[Any]]
    every: Every


class Readings:
    """The latest value of each source, and which are due."""

    def __init__(self, display: Display) -> None:
        """Start with nothing wanted."""
        self._display = display
        self._now = asyncio.get_running_loop().time
        self._wants: list[_Want] = []
        self._values: dict[str, Reading[Any]] = {}
        self._read_at: dict[str, float] = {}

    def want(self, sources: Collection[Source[Any]], every: Every) -> CALLBACK_TYPE:
        """Poll the first of these that the display has, until the result is called."""
        self._wants.append(want := _Want(sources, every))
        return partial(self._wants.remove, want)

    def value[T](self, source: Source[T] | None) -> T | None:
        """Return the latest value, if there is one."""
        reading = self._values.get(source.key) if source else None
        return None if reading is None else reading.value

    def top_of(self, source: Source[int]) -> int:
        """Return the top of a range, which is a percentage until the display says otherwise."""
        return self._display.support.get(source.key) or 100

    def note(self, source: Source[Any], reading: Reading[Any]) -> None:
        """Keep a value that was just read."""
        self._values[source.key] = reading
        self._read_at[source.key] = self._now()
        self._display.support[source.key] = reading.maximum

    def wanted_values(self) -> dict[str, Reading[Any]]:
        """Return the values that polls have kept up."""
        keys = {source.key for source, _ in self._wanted()}
        return {key: reading for key, reading in self._values.items() if key in keys}

    def show_until_read(self, values: dict[str, Reading[Any]]) -> None:
        """Start from values that were read before a reload. Each is still read afresh."""
        self._values |= values

    def forget(self, *, asleep: bool) -> None:
        """Drop what standby, or else an outage, has made stale."""
        for source, _ in self._wanted():
            if not (asleep and source.in_standby):
                self._read_at.pop(source.key, None)
                self._values.pop(source.key, None)

    def first_unread(self) -> Source[Any] | None:
        """Return a wanted source that has not been asked for yet."""
        return next((s for s, _ in self._wanted() if s.key not in self._read_at), None)

    async def async_read(self, source: Source[Any], priority: Priority) -> None:
        """Read a source. A value that cannot be had is unknown."""
        try:
            self.note(source, await source.read(self._display, priority, attempts=2))
        except (*UNCLEAR, UnsupportedError):
            self._values.pop(source.key, None)
            self._read_at[source.key] = self._now()

    async def async_refresh(self, source: Source[Any], priority: Priority) -> None:
        """Read a source out of turn, if the display is expected to answer."""
        display = self._display
        if not display.lacks(source.key) and (source.in_standby or not display.asleep):
            await self.async_read(source, priority)

    async def async_poll(self, budget: int) -> None:
        """Spend this many exchanges on the values that are most overdue."""
        for source in self._due():
            if source.exchanges <= budget and self._display.peer.answering:
                budget -= source.exchanges
                await self.async_read(source, Priority.POLL)

    def _wanted(self) -> Iterator[tuple[Source[Any], Every]]:
        for want in self._wants:
            if source := first_supported(self._display, want.sources):
                yield source, want.every

    def _due(self) -> list[Source[Any]]:
        urgency: dict[Source[Any], tuple[bool, float]] = {}
        for source, every in self._wanted():
            # First reads are made in the background, behind everything else.
            first_read = float("-inf") if self._display.asleep else self._now()
            age = self._now() - self._read_at.get(source.key, first_read)
            due = every is Every.POLL or age >= every - _SLACK
            if due and (source.in_standby or not self._display.asleep):
                urgency[source] = (every is Every.POLL, age / every)
        return sorted(urgency, key=urgency.__getitem__, reverse=True)
