"""Read single values from stored JSON, and check that a save has worked."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

# The errors that reading malformed JSON data raises.
MALFORMED = (AttributeError, KeyError, TypeError, ValueError)
# The errors that loading a damaged file, or a file of an unknown version, raises.
UNREADABLE = (*MALFORMED, NotImplementedError, HomeAssistantError)


def require_type[T](kind: type[T], value: object) -> T:
    """Return the value, or raise TypeError if it is not of this type."""
    if not isinstance(value, kind):
        raise TypeError
    return value


def flag(value: object) -> bool:
    """Return the value, which must be a boolean."""
    return require_type(bool, value)


def text(value: object) -> str:
    """Return the value, which must be a string."""
    return require_type(str, value)


def utc_time(value: str) -> datetime:
    """Return a time from its ISO form."""
    return dt_util.as_utc(datetime.fromisoformat(value))


def optional[T](read: Callable[[Any], T], value: object) -> T | None:
    """Return None for null, and otherwise what `read` makes of the value."""
    return None if value is None else read(value)


async def async_save_checked(file: Store[dict[str, Any]], data: dict[str, Any]) -> bool:
    """Save plain JSON data, and return whether it can be read back.

    `Store.async_save` only logs a failed write, so reading back is the one way to notice it.
    """
    try:
        await file.async_save(data)
        return await file.async_load() == data
    except (OSError, *UNREADABLE):
        return False
