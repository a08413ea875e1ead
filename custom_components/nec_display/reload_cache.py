"""Carry what is known of a display across a reload, so that nothing shows as unknown meanwhile.

The mode needs no carrying: it is in the record, and shows as assumed until it is read again.
Nothing is handed to a cold start, where the entities are unknown until the display answers.
They are not unavailable then, because Home Assistant would skip a request to lock.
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
class _Left:
    at: float
    available: bool
    in_contact: bool
    display: Display
    values: dict[str, Reading[Any]]


@dataclass
class _Handover:
    # The entry's data at set-up: by the time of a reload it has already been changed.
    data: Mapping[str, Any]
    left: _Left | None = None


_HANDOVERS: HassKey[dict[str, _Handover]] = HassKey(f"{DOMAIN}_handovers")


@callback
def async_restore_after_reload(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Start from what the last set-up knew, if that was just now and of the same display."""
    handovers = hass.data.setdefault(_HANDOVERS, {})
    last, handovers[entry.entry_id] = handovers.get(entry.entry_id), _Handover(entry.data)
    if not (last and last.left and _is_same_display(last.data, entry.data)):
        return
    if hass.loop.time() - last.left.at > POLL_INTERVAL:
        return
    left, new = last.left, entry.runtime_data
    new.coordinator.last_update_success = left.available
    if left.available:
        new.coordinator.in_contact = left.in_contact
        new.display.take_power_from(left.display)
        new.values.show_until_read(left.values)


@callback
def async_cache_for_reload(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Keep what is known for the next set-up. Call it first: stopping fails a poll in flight."""
    old = entry.runtime_data
    hass.data[_HANDOVERS][entry.entry_id].left = _Left(
        at=hass.loop.time(),
        available=old.coordinator.last_update_success,
        in_contact=old.coordinator.in_contact,
        display=old.display,
        values=old.values.wanted_values(),
    )


@callback
def async_drop_reload_cache(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Drop what was kept of a display that has been removed."""
    hass.data.get(_HANDOVERS, {}).pop(entry.entry_id, None)


def _is_same_display(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    places = {(endpoint_of(data), data[CONF_MONITOR_ID]) for data in (old, new)}
    return len(places) == 1 and identity_of(old).matches(identity_of(new))
