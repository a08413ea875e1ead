"""Know when an assistant's own matching is behind a call.

To Assist "turn off" and "unlock" are one intent, and it guesses at names that it half hears.
A display's player takes those guesses. A group has none, so its lock has to refuse them.
"""

from homeassistant.helpers.chat_session import current_session
from homeassistant.helpers.script import script_stack_cv


def is_assistants_guess() -> bool:
    """Return whether a conversation is under way, and no script or automation came between."""
    return current_session.get() is not None and not script_stack_cv.get()
