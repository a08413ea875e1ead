"""Save to a Home Assistant store and find out whether that worked."""

from typing import Any

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from .values import DAMAGE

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
