"""What a link knows about one monitor ID."""

from .history import History

# A reply takes about 0.15 s. Holding the wire much longer for a dead display stalls its chain.
SHORTEST_TIMEOUT = 1.2
# Where NEC's SDK gives up.
LONGEST_TIMEOUT = 7.0
_MISSES_OF_THE_DEAD = 3


class Peer:
    """The timing and the standing of one display on its wire."""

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
        # The reply pattern of the last request that it left unanswered.
        self.owed: str | None = None
        # A PIN went out and no reply has told the mode since.
        self.mode_in_doubt = False
        self._late_replies = 0
        self._unanswered: list[float] = []

    @property
    def answering(self) -> bool:
        """Return whether its last request got any reply."""
        return self.heard and not self.misses

    @property
    def dead(self) -> bool:
        """Return whether retrying it would only hold up the others."""
        return self.misses >= _MISSES_OF_THE_DEAD

    def note_request(self, now: float) -> None:
        """Start timing a reply."""
        self._unanswered = [*self._recent_requests(now), now]

    def note_frame(self, now: float) -> None:
        """Fit the timeout to how slow it is, which late replies show too."""
        if asked := self._recent_requests(now):
            patience = max(SHORTEST_TIMEOUT, 1.5 * (now - asked[0]), 0.9 * self.timeout)
            self.timeout = min(patience, LONGEST_TIMEOUT)
        self._unanswered = []
        self.heard = True
        self.misses = 0

    def note_miss(self, reply_pattern: str) -> None:
        """Remember that a reply did not come, and may yet."""
        self.misses += 1
        self.epoch += 1
        self.owed = reply_pattern
        self._late_replies = min(self._late_replies + 1, _MISSES_OF_THE_DEAD)

    def takes_late_reply(self) -> bool:
        """Return whether a stray frame can be one of the replies that did not come in time."""
        owed, self._late_replies = self._late_replies, max(self._late_replies - 1, 0)
        return bool(owed)

    def _recent_requests(self, now: float) -> list[float]:
        return [sent for sent in self._unanswered if now - sent <= LONGEST_TIMEOUT]
