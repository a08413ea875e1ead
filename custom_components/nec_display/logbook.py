"""Describe our events to the logbook, which also shows them as the cause of a lock's state."""

from collections.abc import Callable
from typing import Any

from homeassistant.components.logbook.const import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
)
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import Event, HomeAssistant, callback

from .const import DOMAIN, EVENT_CHANGED_AT_DISPLAY, EVENT_LOCKING_AGAIN, EVENT_OPENING_HOURS
from .texts import translated, without_explanation


@callback
def async_describe_events(
    hass: HomeAssistant,
    async_describe_event: Callable[[str, str, Callable[[Event], dict[str, Any]]], None],
) -> None:
    """Register the descriptions."""

    @callback
    def describe_change(event: Event) -> dict[str, Any]:
        language, change = hass.config.language, f"common.changed_to_{event.data['mode']}"
        name = translated(hass, language, "entity.select.security_mode.name")
        locked = event.data.get("locked")
        return {
            LOGBOOK_ENTRY_NAME: without_explanation(name),
            LOGBOOK_ENTRY_MESSAGE: translated(hass, language, change),
            LOGBOOK_ENTRY_ENTITY_ID: event.data[ATTR_ENTITY_ID],
            # The dashboard's history reads this. It is None if the lock's state stayed the same.
            "is_locked": None if locked == event.data.get("previously_locked") else locked,
        }

    def by_name(event: Event, key: str) -> dict[str, str]:
        message = translated(hass, hass.config.language, f"common.{key}")
        return {LOGBOOK_ENTRY_NAME: event.data[ATTR_NAME], LOGBOOK_ENTRY_MESSAGE: message}

    @callback
    def describe_hours(event: Event) -> dict[str, str]:
        return by_name(event, "closed_by_hours" if event.data["closed"] else "opened_by_hours")

    @callback
    def describe_relock(event: Event) -> dict[str, str]:
        return by_name(event, "locking_again")

    async_describe_event(DOMAIN, EVENT_CHANGED_AT_DISPLAY, describe_change)
    async_describe_event(DOMAIN, EVENT_OPENING_HOURS, describe_hours)
    async_describe_event(DOMAIN, EVENT_LOCKING_AGAIN, describe_relock)
