"""When a display is polled next."""

from itertools import count

from ..protocol import Link

POLL_INTERVAL = 30.0
EXCHANGES_PER_POLL = 5
# How long a display that was just there may be starting, and not gone.
START_GRACE = 90.0

# A little under half, as the reply time is only an average.
_SHARE_OF_LINK = 0.47
# Leaves four seconds of the ten for the exchanges that follow a wake-up.
_WATCH_INTERVAL = 6.0
_WATCH_SHARE_OF_LINK = 0.8
_LONGEST_BACK_OFF = 4
_SOONEST = 0.15
_GOLDEN_RATIO = 0.618034

_displays = count()


class PollSchedule:
    """Spreads displays over the interval, and stretches that on a crowded wire."""

    def __init__(self, link: Link) -> None:
        """Take the next place in a sequence that is even at any length."""
        self._link = link
        place = next(_displays) * _GOLDEN_RATIO % 1
        self._first_fraction = _SOONEST + (1 - _SOONEST) * place

    @property
    def interval(self) -> float:
        """Return the seconds between two polls of a display that answers."""
        needed = self._round_time * EXCHANGES_PER_POLL / _SHARE_OF_LINK
        return max(POLL_INTERVAL, needed)

    def next_poll(self, *, took: float, failures: int) -> float:
        """Return the seconds until the next poll."""
        interval = self.interval * self._first_fraction
        self._first_fraction = 1
        # Retrying a dead display only costs something where others wait for the wire.
        if failures > 1 and len(self._link.monitor_ids) > 1:
            interval *= min(failures, _LONGEST_BACK_OFF)
        return max(interval - took, interval / 2)

    def next_watch(self, *, may_wake: bool) -> float:
        """Return the seconds until the next look at a display with a request pending."""
        if may_wake:
            return max(_WATCH_INTERVAL, self._round_time / _WATCH_SHARE_OF_LINK)
        # Early enough that the request is applied within the interval.
        return self.interval - _WATCH_INTERVAL

    @property
    def _round_time(self) -> float:
        """Return how long one exchange with each display takes."""
        return len(self._link.monitor_ids) * self._link.exchange_time
