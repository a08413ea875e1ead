"""A display's record, and its form on disk."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from homeassistant.util import dt as dt_util

from ..policy import ChangedBy, Goal, Keys, Memory, Request, Wish
from ..protocol import SecureMode, key_locks, showing
from ..protocol.support import Words
from .input_names import KeptName, dump_names, load_names
from .throttle import Throttle

DAMAGE = (AttributeError, KeyError, TypeError, ValueError)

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
# Any version may lack these.
_OPTIONAL: dict[str, Any] = {"input_names": None, "revision": 0}


class Closing(NamedTuple):
    """What one automation has done to the display after hours, and has yet to undo."""

    in_force: bool = False
    locked: bool = False
    turned_off: bool = False


@dataclass
class Record:
    """The stored state. It holds no PIN and no code."""

    support: Words = field(default_factory=dict)
    firmware: str | None = None
    inputs: tuple[int, ...] = ()
    memory: Memory = field(default_factory=Memory)
    wish: Wish = field(default_factory=Wish)
    throttle: Throttle = field(default_factory=Throttle)
    # The key and IR locks as they were before we locked them.
    keys_before: dict[str, key_locks.Fields] = field(default_factory=dict)
    # The latest lock came from anything but a closing.
    locked_by_hand: bool = False
    closings: dict[str, Closing] = field(default_factory=dict)
    # Set-up could not read the mode, so it could not preset the options by it.
    preset_due: bool = False
    # A check turned the display off then, and has yet to turn it on.
    put_to_sleep_at: datetime | None = None
    # The settings as they were before the display was made to show itself.
    to_put_back: dict[str, int] = field(default_factory=dict)
    witness: str | None = None
    input_names: dict[int, KeptName] = field(default_factory=dict)
    # Counts the urgent saves, which tells whether the file or the journal has the later one.
    revision: int = 0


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
    memory, wish, last_wrong = record.memory, record.wish, record.throttle.last_wrong
    return {
        "mode": None if memory.mode is None else SecureMode(memory.mode).name.lower(),
        "other_mode_bits": memory.other_bits,
        "changed_by": memory.changed_by and memory.changed_by.value,
        "locked_by_us": memory.locked_by_us,
        "keys": memory.keys.value,
        "woken_by_us": memory.woken_by_us,
        "pending": _dump_request(wish.latest),
        "pending_beneath": _dump_request(wish.adding and wish.setting),
        "throttle": last_wrong
        and {"wrong_codes": record.throttle.wrong_codes, "last_wrong": last_wrong.isoformat()},
        "keys_before": {key: list(fields) for key, fields in record.keys_before.items()},
        "locked_by_hand": record.locked_by_hand,
        "closings": {tag: closing._asdict() for tag, closing in record.closings.items()},
        "preset_due": record.preset_due,
        "put_to_sleep_at": record.put_to_sleep_at and record.put_to_sleep_at.isoformat(),
        "to_put_back": dict(record.to_put_back),
        "witness": record.witness,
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
    values["keys"] = values.get("keys", Keys.SAVED) if values.get("keys_before") else Keys.UNTOUCHED
    memory = Memory(**{name: values.pop(name) for name in Memory._fields if name in values})
    requests = (values.pop(name, None) for name in ("pending_beneath", "pending"))
    parts = {request.goal.only_adds: request for request in requests if request}
    return Record(memory=memory, wish=Wish(parts.get(False), parts.get(True)), **values), intact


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


def _checked[T](kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise TypeError
    return value


def _flag(value: object) -> bool:
    return _checked(bool, value)


def _text(value: object) -> str:
    return _checked(str, value)


def _word(value: object) -> int:
    if (number := _checked(int, value)) not in range(0x10000):
        raise ValueError
    return number


def _numbers(values: list[object]) -> tuple[int, ...]:
    return tuple(_checked(int, value) for value in values)


def _time(text: str) -> datetime:
    return dt_util.as_utc(datetime.fromisoformat(text))


def _request(stored: dict[str, Any]) -> Request:
    since, authorised = _time(stored["since"]), _flag(stored["authorised"])
    return Request(Goal(stored["goal"]), since, authorised, deferred=True)


_READERS: dict[str, Callable[[Any], object]] = {
    "support": lambda support: {
        key: None if top is None else _checked(int, top) for key, top in support.items()
    },
    "firmware": _text,
    "inputs": _numbers,
    "mode": lambda name: SecureMode[name.upper()].value,
    "other_mode_bits": lambda bits: _checked(int, bits) & SecureMode.ADMINISTRATOR,
    "changed_by": ChangedBy,
    "locked_by_us": _flag,
    "keys": Keys,
    "woken_by_us": _flag,
    "pending": _request,
    "pending_beneath": _request,
    "throttle": lambda throttle: Throttle(
        _checked(int, throttle["wrong_codes"]), _time(throttle["last_wrong"])
    ),
    "keys_before": lambda saved: {
        key_locks.SOURCES[key].key: _numbers(fields) for key, fields in saved.items()
    },
    "locked_by_hand": _flag,
    "closings": lambda closings: {
        tag: Closing(*(_flag(closing[name]) for name in Closing._fields))
        for tag, closing in closings.items()
    },
    "preset_due": _flag,
    "put_to_sleep_at": _time,
    "to_put_back": lambda values: {
        showing.BY_KEY[key].parameter.key: _word(value) for key, value in values.items()
    },
    "witness": _text,
    "input_names": load_names,
    "revision": lambda count: _checked(int, count),
}

_BLANK = _dump_state(Record())
