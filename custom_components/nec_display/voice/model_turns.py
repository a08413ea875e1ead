"""Know when a language model is behind a call.

A model's "turn off" unlocks every exposed lock that it matches, by an alias or just by its area.
Models have our tool to unlock a display, so the lock itself can refuse them.
"""

from collections import deque
from collections.abc import Mapping
from typing import Any

from homeassistant.const import ATTR_DOMAIN, EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

_TURNS: HassKey[deque[str]] = HassKey(f"{DOMAIN}_model_turns")
_TURNS_KEPT = 256


@callback
def async_setup_model_turns(hass: HomeAssistant) -> None:
    """Start with none."""
    turns = hass.data[_TURNS] = deque(maxlen=_TURNS_KEPT)

    @callback
    def is_owners_work(call: Mapping[str, Any]) -> bool:
        return call[ATTR_DOMAIN] in ("script", "scene")

    @callback
    def forget(event: Event) -> None:
        # These run in the model's context, but do what the owner wrote.
        if event.context.id in turns:
            turns.remove(event.context.id)

    hass.bus.async_listen(EVENT_CALL_SERVICE, forget, is_owners_work)


@callback
def async_note_model_turn(hass: HomeAssistant, context: Context | None) -> None:
    """Remember a context in which a model was given our tool."""
    if context and context.id not in hass.data[_TURNS]:
        hass.data[_TURNS].append(context.id)


@callback
def async_is_model_turn(hass: HomeAssistant, context: Context | None) -> bool:
    """Return whether a call in this context comes straight from a model."""
    return context is not None and context.id in hass.data[_TURNS]
