"""Read single values from stored JSON, and check that a save has worked."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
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


UNREADABLE = (*DAMAGE, NotImplementedError, HomeAssistantError)


async def async_save_checked(file: Store[dict[str, Any]], data: dict[str, Any]) -> bool:
    """Save plain JSON data, and return whether it can be read back.

    `Store.async_save` only logs a failed write, so reading back is the one way to notice it.
    """
    try:
        await file.async_save(data)
        return await file.async_load() == data
    except (OSError, *UNREADABLE):
        return False
