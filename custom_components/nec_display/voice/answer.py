"""What came of a request, and how that is said."""

from dataclasses import dataclass

from .language import Language

_FAILURES = {
    "cannot_lock",
    "cannot_unlock",
    "cannot_switch",
    "say_lock",
    "several",
    "no_display",
    "not_understood",
}


@dataclass(frozen=True)
class Answer:
    """An outcome, which is a key of each language's replies."""

    outcome: str
    name: str = ""
    reason: str | None = None
    # For a question that has an answer.
    yes: bool | None = None

    @property
    def failed(self) -> bool:
        """Return whether the request was neither carried out nor accepted."""
        return self.outcome in _FAILURES

    def spoken_in(self, language: Language) -> str:
        """Return the reply."""
        reply = language.replies[self.outcome].format(name=self.name)
        if self.yes is not None:
            reply = language.replies["yes" if self.yes else "no"].format(answer=reply)
        if self.reason is None:
            return reply
        why = language.reasons.get(self.reason, language.reasons["other"])
        return f"{reply} {why}" if language.spaced else reply + why
