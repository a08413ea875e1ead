"""What a link knows about one monitor ID."""

from typing import Any, NamedTuple

from .history import History
from .models import Identity, Reading

# A reply takes about 0.15 s. Holding the wire much longer for a dead display stalls its chain.
SHORTEST_TIMEOUT = 1.2
# Where NEC's SDK gives up.
LONGEST_TIMEOUT = 7.0
_MISSES_OF_THE_DEAD = 3
# From being found by a flow to having an entry.
_INTRODUCTION_HOLDS = 30.0


type Readings = dict[str, Reading[Any]]


class _Introduction(NamedTuple):
    identity: Identity
    epoch: int
    time: float
    readings: Readings


class Peer:
    """The timing and the standing of one display on its wire.

    Others read its fields and tell it what has happened. Only it writes them.
    """

    def __init__(self, monitor_id: int) -> None:
        """Assume the worst of its timing until it shows better."""
        self.monitor_id = monitor_id
        self.history = History(monitor_id)
        self.users = 0
        self.needs_gap = True
        self.force_gap = False
        self.asleep = False
        self.hold_until = 0.0
        self.starting_until = 0.0
        self.timeout = SHORTEST_TIMEOUT
        self.heard = False
        self.misses = 0
        # Counts the breaks after which another display might be answering, or a
        # late reply might still come. Checking the identity settles both, because
        # a display answers in order.
        self.epoch = 0
        # A PIN went out and no reply has told the mode since.
        self.mode_in_doubt = False
        self._was_in_doubt = False
        # The reply pattern of the last request that it left unanswered.
        self._owed: str | None = None
        self._late_replies = 0
        self._unanswered: list[float] = []
        self._introduction: _Introduction | None = None

    @property
    def answering(self) -> bool:
        """Return whether its last request got any reply."""
        return self.heard and not self.misses

    @property
    def dead(self) -> bool:
        """Return whether retrying it would only hold up the others."""
        return self.misses >= _MISSES_OF_THE_DEAD

    def join(self) -> None:
        """Count one more client."""
        self.users += 1

    def leave(self) -> None:
        """Count one fewer."""
        self.users -= 1

    def insist_on_gap(self, *, forced: bool) -> None:
        """Keep the 600 ms gap whatever it shows of itself, or stop doing so."""
        self.force_gap = forced

    def note_gap(self, *, needed: bool) -> None:
        """Take a sign that it needs the 600 ms gap, or does not."""
        self.needs_gap = needed

    def note_power(self, *, asleep: bool) -> None:
        """Take its word on its power."""
        self.asleep = asleep

    def hold(self, until: float) -> None:
        """Have nothing sent to it before then."""
        self.hold_until = until

    def expect_start(self, until: float) -> None:
        """Put up with its silence until then."""
        self.starting_until = until

    def note_started(self) -> None:
        """Expect answers again."""
        self.starting_until = 0

    def note_request(self, now: float, *, carries_pin: bool) -> None:
        """Start timing a reply."""
        self._unanswered = [*self._recent_requests(now), now]
        self._was_in_doubt = self.mode_in_doubt
        self.mode_in_doubt |= carries_pin

    def note_frame(self, now: float) -> None:
        """Fit the timeout to how slow it is, which late replies show too."""
        if asked := self._recent_requests(now):
            patience = max(SHORTEST_TIMEOUT, 1.5 * (now - asked[0]), 0.9 * self.timeout)
            self.timeout = min(patience, LONGEST_TIMEOUT)
        self._unanswered = []
        self.heard = True
        self.misses = 0

    def note_reply(self, reply_pattern: str) -> None:
        """Note an answer. It answers in order, so no earlier one can follow."""
        if self._owed != reply_pattern:
            self._owed = None

    def note_busy(self) -> None:
        """Note a BE, which means that the request has had no effect."""
        if self._owed is None:
            self.mode_in_doubt = self._was_in_doubt
            self.hold_until = 0
        else:
            # This may be the late reply, with ours still to come.
            self.note_break()

    def note_miss(self, reply_pattern: str) -> None:
        """Remember that a reply did not come, and may yet."""
        self.misses += 1
        self.note_break()
        self._owed = reply_pattern
        self._late_replies = min(self._late_replies + 1, _MISSES_OF_THE_DEAD)

    def note_break(self) -> None:
        """Have it prove who it is before anything else is sent, queued or not."""
        self.epoch += 1

    def note_stranger(self) -> None:
        """Note that another display answers here, whose timing is not known."""
        self.note_break()
        self.needs_gap = True

    def clear_doubt(self) -> None:
        """Let `mode_in_doubt` speak only of what is sent from now on."""
        self.mode_in_doubt = False

    def note_introduction(self, identity: Identity, now: float, readings: Readings) -> None:
        """Keep who it has just said that it is, and what else it has told, for its next client."""
        self._introduction = _Introduction(identity, self.epoch, now, readings)

    def take_introduction(self, identity: Identity, now: float) -> Readings | None:
        """Return those readings, once, if it is this display and there has been no break."""
        made, self._introduction = self._introduction, None
        holds = made and made.epoch == self.epoch and now - made.time < _INTRODUCTION_HOLDS
        return made.readings if made and holds and identity.matches(made.identity) else None

    def takes_late_reply(self) -> bool:
        """Return whether a stray frame can be one of the replies that did not come in time."""
        owed, self._late_replies = self._late_replies, max(self._late_replies - 1, 0)
        return bool(owed)

    def _recent_requests(self, now: float) -> list[float]:
        return [sent for sent in self._unanswered if now - sent <= LONGEST_TIMEOUT]
