"""When the next request may go out on a wire."""

from collections.abc import Collection
from typing import Any

from .commands import Command
from .peer import Peer

# The manuals ask for "more than 600 ms".
GAP = 0.61

# Lets a doubled reply drain before a request that it could be taken to answer.
_ECHO_GUARD = 0.25
_CAUTION = 15 * 60.0
# Trouble straight after a short gap suggests that the display does need the long one.
_CAUTION_AFTER_HURRY = 24 * 3600.0
_TYPICAL_REPLY = 0.15


class Pacer:
    """Keeps the 600 ms gap, except where every display is known to need none."""

    def __init__(self, peers: Collection[Peer], now: float) -> None:
        """Watch a live collection of the wire's displays."""
        self._peers = peers
        self._last_traffic = float("-inf")
        self._last_reply = ""
        self._cautious_until = 0.0
        # Someone may have used the wire a moment ago, under another address.
        self._rest_until = now + _TYPICAL_REPLY + GAP
        self._resting = False
        self._hurried = False
        self.reply_time = _TYPICAL_REPLY
        # All the seconds for which exchanges have held the wire, gaps included.
        self.time_used = 0.0

    def gap(self, now: float) -> float:
        """Return the pause between a reply and the next request."""
        needed = now < self._cautious_until or any(
            (peer.needs_gap or peer.force_gap) and (peer.users or peer.heard)
            for peer in self._peers
        )
        return GAP if needed else 0

    def delay(self, command: Command[Any], now: float) -> float:
        """Return how long this command still has to wait."""
        gap = GAP if self._resting else self.gap(now)
        if command.carries_pin and command.reply == self._last_reply:
            gap = max(gap, _ECHO_GUARD)
        return max(self._last_traffic + gap, self._rest_until) - now

    def note_request(self, command: Command[Any], now: float) -> None:
        """Note that a request goes out."""
        self._hurried = now - self._last_traffic < GAP
        self._last_traffic = now
        self._last_reply = command.reply
        self._resting = False

    def note_traffic(self, now: float) -> None:
        """Note that bytes came in, wanted or not."""
        self._last_traffic = now

    def note_reply(self, seconds: float) -> None:
        """Keep a running average of the reply time."""
        self.reply_time += (seconds - self.reply_time) / 8

    def note_use(self, began: float, now: float) -> None:
        """Count the time of an exchange that is over, answered or not."""
        self.time_used += now - began + self.gap(now)

    def rest(self, until: float = 0) -> None:
        """Leave the full gap before the next request, and send none before `until`."""
        self._resting = True
        self._rest_until = max(self._rest_until, until)

    def note_trouble(self, now: float) -> None:
        """Go back to the full gap for a while."""
        caution = _CAUTION_AFTER_HURRY if self._hurried else _CAUTION
        self._cautious_until = max(self._cautious_until, now + caution)
