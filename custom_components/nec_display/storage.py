"""What is kept about a display across restarts, in a file of its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import (
    ConfigEntryError,
    HomeAssistantError,
    UnsupportedStorageVersionError,
)
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN, LOGGER
from .issues import Issue, async_set_issue
from .protocol import SecureMode, Support
from .security.request import Goal, Request
from .security.throttle import Throttle

VERSION = 1

# What a flow has learned, by unique ID, until the new entry takes it over.
FIRST_RECORDS: HassKey[dict[str | None, Record]] = HassKey(f"{DOMAIN}_first_records")

_SAVE_DELAY = 1.0
_DAMAGE = (AttributeError, KeyError, TypeError, ValueError)


@dataclass
class Record:
    """The stored state. It holds no PIN and no code."""

    support: Support = field(default_factory=dict)
    firmware: str | None = None
    inputs: tuple[int, ...] = ()
    mode: SecureMode | None = None
    changed_by: str | None = None
    locked_by_us: bool = False
    pending: Request | None = None
    throttle: Throttle = field(default_factory=Throttle)


class RecordStore:
    """Loads a record, keeping what it can of a damaged one, and saves it."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start with an empty record."""
        self._hass = hass
        self._entry = entry
        self._store = Store[dict[str, Any]](
            hass, VERSION, f"{DOMAIN}.{entry.entry_id}", private=True, atomic_writes=True
        )
        self._saved: dict[str, Any] = {}
        self._pending_on_disk = False
        self._closed = False
        self.record = Record()

    async def async_load(self) -> None:
        """Read the file, or take over what the flow learned."""
        first_records = self._hass.data.get(FIRST_RECORDS, {})
        if first := first_records.pop(self._entry.unique_id, None):
            self.record = first
            self.async_save_soon()
            return
        try:
            stored = await self._store.async_load()
            intact = stored is None or self._restore(stored)
        except UnsupportedStorageVersionError as error:
            raise ConfigEntryError(
                translation_domain=DOMAIN, translation_key="newer_storage"
            ) from error
        except (*_DAMAGE, NotImplementedError, HomeAssistantError):
            intact = False
        if intact:
            self._saved = _dump(self.record)
        else:
            LOGGER.warning("The stored state of %s was damaged", self._entry.title)
            async_set_issue(self._hass, self._entry, Issue.STORAGE_DAMAGED, present=True)
        self._pending_on_disk = self.record.pending is not None

    @callback
    def async_save_soon(self) -> None:
        """Save any change, in one write with those that follow closely."""
        if not self._closed and (data := _dump(self.record)) != self._saved:
            self._saved = data
            self._store.async_delay_save(lambda: self._hand_over(data), _SAVE_DELAY)

    async def async_save(self) -> None:
        """Return once the record is on disk."""
        data = self._saved = _dump(self.record)
        await self._store.async_save(self._hand_over(data))

    async def async_save_requests(self) -> None:
        """Make sure that a crash neither loses a request nor revives an old one."""
        if self.record.pending or self._pending_on_disk:
            await self.async_save()

    async def async_close(self) -> None:
        """Save for the last time: the file now belongs to the entry's next set-up."""
        self._closed = True
        await self.async_save()

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    def _hand_over(self, data: dict[str, Any]) -> dict[str, Any]:
        self._pending_on_disk = data["pending"] is not None
        return data

    def _restore(self, stored: dict[str, Any]) -> bool:
        intact = True
        for name, read in _READERS.items():
            try:
                if stored[name] is not None:
                    setattr(self.record, name, read(stored[name]))
            except _DAMAGE:
                intact = False
        return intact


def _dump(record: Record) -> dict[str, Any]:
    pending, last_wrong = record.pending, record.throttle.last_wrong
    return {
        "support": dict(record.support),
        "firmware": record.firmware,
        "inputs": list(record.inputs),
        "mode": None if record.mode is None else record.mode.name.lower(),
        "changed_by": record.changed_by,
        "locked_by_us": record.locked_by_us,
        "pending": pending
        and {
            "goal": pending.goal.value,
            "since": pending.since.isoformat(),
            "authorised": pending.authorised,
            "lapses": pending.lapses,
        },
        "throttle": last_wrong
        and {
            "wrong_codes": record.throttle.wrong_codes,
            "last_wrong": last_wrong.isoformat(),
        },
    }


def _checked[T](kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise TypeError
    return value


def _time(text: str) -> datetime:
    return dt_util.as_utc(datetime.fromisoformat(text))


_READERS: dict[str, Callable[[Any], object]] = {
    "support": lambda support: {
        key: None if top is None else _checked(int, top) for key, top in support.items()
    },
    "firmware": lambda text: _checked(str, text),
    "inputs": lambda codes: tuple(_checked(int, code) for code in codes),
    "mode": lambda name: SecureMode[name.upper()],
    "changed_by": lambda text: _checked(str, text),
    "locked_by_us": lambda flag: _checked(bool, flag),
    "pending": lambda pending: Request(
        Goal(pending["goal"]),
        _time(pending["since"]),
        authorised=_checked(bool, pending["authorised"]),
        lapses=_checked(bool, pending["lapses"]),
        deferred=True,
    ),
    "throttle": lambda throttle: Throttle(
        _checked(int, throttle["wrong_codes"]), _time(throttle["last_wrong"])
    ),
}
