"""Tell the logbook about changes made at a display."""

from collections.abc import Callable

from homeassistant.components.logbook.const import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
)
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import Event, HomeAssistant, callback

from .const import DOMAIN, EVENT_CHANGED_AT_DISPLAY
from .texts import translated, without_explanation


@callback
def async_describe_events(
    hass: HomeAssistant,
    async_describe_event: Callable[[str, str, Callable[[Event], dict[str, str]]], None],
) -> None:
    """Describe the changed-at-display event, which also shows as the cause of the lock's state."""

    @callback
    def describe(event: Event) -> dict[str, str]:
        language, change = hass.config.language, f"common.changed_to_{event.data['mode']}"
        name = translated(hass, language, "entity.select.security_mode.name")
        return {
            LOGBOOK_ENTRY_NAME: without_explanation(name),
            LOGBOOK_ENTRY_MESSAGE: translated(hass, language, change),
            LOGBOOK_ENTRY_ENTITY_ID: event.data[ATTR_ENTITY_ID],
        }

    async_describe_event(DOMAIN, EVENT_CHANGED_AT_DISPLAY, describe)
