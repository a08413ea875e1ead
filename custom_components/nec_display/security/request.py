"""A wish to change the secure mode, and what became of it."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from ..entry_data import Options
from ..protocol import SecureMode


class Goal(StrEnum):
    """What is asked for. The last four are the modes themselves."""

    LOCK = "lock"
    UNLOCK = "unlock"
    ENABLE = "enable"
    DISABLE = "disable"
    OFF = "off"
    STARTUP = "startup"
    CONTROL = "control"
    BOTH = "both"

    @property
    def only_adds(self) -> bool:
        """Return whether it builds on the mode in force."""
        return self in (Goal.LOCK, Goal.ENABLE)

    def target(
        self, mode: SecureMode | None, options: Options, *, was_read: bool = False
    ) -> SecureMode:
        """Return the mode to write, which is `mode` itself if there is nothing to do."""
        if self is Goal.UNLOCK:
            return options.unlocked_mode
        if self is Goal.DISABLE:
            return SecureMode.OFF
        if not self.only_adds:
            return SecureMode[self.name]
        if mode is None:
            return SecureMode(options.unlocked_mode | options.lock_mode)
        if self is Goal.ENABLE and mode is not SecureMode.OFF:
            return mode
        # Writing to a locked display would lift its PIN prompt.
        if was_read and options.is_locked(mode):
            return mode
        return SecureMode(mode | options.lock_mode)


@dataclass(eq=False)
class Request:
    """One request. It never holds a code."""

    goal: Goal
    since: datetime = field(default_factory=dt_util.utcnow)
    # The right code came with it.
    authorised: bool = False
    # It would take protection away, so it must not wait for ever.
    lapses: bool = False
    # The display could not take it at once.
    deferred: bool = False
    context: Context = field(default_factory=Context)


class Result(StrEnum):
    """The `result` in an action's response."""

    DONE = "done"
    PENDING = "pending"
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    """A result, with the reason unless it is done."""

    result: Result
    reason: str | None = None
    error: HomeAssistantError | None = None

    @classmethod
    def failed(cls, error: HomeAssistantError) -> Outcome:
        """Return the outcome that a translated error stands for."""
        return cls(Result.FAILED, error.translation_key, error)
