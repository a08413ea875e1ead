"""The outcome of a request to one display."""

from dataclasses import dataclass
from enum import StrEnum

from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.json import JsonObjectType


class Result(StrEnum):
    """The `result` in an action's response."""

    DONE = "done"
    PENDING = "pending"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Outcome:
    """A request's result, with the reason if the request is not done."""

    result: Result
    reason: str | None = None
    error: HomeAssistantError | None = None
    # Nothing was sent: the request counts as done because of the last reported mode.
    assumed: bool = False
    # Further fields for this display in the action's response.
    details: JsonObjectType | None = None

    @classmethod
    def failed(cls, error: HomeAssistantError) -> Outcome:
        """Return the failed outcome for a translated error."""
        return cls(Result.FAILED, error.translation_key, error)
