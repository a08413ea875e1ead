"""All that the findings are drawn from."""

from dataclasses import dataclass

from ..protocol.families import Family
from .recorder import Answer, Frame, Phase, Reaction, Recorder
from .trial import Scope, Tried

# Why a check ended early, for the reasons that need more than their name.
_STOPS = {
    "asleep": "The display was in standby. Turn it on, and run the check again.",
    "mode_unknown": "The display cannot report its mode, so that could not have been put back. "
    "Set its security mode from Home Assistant, and run the check straight after.",
    "no_security": "Its series is not known to have PIN security, and it has answered no security "
    "command, so there is no trial. For what it answers in standby, check it while it is off.",
    "request_pending": "A request was waiting for the display.",
    "superseded": "A request for the display came in, and went first.",
    "pin_refused": "The display refused the stored PIN.",
    "mode_refused": "The display did not take a mode that it should have.",
    "power_changed": "The display was turned on or off during the check.",
    "standby_unsafe": "Standby was not tried: it may take this display, or others behind it, "
    "out of reach.",
    "not_saved": "Home Assistant could not write to its disk, so a crash could have left the "
    "display changed. Free some space, and run the check again.",
    "not_loaded": "The display's entry was reloaded or disabled.",
}


def explain(stopped_by: str) -> str:
    """Return a reason as a sentence."""
    lost = f"Contact was lost ({stopped_by}). If the display is off, turn it on with its remote."
    return _STOPS.get(stopped_by, lost)


class UnsettledError(Exception):
    """The one argument says why a point stays open."""


@dataclass(frozen=True)
class Evidence:
    """Its methods raise UnsettledError for what the check did not get to see."""

    heard: Recorder
    tried: Tried
    scope: Scope
    stopped_by: str | None
    on_lan: bool
    # The link kept no pause between packets, from the first read to the last.
    without_gap: bool
    left_asleep: bool
    family: Family
    lacks_security: bool

    def require_reading(self) -> None:
        """Raise unless the display was on for all the questions."""
        if not self.heard.on:
            raise self.missed(Scope.READ)

    def asked(self, text: str) -> Answer:
        """Return how a question fared while the display was on."""
        self.require_reading()
        return self.heard.on[text]

    def answered(self, text: str) -> Answer:
        """Return the answer to a question that the display has."""
        if (answer := self.asked(text)).reaction is not Reaction.ANSWERS:
            raise UnsettledError(f"The display gave no value for {text}.")
        return answer

    def earlier(self, start: str | tuple[str, ...], advice: str) -> Frame:
        """Return the latest such exchange from everyday use."""
        for frame in reversed(self.heard.frames):
            if frame.phase is Phase.EARLIER and (frame.request or "").startswith(start):
                return frame
        raise UnsettledError(f"The check does not change that. {advice}, and run it again.")

    def missed(self, needs: Scope) -> UnsettledError:
        """Return why a part of the check gave nothing."""
        if self.lacks_security and needs is not Scope.READ:
            return UnsettledError(explain("no_security"))
        if needs.value > self.scope.value:
            return UnsettledError(f"It needs try_{needs.name.lower()}.")
        if self.stopped_by:
            return UnsettledError(explain(self.stopped_by))
        return UnsettledError("The replies were not clear.")
