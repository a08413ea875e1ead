"""Keep a display's polled state across a reload, so that its entities do not become unknown.

The secure mode is not cached here. It is in the stored record, and shows as assumed until it is
read again.

After a restart of Home Assistant the cache is empty, and the entities are unknown until the display
answers. They are not made unavailable, because Home Assistant would then skip a request to lock.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import CONF_MONITOR_ID, DOMAIN
from .polling.scheduler import POLL_INTERVAL
from .protocol import Display, Reading
from .storage.entry import NecConfigEntry, endpoint_of, identity_of


@dataclass(frozen=True)
class _Snapshot:
    """A display's state at the moment when its entry was unloaded."""

    taken_at: float
    available: bool
    in_contact: bool
    display: Display
    values: dict[str, Reading[Any]]


@dataclass
class _CacheEntry:
    """What is cached for one config entry. The snapshot is set when the entry is unloaded."""

    # The entry's data at set-up. By the time of a reload, `entry.data` already has the new values.
    data: Mapping[str, Any]
    snapshot: _Snapshot | None = None


_RELOAD_CACHE: HassKey[dict[str, _CacheEntry]] = HassKey(f"{DOMAIN}_reload_caches")


@callback
def async_restore_after_reload(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Restore the cached state, if it is recent and the entry still means the same display."""
    cache = hass.data.setdefault(_RELOAD_CACHE, {})
    last, cache[entry.entry_id] = cache.get(entry.entry_id), _CacheEntry(entry.data)
    if not (last and last.snapshot and _is_same_display(last.data, entry.data)):
        return
    if hass.loop.time() - last.snapshot.taken_at > POLL_INTERVAL:
        return
    snapshot, new = last.snapshot, entry.runtime_data
    new.coordinator.last_update_success = snapshot.available
    if snapshot.available:
        new.coordinator.in_contact = snapshot.in_contact
        new.display.take_power_from(snapshot.display)
        new.values.show_until_read(snapshot.values)


@callback
def async_cache_for_reload(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Cache the display's state for the next set-up.

    Call this before stopping the device, because stopping makes a running poll fail.
    """
    old = entry.runtime_data
    hass.data[_RELOAD_CACHE][entry.entry_id].snapshot = _Snapshot(
        taken_at=hass.loop.time(),
        available=old.coordinator.last_update_success,
        in_contact=old.coordinator.in_contact,
        display=old.display,
        values=old.values.wanted_values(),
    )


@callback
def async_drop_reload_cache(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Drop the cached state of a display that has been removed."""
    hass.data.get(_RELOAD_CACHE, {}).pop(entry.entry_id, None)


def _is_same_display(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    places = {(endpoint_of(data), data[CONF_MONITOR_ID]) for data in (old, new)}
    return len(places) == 1 and identity_of(old).matches(identity_of(new))
