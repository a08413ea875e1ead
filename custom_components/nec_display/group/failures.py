"""One error for many displays, which says each cause once."""

from collections import defaultdict
from collections.abc import Mapping

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..errors import failure
from ..security import Outcome
from .members import displays_in

_NAMES_LISTED = 20


def raise_for_failures(hass: HomeAssistant, outcomes: Mapping[str, Outcome]) -> None:
    """Raise one error for all that have failed."""
    by_cause: defaultdict[str, dict[str, HomeAssistantError]] = defaultdict(dict)
    for lock, outcome in outcomes.items():
        if outcome.error:
            by_cause[_said_of_each(outcome.error)][lock] = outcome.error
    if not by_cause:
        return
    names = {member.lock_id: member.name for member in displays_in(hass, {})}
    told = (_tell(cause, errors, names) for cause, errors in by_cause.items())
    raise HomeAssistantError(
        translation_domain=DOMAIN,
        translation_key="displays_failed",
        translation_placeholders={
            "failed": str(sum(map(len, by_cause.values()))),
            "total": str(len(outcomes)),
            "failures": " ".join(told),
        },
    )


def _said_of_each(error: HomeAssistantError) -> str:
    placeholders = (error.translation_placeholders or {}) | {"name": "each"}
    return str(failure(str(error.translation_key), **placeholders))


def _tell(cause: str, errors: Mapping[str, HomeAssistantError], names: Mapping[str, str]) -> str:
    # Two displays can have one name.
    listed = [f"{names[lock]} ({lock})" if lock in names else lock for lock in errors]
    if len(listed) > _NAMES_LISTED:
        listed[_NAMES_LISTED:] = [f"… (+{len(listed) - _NAMES_LISTED})"]
    # One text for all may be about something else, such as the group's own lock.
    texts = set(map(str, errors.values()))
    return f"{', '.join(listed)}: {texts.pop() if len(texts) == 1 else cause}."
