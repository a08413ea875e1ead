"""Lock the keys and the remote by whichever means a display has, and put them back."""

from dataclasses import astuple
from typing import Any

from . import commands, settings
from .display import Display
from .models import LockLevel, LockSettings, LockTarget, Priority, Reading
from .sources import LOCK_SETTINGS, Parameter, Source, first_supported

# Each generation's way, best first, with its first field when all is locked.
_KEYS: dict[Source[Any], int] = {Parameter(0x116A): 2, LOCK_SETTINGS: 2, Parameter(0x00FB): 1}
_REMOTE: dict[Source[Any], int] = {Parameter(0x10D4): 2, LOCK_SETTINGS: 2, Parameter(0x023F): 4}

SOURCES = {source.key: source for source in _KEYS | _REMOTE}

# A lock's whole setting, in a form that can be stored.
type Fields = tuple[int, ...]


async def find(display: Display) -> list[Source[Any]]:
    """Return the locks that the display has, asking for those that are not known yet."""
    for sources in (_KEYS, _REMOTE):
        for source in sources:
            if source.key not in display.support:
                await source.learn(display, Priority.COMMAND)
            if not display.lacks(source.key):
                break
    found = (first_supported(display, sources) for sources in (_KEYS, _REMOTE))
    return [source for source in dict.fromkeys(found) if source]


def covers_both(sources: set[Source[Any]]) -> bool:
    """Return whether these locks leave neither the keys nor the remote free."""
    return bool(sources & _KEYS.keys() and sources & _REMOTE.keys())


def fields_of(value: int | LockSettings) -> Fields:
    """Return the fields of a lock's reading."""
    if isinstance(value, int):
        return (value,)
    target, level, details = astuple(value)
    return (int(target), int(level), *details)


def locked(source: Source[Any], fields: Fields) -> Fields:
    """Return the fields that lock all, and change nothing else."""
    if source is LOCK_SETTINGS:
        return (LockTarget.BOTH, LockLevel.LOCKED, *fields[2:])
    return ((_KEYS | _REMOTE)[source],)


async def write(display: Display, source: Source[Any], fields: Fields) -> Reading[Any]:
    """Set a lock, and return what the display holds afterwards."""
    if isinstance(source, Parameter):
        return await settings.write_parameter(display, source, fields[0])
    record = LockSettings(LockTarget(fields[0]), LockLevel(fields[1]), bytes(fields[2:]))
    if record.target is not LockTarget.BOTH:
        # The manuals leave open whether a write for one frees the other.
        free = LockSettings(LockTarget.BOTH, LockLevel.UNLOCKED, record.custom_details)
        await display.request(commands.write_lock_settings(free))
    await display.request(commands.write_lock_settings(record))
    return await source.read(display, Priority.COMMAND)
