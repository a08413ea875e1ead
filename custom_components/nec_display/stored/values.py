"""Read single values from stored JSON. Each raises one of `DAMAGE` for a value that is wrong."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from homeassistant.util import dt as dt_util

DAMAGE = (AttributeError, KeyError, TypeError, ValueError)


def checked[T](kind: type[T], value: object) -> T:
    """Return a value of this type."""
    if not isinstance(value, kind):
        raise TypeError
    return value


def flag(value: object) -> bool:
    """Return true or false."""
    return checked(bool, value)


def text(value: object) -> str:
    """Return a string."""
    return checked(str, value)


def utc_time(value: str) -> datetime:
    """Return a time from its ISO form."""
    return dt_util.as_utc(datetime.fromisoformat(value))


def optional[T](read: Callable[[Any], T], value: object) -> T | None:
    """Return None for null, and otherwise what `read` makes of the value."""
    return None if value is None else read(value)
