"""Tell "turn off the lobby display" from "unlock the lobby display".

Assist makes the same intent of both, and for a lock that intent means unlock.
"""

from contextlib import suppress
import re

from homeassistant.core import Context, HomeAssistant

# The looser matching that lets these words reach a lock exists for English only.
_POWER_WORDS = re.compile(r"\b(off|deactivate)\b")


def was_told_to_turn_off(hass: HomeAssistant, context: Context | None) -> bool:
    """Return whether this call comes straight from a sentence about power."""
    # A call with a parent is an automation's, whatever was said to start that.
    if "conversation" not in hass.config.components or (context and context.parent_id):
        return False
    # The chat log is no stable interface, and unlocking must outlive a change to it.
    with suppress(ImportError, AttributeError):
        from homeassistant.components.conversation.chat_log import current_chat_log  # noqa: PLC0415

        chat = current_chat_log.get()
        turns = chat.content if chat else []
        said = [turn.content.lower() for turn in turns if turn.role == "user"]
        if said and turns[-1].role == "assistant":
            intents = [call.tool_name for call in turns[-1].tool_calls or ()]
            about_power = _POWER_WORDS.search(said[-1]) and "unlock" not in said[-1]
            return bool(about_power) and any(name.endswith("HassTurnOff") for name in intents)
    return False
