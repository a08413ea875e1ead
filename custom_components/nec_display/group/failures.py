"""One error for many displays, which says each cause once."""

from collections import defaultdict
from collections.abc import Mapping

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..security import Outcome
from ..texts import ENGLISH, translated
from .members import displays_in

_NAMES_LISTED = 20


def raise_for_failures(hass: HomeAssistant, outcomes: Mapping[str, Outcome]) -> None:
    """Raise one error for all that have failed."""
    errors = {lock: outcome.error for lock, outcome in outcomes.items() if outcome.error}
    if not errors:
        return
    counts = {"failed": str(len(errors)), "total": str(len(outcomes))}
    # The frontend translates the message, but not what is put into it. The log gets English.
    logged, shown = (
        counts | {"failures": _tell(hass, language, errors)}
        for language in (ENGLISH, hass.config.language)
    )
    raise HomeAssistantError(
        translated(hass, ENGLISH, "exceptions.displays_failed.message").format_map(logged),
        translation_domain=DOMAIN,
        translation_key="displays_failed",
        translation_placeholders=shown,
    )


def _tell(hass: HomeAssistant, language: str, errors: Mapping[str, HomeAssistantError]) -> str:
    def say(error: HomeAssistantError, **instead: str) -> str:
        message = translated(hass, language, f"exceptions.{error.translation_key}.message")
        return message.format_map((error.translation_placeholders or {}) | instead)

    each = translated(hass, language, "common.each_display")
    by_cause: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for lock, error in errors.items():
        by_cause[say(error, name=each)][lock] = say(error)
    names = {member.lock_id: member.name for member in displays_in(hass, {})}
    return " ".join(_tell_cause(cause, said, names) for cause, said in by_cause.items())


def _tell_cause(cause: str, said: Mapping[str, str], names: Mapping[str, str]) -> str:
    # Two displays can have one name.
    listed = [f"{names[lock]} ({lock})" if lock in names else lock for lock in said]
    if len(listed) > _NAMES_LISTED:
        listed[_NAMES_LISTED:] = [f"… (+{len(listed) - _NAMES_LISTED})"]
    # One text for all may be about something else, such as the group's own lock.
    texts = set(said.values())
    return f"{', '.join(listed)}: {texts.pop() if len(texts) == 1 else cause}"
