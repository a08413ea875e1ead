"""Load and save a display's record."""

import asyncio
from pathlib import Path
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import (
    ConfigEntryError,
    HomeAssistantError,
    UnsupportedStorageVersionError,
)
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..policy import Wish
from . import witness
from .issues import Issue, async_set_issue
from .record import DAMAGE, NEW_IN_1_2, Record, dump, load

VERSION, MINOR_VERSION = 1, 2

# What a flow has learned, by unique ID, until the new entry takes it over.
FIRST_RECORDS: HassKey[dict[str | None, Record]] = HassKey(f"{DOMAIN}_first_records")

_SAVE_DELAY = 1.0


class _MigratingStore(Store[dict[str, Any]]):
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: dict[str, Any]
    ) -> dict[str, Any]:
        if old_major_version != VERSION:
            raise NotImplementedError
        return NEW_IN_1_2 | old_data


class RecordStore:
    """Keeps what it can of a damaged record, and knows one that came from a backup."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start with an empty record."""
        self._hass = hass
        self._entry = entry
        key = f"{DOMAIN}.{entry.entry_id}"
        self._store = _MigratingStore(
            hass, VERSION, key, private=True, atomic_writes=True, minor_version=MINOR_VERSION
        )
        self._witness = Path(hass.config.cache_path(DOMAIN, entry.entry_id))
        self._renewal: asyncio.Future[str | None] | None = None
        self._saved: dict[str, Any] = {}
        # What a copy of the file may be asking for: all that was wished since the last full save.
        self._wishes_on_disk: set[Wish] = set()
        self._closed = False
        self.record = Record()
        self.is_restored = False

    async def async_load(self) -> None:
        """Read the file, or take over what the flow learned."""
        first_records = self._hass.data.get(FIRST_RECORDS, {})
        if first := first_records.pop(self._entry.unique_id, None):
            self.record = first
        else:
            await self._async_read()
        self._wishes_on_disk = {self.record.wish}
        if self.record.witness is None:
            await self._async_renew_witness()
        else:
            stamp = await self._hass.async_add_executor_job(witness.stamp, self._witness)
            if stamp != self.record.witness:
                self.is_restored = True
                await self._async_renew_witness()

    @callback
    def async_save_soon(self) -> None:
        """Save any change, in one write with those that follow closely."""
        if not self._closed and (data := dump(self.record)) != self._saved:
            self._saved, wish = data, self.record.wish

            def hand_over() -> dict[str, Any]:
                self._wishes_on_disk.add(wish)
                return data

            self._store.async_delay_save(hand_over, _SAVE_DELAY)

    @callback
    def async_save_at_once(self) -> None:
        """Start saving now, for news that a crash must not undo."""
        if not self._closed:
            self._entry.async_create_background_task(self._hass, self.async_save(), "save")

    async def async_save(self, *, lowering: bool = False) -> None:
        """Return once the record is on disk, and no backup can overrule it for the worse."""
        if lowering or any(old.setting and old != self.record.wish for old in self._wishes_on_disk):
            await self._async_renew_witness()
        self._saved = dump(self.record)
        self._wishes_on_disk = {self.record.wish}
        await self._store.async_save(self._saved)

    async def async_save_requests(self) -> None:
        """Make sure that a crash neither loses a request nor revives an old one."""
        if any(wish.latest for wish in (self.record.wish, *self._wishes_on_disk)):
            await self.async_save()

    async def async_close(self) -> None:
        """Save for the last time: the file now belongs to the entry's next set-up."""
        self._closed = True
        if self._renewal:
            self.record.witness = await self._renewal
        await self.async_save()

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()
        await self._hass.async_add_executor_job(witness.remove, self._witness)

    async def _async_read(self) -> None:
        try:
            stored = await self._store.async_load()
            self.record, intact = (Record(), True) if stored is None else load(stored)
        except UnsupportedStorageVersionError as error:
            raise ConfigEntryError(
                translation_domain=DOMAIN, translation_key="newer_storage"
            ) from error
        except (*DAMAGE, NotImplementedError, HomeAssistantError):
            intact = False
        if intact:
            self._saved = dump(self.record)
        else:
            LOGGER.warning("The stored state of %s was damaged", self._entry.title)
            async_set_issue(self._hass, self._entry, Issue.STORAGE_DAMAGED, present=True)

    async def _async_renew_witness(self) -> None:
        # The file changes even if the caller is cancelled, so closing collects the stamp.
        self._renewal = self._hass.async_add_executor_job(witness.renew, self._witness)
        self.record.witness = await asyncio.shield(self._renewal)
