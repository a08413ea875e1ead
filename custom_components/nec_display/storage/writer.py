"""Write all displays' records: together where that is urgent, and one by one where it is not."""

import asyncio
from datetime import datetime
from pathlib import Path
from typing import Protocol

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from . import restore_marker
from .journal import Journal
from .record import Record, dump_note

# Long enough for the replies to a request to be in.
SAVE_DELAY = 1.0
_RETRY_DELAY = 30.0


class RecordFile(Protocol):
    """A record with a file and a witness of its own."""

    entry_id: str
    record: Record
    restore_marker: Path
    write_failed: bool

    async def async_write(self) -> None:
        """Bring the file up to date."""


class Writer:
    """Its tasks are never cancelled, as a write would go on in its thread."""

    def __init__(self, hass: HomeAssistant, journal: Journal) -> None:
        """Start with nothing to write."""
        self._hass = hass
        self.journal = journal
        self._urgent: dict[str, RecordFile] = {}
        self._latest_commit: asyncio.Task[None] | None = None
        # With the time of each one's turn, earliest first.
        self._due: dict[str, tuple[RecordFile, float]] = {}
        self._catching_up = asyncio.Lock()
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._failed: dict[str, RecordFile] = {}
        self._cancel_retry: CALLBACK_TYPE | None = None
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_FINAL_WRITE, self._async_final_write)

    def is_due(self, file: RecordFile) -> bool:
        """Return whether the file is waiting for a turn."""
        return file.entry_id in self._due

    @callback
    def async_write_soon(self, file: RecordFile) -> None:
        """Give the file a turn."""
        if not self.is_due(file):
            self._due[file.entry_id] = file, self._hass.loop.time() + SAVE_DELAY
            self._set_timer()

    @callback
    def async_retry_later(self, file: RecordFile) -> None:
        """Write a file again whose write has failed."""
        self._failed[file.entry_id] = file
        if not self._cancel_retry:
            job = HassJob(self._async_on_retry_timer, cancel_on_shutdown=True)
            self._cancel_retry = async_call_later(self._hass, _RETRY_DELAY, job)

    async def async_commit(self, file: RecordFile) -> None:
        """Return once the record is on disk, in one write with all that ask at about this time."""
        if not self._urgent:
            commit = self._async_commit(after=self._latest_commit)
            self._latest_commit = self._hass.async_create_task(commit, eager_start=False)
        self._urgent[file.entry_id] = file
        assert self._latest_commit
        await asyncio.shield(self._latest_commit)

    async def async_release(self, entry_id: str) -> None:
        """Return once nothing more will be written for an entry."""
        if self._latest_commit:
            await asyncio.wait([self._latest_commit])
        self._due.pop(entry_id, None)
        self._failed.pop(entry_id, None)
        if not self._due:
            self._end_timer()

    async def _async_commit(self, after: asyncio.Task[None] | None) -> None:
        if after and not after.done():
            await asyncio.wait([after])
        # A request to many displays reaches a few more of them at each turn of the loop.
        asking = 0
        while asking < len(self._urgent):
            asking = len(self._urgent)
            await asyncio.sleep(0)
        files, self._urgent = list(self._urgent.values()), {}

        # The witnesses go first: if the write then fails, the old records pass for backups.
        paths = [file.restore_marker for file in files]
        stamps = await self._hass.async_add_executor_job(restore_marker.renew_all, paths)
        for file, stamp in zip(files, stamps, strict=True):
            file.record.restore_marker = stamp
            file.record.revision += 1
        in_journal = len(files) > 1 and await self.journal.async_add(
            {file.entry_id: dump_note(file.record) for file in files}
        )
        for file in files:
            if in_journal:
                self.async_write_soon(file)
            else:
                await file.async_write()

    async def _async_on_retry_timer(self, _now: datetime) -> None:
        self._cancel_retry = None
        await self._async_retry_failed()

    async def _async_retry_failed(self) -> None:
        """Stop at the first failure, so that a full disk logs one error and not one per display."""
        while self._failed:
            file = self._failed.pop(next(iter(self._failed)))
            await file.async_write()
            if file.write_failed:
                return

    def _set_timer(self) -> None:
        if self._due and not self._cancel_timer:
            _, turn = next(iter(self._due.values()))
            job = HassJob(self._async_on_timer, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, turn - self._hass.loop.time(), job)

    def _end_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None

    async def _async_on_timer(self, _now: datetime) -> None:
        try:
            await self._async_catch_up(until=self._hass.loop.time())
        finally:
            self._end_timer()
            if self._hass.state is not CoreState.stopping:
                self._set_timer()

    async def _async_final_write(self, _event: Event) -> None:
        await self._async_catch_up(until=float("inf"))
        await self._async_retry_failed()

    async def _async_catch_up(self, until: float) -> None:
        async with self._catching_up:
            # While it is stopping, Home Assistant puts every write off until the final one.
            while self._due and self._hass.state is not CoreState.stopping:
                file, turn = next(iter(self._due.values()))
                if turn > until:
                    return
                del self._due[file.entry_id]
                await file.async_write()


WRITER: HassKey[Writer] = HassKey(f"{DOMAIN}_writer")


@singleton(WRITER, async_=True)
async def async_get_writer(hass: HomeAssistant) -> Writer:
    """Return the one writer, with the journal that the last run has left."""
    journal = Journal(hass)
    await journal.async_load()
    return Writer(hass, journal)
