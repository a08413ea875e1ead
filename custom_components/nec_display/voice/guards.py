"""Keep an assistant from unlocking a display when it was asked to turn it off.

To Assist "turn off" and "unlock" are one intent, and it guesses at names that it half hears.
A display's player takes those guesses. A group has none, so its lock has to refuse them.

A model's "turn off" unlocks every exposed lock that it matches, by an alias or just by its area.
Models have our tool to unlock a display, so the lock itself can refuse them.
"""

from collections import deque
from collections.abc import Mapping
from typing import Any

from homeassistant.const import ATTR_DOMAIN, EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.chat_session import current_session
from homeassistant.helpers.script import script_stack_cv
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..storage.entry import NecConfigEntry, lock_entity_id
from .directory import player_entity_id


def is_assistants_guess() -> bool:
    """Return whether a conversation is under way, and no script or automation came between."""
    return current_session.get() is not None and not script_stack_cv.get()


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


@callback
def async_keep_former_names(hass: HomeAssistant, entry: NecConfigEntry) -> None:
    """Add them as aliases, once. Call it before the player is registered anew."""
    registry = er.async_get(hass)
    player = registry.async_get(player_entity_id(hass, entry) or "")
    if player is None or not player.original_name:
        return
    former = er.async_get_entity_aliases(hass, player)
    # Assist takes a near miss of a name that only the lock has as the lock, even for "turn off".
    lock = registry.async_get(lock_entity_id(hass, entry) or "")
    former += [name for name in (lock.name, *lock.aliases) if isinstance(name, str)] if lock else []
    aliases = list(dict.fromkeys([*player.aliases, *former]))
    registry.async_update_entity(player.entity_id, aliases=aliases, original_name=None)
