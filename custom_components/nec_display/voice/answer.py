"""What came of a request, and how that is said."""

from dataclasses import dataclass
from typing import NamedTuple

from .language import Language

_FAILURES = {
    "cannot_lock",
    "cannot_unlock",
    "partly_locked",
    "partly_unlocked",
    "cannot_switch",
    "say_lock",
    "several",
    "no_display",
    "not_understood",
}


class Share(NamedTuple):
    """How many of a group's displays an answer is about, and the name of the first."""

    some: int
    total: int
    first: str


@dataclass(frozen=True)
class Answer:
    """An outcome, which is a key of each language's replies."""

    outcome: str
    name: str = ""
    reason: str | None = None
    # For a question that has an answer.
    yes: bool | None = None
    # For a group. The reason is then that of the first display.
    share: Share | None = None
    # Beside those that failed, some have the request pending.
    others_wait: bool = False

    @property
    def failed(self) -> bool:
        """Return whether the request was neither carried out nor accepted, in whole or in part."""
        return self.outcome in _FAILURES

    def spoken_in(self, language: Language) -> str:
        """Return the reply."""
        reply = language.replies[self.outcome].format(name=self.name)
        if self.yes is not None:
            reply = language.replies["yes" if self.yes else "no"].format(answer=reply)
        parts = [reply]
        if self.share:
            share = language.replies["one_of" if self.share.some == 1 else "some_of"]
            parts.append(share.format(**self.share._asdict()))
        if self.reason:
            parts.append(language.reasons.get(self.reason, language.reasons["other"]))
        if self.others_wait:
            parts.append(language.replies["others_wait"])
        return (" " if language.spaced else "").join(parts)
