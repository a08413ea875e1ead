"""One file for what many displays must have on disk at once, until their own files follow."""

import asyncio
from contextlib import suppress
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER
from .json import UNREADABLE, async_save_checked

KEY = f"{DOMAIN}.journal"
VERSION = 1

type Note = dict[str, Any]


class Journal:
    """Holds a note for each entry whose own file is behind, and has no file while none is."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Read nothing yet."""
        self._file = Store[dict[str, Note]](hass, VERSION, KEY, private=True, atomic_writes=True)
        self._lock = asyncio.Lock()
        self.notes: dict[str, Note] = {}

    async def async_load(self) -> None:
        """Read the file. The witnesses mark the records whose notes are lost."""
        try:
            stored = await self._file.async_load() or {}
            self.notes = {key: note for key, note in stored.items() if isinstance(note, dict)}
        except UNREADABLE:
            LOGGER.warning("The file %s could not be read", KEY)

    async def async_add(self, notes: dict[str, Note]) -> bool:
        """Write these notes, and return whether they are on disk."""
        self.notes |= notes
        return await self._async_write()

    async def async_retire(self, entry_id: str) -> None:
        """Drop a note that its record has caught up with. In the file it does no harm."""
        if self.notes.pop(entry_id, None) is not None and not self.notes:
            await self._async_write()

    async def async_erase(self, entry_id: str) -> None:
        """Leave no word of an entry in the file."""
        self.notes.pop(entry_id, None)
        await self._async_write()

    async def _async_write(self) -> bool:
        async with self._lock:
            if self.notes:
                return await async_save_checked(self._file, dict(self.notes))
            with suppress(OSError):
                await self._file.async_remove()
            return True
