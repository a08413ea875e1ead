"""A display's record, and its form on disk."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import ceil
from typing import Any, NamedTuple, TypedDict

from homeassistant.util import dt as dt_util

from ..hours.holds import HoldState, after_always
from ..policy import ChangedBy, DesiredState, Goal, Keys, Request, SavedObservation
from ..policy.transitions import moved_back
from ..protocol import SecureMode, key_locks, showing
from ..protocol.support import Words
from .holds import dump_holds, load_closings, load_holds
from .json import DAMAGE, checked, flag, text, utc_time

_FREE_TRIES = 5
_LONGEST_PAUSE_MINUTES = 60


@dataclass
class Throttle:
    """The fifth wrong code pauses codes for a minute; each one after doubles that."""

    wrong_codes: int = 0
    last_wrong: datetime | None = None

    @property
    def minutes_left(self) -> int:
        """Return the rest of the pause, rounded up; 0 when codes are taken."""
        if self.last_wrong is None or self.wrong_codes < _FREE_TRIES:
            return 0
        doublings = min(self.wrong_codes - _FREE_TRIES, _LONGEST_PAUSE_MINUTES)
        pause = min(1 << doublings, _LONGEST_PAUSE_MINUTES)
        passed = max(0, (dt_util.utcnow() - self.last_wrong) / timedelta(minutes=1))
        return max(0, ceil(pause - passed))

    def note_wrong(self) -> None:
        """Count a wrong code."""
        self.wrong_codes += 1
        self.last_wrong = dt_util.utcnow()

    def note_right(self) -> None:
        """Start afresh."""
        self.wrong_codes = 0
        self.last_wrong = None


class KeptName(NamedTuple):
    """A name that the display gave, and whether it is the owner's or the factory's."""

    text: str
    is_custom: bool


def dump_names(names: dict[int, KeptName]) -> dict[str, Any]:
    """Return the record's field, which is left out while it is empty."""
    stored = {f"{code:02X}": name._asdict() for code, name in names.items()}
    return {"input_names": stored} if stored else {}


def load_names(stored: dict[str, Any]) -> dict[int, KeptName]:
    """Return the names, or raise for damage as the record's other readers do."""
    names = {int(code, 16): KeptName(**name) for code, name in stored.items()}
    if not all(isinstance(text, str) and isinstance(flag, bool) for text, flag in names.values()):
        raise TypeError
    return names


# Version 1.1 lacks these.
NEW_IN_1_2: dict[str, Any] = {
    "other_mode_bits": 0,
    "pending_beneath": None,
    "keys": Keys.UNTOUCHED.value,
    "keys_before": {},
    "woken_by_us": False,
    "locked_by_hand": False,
    "closings": {},
    "preset_due": False,
    "put_to_sleep_at": None,
    "to_put_back": {},
    "witness": None,
}
# Records and journal notes of any version may lack these. Version 1.3 has `hours` and
# `own_keys`, and no `closings`.
_OPTIONAL: dict[str, Any] = {
    "input_names": None,
    "revision": 0,
    "closings": None,
    "hours": None,
    "own_keys": None,
}


@dataclass
class Record:
    """The stored state. It holds no PIN and no code."""

    support: Words = field(default_factory=dict)
    firmware: str | None = None
    inputs: tuple[int, ...] = ()
    memory: SavedObservation = field(default_factory=SavedObservation)
    desired: DesiredState = field(default_factory=DesiredState)
    throttle: Throttle = field(default_factory=Throttle)
    # The key and IR locks as they were before we locked them.
    keys_before: dict[str, key_locks.Fields] = field(default_factory=dict)
    # The same values from the last time that we locked them, which an unlock does not clear.
    own_keys: dict[str, key_locks.Fields] = field(default_factory=dict)
    hours: HoldState = field(default_factory=HoldState)
    # Set-up could not read the mode, so it could not preset the options by it.
    preset_due: bool = False
    # A check turned the display off then, and has yet to turn it on.
    put_to_sleep_at: datetime | None = None
    # The settings as they were before the display was made to show itself.
    to_put_back: dict[str, int] = field(default_factory=dict)
    restore_marker: str | None = None
    input_names: dict[int, KeptName] = field(default_factory=dict)
    # Counts the urgent saves, which tells whether the file or the journal has the later one.
    revision: int = 0

    def move_times_back(self, now: datetime, by: timedelta) -> None:
        """Move the times that `policy` and `hours` do not hold back with the system clock."""
        if self.throttle.last_wrong:
            self.throttle.last_wrong = moved_back(self.throttle.last_wrong, now, by)
        if self.put_to_sleep_at:
            self.put_to_sleep_at = moved_back(self.put_to_sleep_at, now, by)


class RecordChanges(TypedDict, total=False):
    """The fields that code outside `storage` replaces, always through `RecordStore`."""

    inputs: tuple[int, ...]
    memory: SavedObservation
    desired: DesiredState
    keys_before: dict[str, key_locks.Fields]
    own_keys: dict[str, key_locks.Fields]
    hours: HoldState
    preset_due: bool
    put_to_sleep_at: datetime | None


def dump(record: Record) -> dict[str, Any]:
    """Return the record as JSON."""
    return {
        "support": dict(record.support),
        "firmware": record.firmware,
        "inputs": list(record.inputs),
        **_dump_state(record),
    }


def dump_note(record: Record) -> dict[str, Any]:
    """Return the record for the journal: without defaults, or what can be learned again."""
    return {name: value for name, value in _dump_state(record).items() if value != _BLANK[name]}


def load_note(record: Record, note: dict[str, Any]) -> tuple[Record, bool]:
    """Return the record as a note has it, and whether all of that could be read."""
    return load(dump(record) | _BLANK | note)


def _dump_state(record: Record) -> dict[str, Any]:
    memory, desired, last_wrong = record.memory, record.desired, record.throttle.last_wrong
    return {
        "mode": None if memory.mode is None else SecureMode(memory.mode).name.lower(),
        "other_mode_bits": memory.other_bits,
        "changed_by": memory.changed_by and memory.changed_by.value,
        "locked_by_us": memory.locked_by_us,
        "keys": memory.keys.value,
        "woken_by_us": memory.woken_by_us,
        "pending": _dump_request(desired.latest),
        "pending_beneath": _dump_request(desired.adding and desired.setting),
        "throttle": last_wrong
        and {"wrong_codes": record.throttle.wrong_codes, "last_wrong": last_wrong.isoformat()},
        "keys_before": {key: list(fields) for key, fields in record.keys_before.items()},
        "own_keys": {key: list(fields) for key, fields in record.own_keys.items()},
        "locked_by_hand": record.hours.locked_by_hand,
        "hours": dump_holds(record.hours),
        "preset_due": record.preset_due,
        "put_to_sleep_at": record.put_to_sleep_at and record.put_to_sleep_at.isoformat(),
        "to_put_back": dict(record.to_put_back),
        "witness": record.restore_marker,
        **dump_names(record.input_names),
        "revision": record.revision,
    }


def load(stored: dict[str, Any]) -> tuple[Record, bool]:
    """Return all that can be read, and whether that was everything."""
    values: dict[str, Any] = {}
    stored, intact = _OPTIONAL | stored, True
    for name, read in _READERS.items():
        try:
            if stored[name] is not None:
                values[name] = read(stored[name])
        except DAMAGE:
            intact = False
    values["other_bits"] = values.pop("other_mode_bits", 0)
    # The values to put back are what counts; without them there is nothing to undo.
    if values.get("keys_before"):
        values.setdefault("keys", Keys.SAVED)
    elif values.get("keys") is not Keys.UNKNOWN:
        values["keys"] = Keys.UNTOUCHED
    memory = SavedObservation(
        **{name: values.pop(name) for name in SavedObservation._fields if name in values}
    )
    requests = (values.pop(name, None) for name in ("pending_beneath", "pending"))
    parts = {request.goal.only_adds: request for request in requests if request}
    restore_marker = values.pop("witness", None)
    desired, hours = (
        DesiredState(parts.get(False), parts.get(True)),
        values.pop("hours", HoldState()),
    )
    if (closings := values.pop("closings", None)) and (closings.holds or closings.opened):
        # Version 1.2 did not store a manual unlock in the night, which ends a tag's hold.
        was_unlocked = memory.mode is not None and not (memory.locked_by_us or desired.adding)
        hours = after_always(closings) if was_unlocked and not closings.lock_task else closings
    hours = hours._replace(locked_by_hand=values.pop("locked_by_hand", False))
    return Record(
        memory=memory, desired=desired, hours=hours, restore_marker=restore_marker, **values
    ), intact


def load_key_values(saved: dict[str, Any]) -> dict[str, key_locks.Fields]:
    """Read the values of the key and IR locks."""
    return {key_locks.SOURCES[key].key: _numbers(fields) for key, fields in saved.items()}


def _dump_request(request: Request | None) -> dict[str, Any] | None:
    if request is None:
        return None
    return {
        "goal": request.goal.value,
        "since": request.since.isoformat(),
        "authorised": request.authorised,
        # Read only by version 1.1, which can then still open the file.
        "lapses": not (request.goal.only_adds or request.goal is Goal.BOTH),
    }


def _word(value: object) -> int:
    if (number := checked(int, value)) not in range(0x10000):
        raise ValueError
    return number


def _numbers(values: list[object]) -> tuple[int, ...]:
    return tuple(checked(int, value) for value in values)


def _request(stored: dict[str, Any]) -> Request:
    since, authorised = utc_time(stored["since"]), flag(stored["authorised"])
    return Request(Goal(stored["goal"]), since, authorised, deferred=True)


_READERS: dict[str, Callable[[Any], object]] = {
    "support": lambda support: {
        key: None if top is None else checked(int, top) for key, top in support.items()
    },
    "firmware": text,
    "inputs": _numbers,
    "mode": lambda name: SecureMode[name.upper()].value,
    "other_mode_bits": lambda bits: checked(int, bits) & SecureMode.ADMINISTRATOR,
    "changed_by": ChangedBy,
    "locked_by_us": flag,
    "keys": Keys,
    "woken_by_us": flag,
    "pending": _request,
    "pending_beneath": _request,
    "throttle": lambda throttle: Throttle(
        checked(int, throttle["wrong_codes"]), utc_time(throttle["last_wrong"])
    ),
    "keys_before": load_key_values,
    "own_keys": load_key_values,
    "locked_by_hand": flag,
    "closings": load_closings,
    "hours": load_holds,
    "preset_due": flag,
    "put_to_sleep_at": utc_time,
    "to_put_back": lambda values: {
        showing.BY_KEY[key].parameter.key: _word(value) for key, value in values.items()
    },
    "witness": text,
    "input_names": load_names,
    "revision": lambda count: checked(int, count),
}

_BLANK = _dump_state(Record())
