"""Turn the protocol client's errors into translated Home Assistant errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from . import protocol
from .const import DOMAIN

# The first match is used, so subclasses must come before their base classes.
_REASONS: dict[type[protocol.NecError], str] = {
    protocol.UnreachableError: "unreachable",
    protocol.NoAnswerError: "no_answer",
    protocol.BadReplyError: "bad_reply",
    protocol.AsleepError: "asleep",
    protocol.BusyError: "busy",
    protocol.NotAppliedError: "not_applied",
    protocol.LockConflictError: "lock_conflict",
    protocol.UnsupportedError: "unsupported",
    protocol.UnconfirmedError: "unconfirmed",
    protocol.LinkCutError: "link_cut",
    protocol.WrongPinError: "pin_refused",
    protocol.WrongDisplayError: "wrong_display",
}
# These reasons raise `ServiceValidationError`, which Home Assistant shows without a stack trace.
_CALLER_MISTAKES = {
    "check_needs_code",
    "check_running",
    "code_required",
    "codes_paused",
    "default_code",
    "digits_together",
    "input_name_taken",
    "input_not_showing",
    "invalid_code",
    "invalid_input_name",
    "invalid_key_timing",
    "menu_keys_refused",
    "mode_unknown",
    "no_input_names",
    "no_pin",
    "not_loaded",
    "power_key_held",
    "power_not_permitted",
    "prompt_needs_code",
    "reset_refused",
    "say_unlock",
    "unknown_key",
    "unknown_source",
    "use_lock_tool",
    "wall_too_small",
    "wrong_code",
}


def reason_for(error: protocol.NecError) -> str:
    """Return the error's translation key, which is also the reason in an action's response."""
    return next(key for kind, key in _REASONS.items() if isinstance(error, kind))


def failure(reason: str, name: str, **placeholders: str) -> HomeAssistantError:
    """Return the translated error for this reason and the display or group with this name."""
    kind = ServiceValidationError if reason in _CALLER_MISTAKES else HomeAssistantError
    return kind(
        translation_domain=DOMAIN,
        translation_key=reason,
        translation_placeholders={"name": name, **placeholders},
    )


@contextmanager
def translated_errors(name: str) -> Iterator[None]:
    """Re-raise a protocol client error as a translated Home Assistant error."""
    try:
        yield
    except protocol.NecError as error:
        raise failure(reason_for(error), name) from error
