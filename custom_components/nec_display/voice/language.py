"""What must be known of a language to understand it and to reply in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

# Stands for the display in a wording.
NAME = "NAME"


class Ask(StrEnum):
    """What a sentence wants."""

    LOCK = "lock"
    UNLOCK = "unlock"
    IS_LOCKED = "is_locked"
    IS_UNLOCKED = "is_unlocked"
    TURN_ON = "turn_on"
    TURN_OFF = "turn_off"


POWER_ASKS = (Ask.TURN_ON, Ask.TURN_OFF)
LOCK_ASKS = tuple(ask for ask in Ask if ask not in POWER_ASKS)


@dataclass(frozen=True, kw_only=True)
class Language:
    """One language. Templates have `(this|that)` and `[optional]`; a space matches a hyphen."""

    # What stands before or after NAME is never optional as a whole.
    wordings: Mapping[Ask, tuple[str, ...]]
    # Plain words, parted by "|", that may come between the parts of a sentence.
    fillers: str = ""
    article: str = ""
    # "The lock of" and "'s lock", which only lock words may use.
    lock_before: str = ""
    lock_after: str = ""
    # Around the name of an area or floor.
    place_before: str = ""
    place_after: str = ""
    spaced: bool = True

    replies: Mapping[str, str]
    # By the reason in an action's response.
    reasons: Mapping[str, str]

    def halves(self, ask: Ask) -> list[tuple[str, str]]:
        """Return what stands before and after the name in each wording."""
        parts = (wording.partition(NAME) for wording in self.wordings[ask])
        return [(head.strip(), tail.strip()) for head, _, tail in parts]
