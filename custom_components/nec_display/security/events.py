"""Fire a display's security events, but not before automations are listening."""

import asyncio
from collections.abc import Callable, Mapping
from enum import StrEnum
from functools import partial
import time

from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import Context, CoreState, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.start import async_at_started
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN, EVENT_CHANGED_AT_DISPLAY, EVENT_LOCKING_AGAIN
from ..storage.entry import NecConfigEntry, lock_entity_id
from ..storage.registry import name_of, registry_entry_of

# Seconds to wait after start-up before the queued events are fired. Older Home Assistant releases
# attach automations only just after start-up has finished.
_AFTER_START = 2.0
# Seconds between queued events. Older releases merge two events in the same millisecond into one
# state change.
_BETWEEN_EVENTS = 0.01


class SecurityEvent(StrEnum):
    """The event entity's event types."""

    UNLOCKED_AT_DISPLAY = "unlocked_at_display"
    WRONG_CODE = "wrong_code"
    PENDING_APPLIED = "pending_applied"
    PENDING_LAPSED = "pending_lapsed"
    PROMPT_LIFTED = "prompt_lifted"


# The signal that carries every display's events to the groups, with the display's config entry.
ANY_DISPLAY_SIGNAL = SignalType[NecConfigEntry, str, dict[str, str]](f"{DOMAIN}_event")


class EventSender:
    """The sender of one display's events. It queues them while Home Assistant starts."""

    def __init__(self, hass: HomeAssistant, entry: NecConfigEntry) -> None:
        """Queue events from now on, unless Home Assistant is already running."""
        self._hass = hass
        self._entry = entry
        self.signal = SignalType[SecurityEvent, dict[str, str]](f"{DOMAIN}_{entry.entry_id}_event")
        self._queued: list[Callable[[], None]] | None = None
        if hass.state is not CoreState.running:
            self._queued = []
            entry.async_on_unload(async_at_started(hass, self._on_started))

    @callback
    def async_fire(self, event: SecurityEvent, **details: str) -> None:
        """Send an event to the display's event entity and to the groups."""
        self._send(partial(async_dispatcher_send, self._hass, self.signal, event, details))
        to_groups = (ANY_DISPLAY_SIGNAL, self._entry, event, details)
        self._send(partial(async_dispatcher_send, self._hass, *to_groups))

    @callback
    def async_fire_changed_at_display(self, change: Mapping[str, object], context: Context) -> None:
        """Fire the bus event, shown in the logbook, for a mode that was changed at the display.

        A queued event keeps its time, so that the logbook has it before the states that follow.
        """
        device = registry_entry_of(self._hass, self._entry)
        data = {
            ATTR_DEVICE_ID: device and device.id,
            ATTR_ENTITY_ID: lock_entity_id(self._hass, self._entry),
            **change,
        }
        fire = partial(self._hass.bus.async_fire, context=context, time_fired=time.time())
        self._send(partial(fire, EVENT_CHANGED_AT_DISPLAY, data))

    @callback
    def async_fire_locking_again(self) -> Context:
        """Fire the bus event for a lock that nobody has just asked for, and return its context.

        The event is not queued, because the logbook takes a context's first record as the cause.
        """
        data = {ATTR_NAME: name_of(self._hass, self._entry)}
        self._hass.bus.async_fire(EVENT_LOCKING_AGAIN, data, context=(context := Context()))
        return context

    def _send(self, fire: Callable[[], None]) -> None:
        if self._queued is None:
            fire()
        else:
            self._queued.append(fire)

    @callback
    def _on_started(self, _hass: HomeAssistant) -> None:
        self._entry.async_create_background_task(self._hass, self._async_send_queued(), "announce")

    async def _async_send_queued(self) -> None:
        await asyncio.sleep(_AFTER_START)
        while self._queued:
            self._queued.pop(0)()
            await asyncio.sleep(_BETWEEN_EVENTS)
        self._queued = None
