"""Define the record that is stored for each display, and convert it to and from JSON."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import ceil
from typing import Any, NamedTuple, TypedDict

from homeassistant.util import dt as dt_util

from ..hours.holds import HoldState, after_tags_overruled
from ..policy import ChangedBy, DesiredState, Goal, Keys, Request, SavedObservation
from ..policy.transitions import moved_back
from ..protocol import SecureMode, key_locks, showing
from ..protocol.support import CapabilityMap
from .holds import dump_holds, load_closings, load_holds
from .json import MALFORMED, flag, require_type, text, utc_time

# The number of wrong codes at which the first pause begins.
_WRONG_CODES_UNTIL_PAUSE = 5
_LONGEST_PAUSE_MINUTES = 60


# Defaults for the fields that a version 1.1 record lacks.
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
class Throttle:
    """The count of wrong codes (PINs that callers have typed), which slows down guessing.

    After the fifth wrong code, no code is accepted for a minute. Each further wrong code doubles
    that pause, up to an hour.
    """

    wrong_codes: int = 0
    last_wrong: datetime | None = None

    @property
    def minutes_left(self) -> int:
        """Return the minutes left of the pause, rounded up, or 0 if codes are accepted."""
        if self.last_wrong is None or self.wrong_codes < _WRONG_CODES_UNTIL_PAUSE:
            return 0
        # The first limit only keeps the shift small after very many wrong codes.
        doublings = min(self.wrong_codes - _WRONG_CODES_UNTIL_PAUSE, _LONGEST_PAUSE_MINUTES)
        pause = min(1 << doublings, _LONGEST_PAUSE_MINUTES)
        passed = max(0, (dt_util.utcnow() - self.last_wrong) / timedelta(minutes=1))
        return max(0, ceil(pause - passed))

    def note_wrong(self) -> None:
        """Count a wrong code."""
        self.wrong_codes += 1
        self.last_wrong = dt_util.utcnow()

    def note_right(self) -> None:
        """Reset the count after a right code."""
        self.wrong_codes, self.last_wrong = 0, None


class StoredInputName(NamedTuple):
    """An input name read from the display, and whether the owner set it or it is the default."""

    text: str
    is_custom: bool


@dataclass
class Record:
    """Everything that is stored for a display outside its config entry, with no PIN or code."""

    support: CapabilityMap = field(default_factory=dict)
    firmware: str | None = None
    inputs: tuple[int, ...] = ()
    saved_observation: SavedObservation = field(default_factory=SavedObservation)
    desired: DesiredState = field(default_factory=DesiredState)
    throttle: Throttle = field(default_factory=Throttle)
    # The key and IR locks as they were before we locked them.
    keys_before: dict[str, key_locks.Fields] = field(default_factory=dict)
    # A copy of `keys_before` that an unlock does not clear. It gives the owner's values if the keys
    # are found already locked the next time.
    own_keys: dict[str, key_locks.Fields] = field(default_factory=dict)
    hours: HoldState = field(default_factory=HoldState)
    # The config flow could not read the mode, so `preset_options` has yet to be applied.
    preset_due: bool = False
    # When a display check put the display in standby, if the check has yet to turn it on again.
    put_to_sleep_at: datetime | None = None
    # The settings that the identify feature has changed, with the values to restore.
    to_put_back: dict[str, int] = field(default_factory=dict)
    # The restore marker's time stamps, stored as "witness". A mismatch means a restored backup.
    restore_marker: str | None = None
    input_names: dict[int, StoredInputName] = field(default_factory=dict)
    # Goes up with each urgent save (`RecordStore.async_save`). It shows whether the record's file
    # or its journal note is newer.
    revision: int = 0

    def move_times_back(self, now: datetime, by: timedelta) -> None:
        """Adjust for a clock that was set back. `policy` and `hours` move their own times."""
        if self.throttle.last_wrong:
            self.throttle.last_wrong = moved_back(self.throttle.last_wrong, now, by)
        if self.put_to_sleep_at:
            self.put_to_sleep_at = moved_back(self.put_to_sleep_at, now, by)


class RecordChanges(TypedDict, total=False):
    """The fields that code outside `storage` replaces, always through `RecordStore`."""

    inputs: tuple[int, ...]
    saved_observation: SavedObservation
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
    """Return the record as a journal note.

    A note leaves out default values, and the support, firmware and inputs, which can be read from
    the display again.
    """
    return {name: value for name, value in _dump_state(record).items() if value != _DEFAULTS[name]}


def load_note(record: Record, note: dict[str, Any]) -> tuple[Record, bool]:
    """Return the record with a journal note applied, and whether the note was intact."""
    return load(dump(record) | _DEFAULTS | note)


def load(stored: dict[str, Any]) -> tuple[Record, bool]:
    """Return a record of the fields that can be read, and whether all of them could be."""
    values: dict[str, Any] = {}
    stored, intact = _OPTIONAL | stored, True
    for name, read in _READERS.items():
        try:
            if stored[name] is not None:
                values[name] = read(stored[name])
        except MALFORMED:
            intact = False
    values["other_bits"] = values.pop("other_mode_bits", 0)
    # The state of the keys must agree with `keys_before`. Without those values, there is nothing to
    # restore.
    if values.get("keys_before"):
        values.setdefault("keys", Keys.SAVED)
    elif values.get("keys") is not Keys.UNKNOWN:
        values["keys"] = Keys.UNTOUCHED
    saved_observation = SavedObservation(
        **{name: values.pop(name) for name in SavedObservation._fields if name in values}
    )
    # "pending" is the latest request, and "pending_beneath" is a mode request that a lock request
    # has followed. `only_adds` is True for the lock request, and False for the mode request.
    requests = (values.pop(name, None) for name in ("pending_beneath", "pending"))
    by_only_adds = {request.goal.only_adds: request for request in requests if request}
    restore_marker = values.pop("witness", None)
    desired, hours = (
        DesiredState(by_only_adds.get(False), by_only_adds.get(True)),
        values.pop("hours", HoldState()),
    )
    if (closings := values.pop("closings", None)) and (closings.holds or closings.opened):
        # A manual unlock during closed hours ends a tag's hold, but version 1.2 did not store such
        # an unlock. So it is inferred from the lock state.
        was_unlocked = saved_observation.mode is not None and not (
            saved_observation.locked_by_us or desired.lock_request
        )
        hours = (
            after_tags_overruled(closings) if was_unlocked and not closings.lock_task else closings
        )
    hours = hours._replace(locked_by_hand=values.pop("locked_by_hand", False))
    return Record(
        saved_observation=saved_observation,
        desired=desired,
        hours=hours,
        restore_marker=restore_marker,
        **values,
    ), intact


def dump_names(names: dict[int, StoredInputName]) -> dict[str, Any]:
    """Return the input names as a JSON field, or an empty dict if there are none."""
    stored = {f"{code:02X}": name._asdict() for code, name in names.items()}
    return {"input_names": stored} if stored else {}


def load_names(stored: dict[str, Any]) -> dict[int, StoredInputName]:
    """Read the stored input names. Malformed data raises one of `MALFORMED`."""
    names = {int(code, 16): StoredInputName(**name) for code, name in stored.items()}
    if not all(isinstance(text, str) and isinstance(flag, bool) for text, flag in names.values()):
        raise TypeError
    return names


def load_key_values(saved: dict[str, Any]) -> dict[str, key_locks.Fields]:
    """Read the values of the key and IR locks."""
    return {key_locks.SOURCES[key].key: _numbers(fields) for key, fields in saved.items()}


def _dump_state(record: Record) -> dict[str, Any]:
    saved_observation, desired, last_wrong = (
        record.saved_observation,
        record.desired,
        record.throttle.last_wrong,
    )
    return {
        "mode": None
        if saved_observation.mode is None
        else SecureMode(saved_observation.mode).name.lower(),
        "other_mode_bits": saved_observation.other_bits,
        "changed_by": saved_observation.changed_by and saved_observation.changed_by.value,
        "locked_by_us": saved_observation.locked_by_us,
        "keys": saved_observation.keys.value,
        "woken_by_us": saved_observation.woken_by_us,
        "pending": _dump_request(desired.latest),
        "pending_beneath": _dump_request(desired.lock_request and desired.mode_request),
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


def _dump_request(request: Request | None) -> dict[str, Any] | None:
    if request is None:
        return None
    return {
        "goal": request.goal.value,
        "since": request.since.isoformat(),
        "authorised": request.authorised,
        # Only releases that use record version 1.1 read this field. They need it to open the file.
        "lapses": not (request.goal.only_adds or request.goal is Goal.BOTH),
    }


def _uint16(value: object) -> int:
    if (number := require_type(int, value)) not in range(0x10000):
        raise ValueError
    return number


def _numbers(values: list[object]) -> tuple[int, ...]:
    return tuple(require_type(int, value) for value in values)


def _request(stored: dict[str, Any]) -> Request:
    since, authorised = utc_time(stored["since"]), flag(stored["authorised"])
    return Request(Goal(stored["goal"]), since, authorised, deferred=True)


# The function that validates and converts each stored field.
_READERS: dict[str, Callable[[Any], object]] = {
    "support": lambda support: {
        key: None if maximum is None else require_type(int, maximum)
        for key, maximum in support.items()
    },
    "firmware": text,
    "inputs": _numbers,
    "mode": lambda name: SecureMode[name.upper()].value,
    "other_mode_bits": lambda bits: require_type(int, bits) & SecureMode.ADMINISTRATOR,
    "changed_by": ChangedBy,
    "locked_by_us": flag,
    "keys": Keys,
    "woken_by_us": flag,
    "pending": _request,
    "pending_beneath": _request,
    "throttle": lambda throttle: Throttle(
        require_type(int, throttle["wrong_codes"]), utc_time(throttle["last_wrong"])
    ),
    "keys_before": load_key_values,
    "own_keys": load_key_values,
    "locked_by_hand": flag,
    "closings": load_closings,
    "hours": load_holds,
    "preset_due": flag,
    "put_to_sleep_at": utc_time,
    "to_put_back": lambda values: {
        showing.BY_KEY[key].parameter.key: _uint16(value) for key, value in values.items()
    },
    "witness": text,
    "input_names": load_names,
    "revision": lambda count: require_type(int, count),
}

# The default values, which a journal note leaves out. An empty record lacks some optional fields.
_DEFAULTS = _OPTIONAL | _dump_state(Record())
