"""Remember the key and IR lock values of a display that is deleted while its keys are locked.

If the display is added again, its next unlock can then free them.
"""

import asyncio
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..protocol.key_locks import Fields
from .checked import UNREADABLE
from .record import load_key_values

KEY = f"{DOMAIN}.removed_keys"
VERSION = 1

_LOCK: HassKey[asyncio.Lock] = HassKey(KEY)


@singleton(_LOCK)
def _lock(_hass: HomeAssistant) -> asyncio.Lock:
    return asyncio.Lock()


async def async_exchange(
    hass: HomeAssistant, unique_id: str, values: dict[str, Fields]
) -> dict[str, Fields]:
    """Store these values for a display, or none if they are empty, and return the former ones."""
    file = Store[dict[str, Any]](hass, VERSION, KEY, private=True, atomic_writes=True)
    async with _lock(hass):
        try:
            stored = await file.async_load() or {}
            former = load_key_values(stored.pop(unique_id, {}))
        except UNREADABLE:
            stored, former = {}, {}
        if values:
            await file.async_save(stored | {unique_id: values})
        elif former:
            await (file.async_save(stored) if stored else file.async_remove())
        return former
