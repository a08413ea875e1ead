"""The values that enabled entities want, and which of them is wanted most."""

import asyncio
from bisect import insort
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from homeassistant.core import CALLBACK_TYPE

from ..protocol import UNCLEAR, Display, Priority, Reading, Source, UnsupportedError
from ..protocol.sources import first_supported
from .scheduler import JobPriority, PollJob, urgency_of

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


class PolledValues:
    """The latest value of each source, and which are due."""

    def __init__(self, display: Display) -> None:
        """Start with nothing wanted."""
        self._display = display
        self._now = asyncio.get_running_loop().time
        self._wants: list[_Want] = []
        self._values: dict[str, Reading[Any]] = dict(display.first_readings)
        self._read_at = dict.fromkeys(self._values, self._now())
        # Counts the times that a value has become another, or unknown.
        self.changes = 0

    def want(self, sources: Collection[Source[Any]], every: Every) -> CALLBACK_TYPE:
        """Poll the first of these that the display has, until the result is called."""
        insort(self._wants, want := _Want(sources, every), key=lambda want: want.every)
        return partial(self._wants.remove, want)

    def value[T](self, source: Source[T] | None) -> T | None:
        """Return the latest value, if there is one."""
        reading = self._values.get(source.key) if source else None
        return None if reading is None else reading.value

    def top_of(self, source: Source[int]) -> int:
        """Return the top of a range, which is a percentage until the display says otherwise."""
        return self._display.support.top_of(source.key) or 100

    def note(self, source: Source[Any], reading: Reading[Any]) -> None:
        """Keep a value that was just read."""
        self.changes += self._values.get(source.key) != reading
        self._values[source.key] = reading
        self._read_at[source.key] = self._now()
        self._display.support.note_has(source.key, reading.maximum)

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

    async def async_read(self, source: Source[Any], priority: Priority) -> None:
        """Read a source. A value that cannot be had is unknown."""
        try:
            self.note(source, await source.read(self._display, priority, attempts=2))
        except (*UNCLEAR, UnsupportedError):
            self.changes += self._values.pop(source.key, None) is not None
            self._read_at[source.key] = self._now()
            if self._display.support.is_borrowed(source.key):
                self._display.support.reopen(source.key)

    async def async_refresh(self, source: Source[Any], priority: Priority) -> None:
        """Read a source out of turn, if the display is expected to answer."""
        display = self._display
        if not display.lacks(source.key) and (source.in_standby or not display.asleep):
            await self.async_read(source, priority)

    def next_job(self, polled_at: float, allowance: int) -> PollJob | None:
        """Return a first read, or else the most urgent of those that were due at the last poll."""
        asleep, now = self._display.asleep, self._now()
        due: dict[Source[Any], Every] = {}
        for source, every in self._wanted():
            if asleep and not source.in_standby:
                continue
            if (read_at := self._read_at.get(source.key)) is None:
                # One kind of value for the whole wire, and then the next.
                priority = (
                    JobPriority.FIRST_QUICK_VALUE
                    if every is Every.POLL
                    else JobPriority.FIRST_VALUE
                )
                return PollJob(priority, -every, partial(self.async_read, source, Priority.PROBE))
            if polled_at - read_at >= every - _SLACK:
                due[source] = min(every, due.get(source, every))
        # What is wanted at every poll is not crowded out of the display's allowance.
        spare = allowance - sum(s.exchanges for s, every in due.items() if every is Every.POLL)
        urgency = {
            source: urgency_of(now - self._read_at[source.key], every)
            for source, every in due.items()
            if source.exchanges <= (allowance if every is Every.POLL else spare)
        }
        if not urgency:
            return None
        best = max(urgency, key=urgency.__getitem__)
        read = partial(self.async_read, best, Priority.POLL)
        return PollJob(JobPriority.ROUTINE, urgency[best], read, best.exchanges)

    def _wanted(self) -> Iterator[tuple[Source[Any], Every]]:
        for want in self._wants:
            if source := first_supported(self._display, want.sources):
                yield source, want.every
