"""What became of a request."""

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
    """A result, with the reason unless it is done."""

    result: Result
    reason: str | None = None
    error: HomeAssistantError | None = None
    # Done on the display's last word, with nothing sent.
    assumed: bool = False
    # What else the action's response says of this display.
    details: JsonObjectType | None = None

    @classmethod
    def failed(cls, error: HomeAssistantError) -> Outcome:
        """Return the outcome that a translated error stands for."""
        return cls(Result.FAILED, error.translation_key, error)
