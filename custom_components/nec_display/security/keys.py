"""The key and IR locks, as a stand-in for the control lock that a two-mode display lacks."""

from functools import partial
from itertools import count
from typing import Any

from ..policy import Keys
from ..polling.controls import Controls
from ..polling.readings import Readings
from ..protocol import Display, NotAppliedError, Priority, Source, UnsupportedError, key_locks
from ..stored.record import Record


class KeyLocks:
    """Each method returns how the locks then stand, or raises the client's errors."""

    def __init__(
        self, display: Display, controls: Controls, readings: Readings, record: Record
    ) -> None:
        """Keep the owner's values in the record."""
        self._display = display
        self._controls = controls
        self._readings = readings
        self._record = record
        self._polls = count()

    @property
    def seem_freed(self) -> bool:
        """Return whether a lock that we set was last read as anything else."""
        for key, fields in self._record.keys_before.items():
            source = key_locks.SOURCES[key]
            value = self._readings.value(source)
            if value is not None and key_locks.fields_of(value) != key_locks.locked(source, fields):
                return True
        return False

    def holds(self, source: Source[Any]) -> bool:
        """Return whether this is one of the locks that an unlock will put back."""
        return source.key in self._record.keys_before

    async def async_poll(self) -> None:
        """Read one of the locks that we hold, each in its turn, to keep a poll short."""
        held = [key_locks.SOURCES[key] for key in self._record.keys_before]
        await self._readings.async_read(held[next(self._polls) % len(held)], Priority.POLL)

    async def async_note_values(self) -> Keys:
        """Read the values that unlocking will put back."""
        sources = await key_locks.find(self._display)
        self._record.keys_before = {s.key: await self._async_read(s) for s in sources}
        return Keys.SAVED if sources else Keys.UNTOUCHED

    async def async_lock(self) -> Keys:
        """Lock all that there is."""
        before = {key_locks.SOURCES[key]: old for key, old in self._record.keys_before.items()}
        await self._async_set({s: key_locks.locked(s, old) for s, old in before.items()})
        return Keys.LOCKED if key_locks.covers_both(set(before)) else Keys.PARTLY_LOCKED

    async def async_restore(self) -> Keys:
        """Put back exactly what was there."""
        before = self._record.keys_before
        await self._async_set({key_locks.SOURCES[key]: old for key, old in before.items()})
        self._record.keys_before = {}
        return Keys.UNTOUCHED

    async def _async_set(self, wanted: dict[Source[Any], key_locks.Fields]) -> None:
        """Set every one that will be set, even if another will not."""
        refused = False
        for source, fields in wanted.items():
            try:
                if await self._async_read(source) != fields:
                    write = partial(key_locks.write, self._display, source, fields)
                    reading = await self._controls.async_write(source, write)
                    refused |= key_locks.fields_of(reading.value) != fields
            except UnsupportedError:
                refused = True
        if refused:
            await self._display.require_awake()
            raise NotAppliedError("The display kept another value")

    async def _async_read(self, source: Source[Any]) -> key_locks.Fields:
        reading = await source.read(self._display, Priority.COMMAND)
        self._readings.note(source, reading)
        return key_locks.fields_of(reading.value)
