"""Tell "turn off the lobby display" from "unlock the lobby display".

Assist makes the same intent of both, and for a lock that intent means unlock.
"""

from contextlib import suppress
import re

from homeassistant.core import HomeAssistant

# The looser matching that lets these words reach a lock exists for English only.
_POWER_WORDS = re.compile(r"\b(off|deactivate)\b")


def was_told_to_turn_off(hass: HomeAssistant) -> bool:
    """Return whether the running call comes straight from a sentence about power."""
    said = _sentence(hass).lower()
    return bool(_POWER_WORDS.search(said)) and "unlock" not in said


def _sentence(hass: HomeAssistant) -> str:
    # Neither variable is a stable interface, and unlocking must outlive a change to them.
    with suppress(ImportError, AttributeError):
        from homeassistant.helpers.script import script_stack_cv  # noqa: PLC0415

        # An automation means what it does, whatever was said to start it.
        if "conversation" in hass.config.components and not script_stack_cv.get():
            from homeassistant.components.conversation import chat_log  # noqa: PLC0415

            chat = chat_log.current_chat_log.get()
            turns = reversed(chat.content if chat else [])
            return next((turn.content for turn in turns if turn.role == "user"), "")
    return ""
