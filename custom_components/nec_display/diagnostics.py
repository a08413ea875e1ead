"""One download that shows how a real display answers."""

from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_MAC, CONF_PIN, CONF_PORT
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from .coordinator import NecConfigEntry
from .group import is_group
from .group.diagnostics import group_diagnostics
from .security.state import mode_name

_PRIVATE = {CONF_DEVICE, CONF_HOST, CONF_MAC, CONF_PIN, CONF_PORT}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: NecConfigEntry
) -> dict[str, Any]:
    """Return what the display supports and its last exchanges."""
    if is_group(entry):
        return group_diagnostics(hass, entry)
    coordinator = entry.runtime_data
    display, security = coordinator.display, coordinator.security
    known, pending = security.state.known, security.state.wish.latest
    history = display.peer.history
    support = sorted(display.support.items())
    return {
        "data": async_redact_data(entry.data, _PRIVATE),
        "options": dict(entry.options),
        "firmware": coordinator.store.record.firmware,
        "available": coordinator.last_update_success,
        "last_error": repr(getattr(coordinator.last_exception, "__cause__", None)),
        "power": display.power and display.power.name.lower(),
        "security": {
            "mode": None if known.mode is None else mode_name(known.mode),
            "confirmed": known.confirmed,
            "other_bits": known.other_bits,
            "two_mode": known.two_mode,
            "may_have_restarted": known.may_have_restarted,
            "keys": known.keys,
            "keys_before": coordinator.store.record.keys_before,
            "pending": pending and {"goal": pending.goal, "since": pending.since},
        },
        "supported": {key: top for key, top in support if top is not None},
        "unsupported": [key for key, top in support if top is None],
        "link": {
            "displays": len(display.link.monitor_ids),
            "gap_ms": round(display.link.gap * 1000),
            "timeout_ms": round(display.peer.timeout * 1000),
        },
        "each_command": [_row(*row) for row in history.by_command.values()],
        "last_exchanges": [_row(*row) for row in history],
    }


def _row(
    timestamp: float, request: str | None, reply: str | None, milliseconds: int
) -> dict[str, Any]:
    time = dt_util.utc_from_timestamp(timestamp).isoformat(timespec="seconds")
    return {"time": time, "request": request, "reply": reply, "ms": milliseconds}
