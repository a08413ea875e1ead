"""When a display is polled next."""

from itertools import count

from .scheduler import NEVER, SHARE_OF_WIRE, Scheduler

# How long a display that was just there may be starting, and not gone.
START_GRACE = 90.0

# Leaves four seconds of the ten for the exchanges that follow a wake-up.
_WATCH_INTERVAL = 6.0
_LONGEST_BACK_OFF = 4
_SOONEST = 0.15
_GOLDEN_RATIO = 0.618034
# A command to many displays waits for the busiest wire. Between two beats, all are free.
_BEAT = 5.0

_displays = count()


class Timetable:
    """Spreads displays over the interval, and looks sooner at one that a request waits for."""

    def __init__(self, scheduler: Scheduler, *, automatic: bool) -> None:
        """Have the first poll due now. Unless `automatic`, only a request brings another."""
        self._scheduler = scheduler
        self._automatic = automatic
        # The next place in a sequence that is even at any length.
        place = next(_displays) * _GOLDEN_RATIO % 1
        self._first_fraction = _SOONEST + (1 - _SOONEST) * place
        self._regular_at = -NEVER
        self._watch_at = NEVER
        self._eager_until = -NEVER

    @property
    def due_at(self) -> float:
        """Return when the next poll is to start."""
        return min(self._regular_at, self._watch_at)

    def note_poll(self, started: float, now: float, *, failures: int) -> None:
        """Plan the poll after this one."""
        interval = self._scheduler.interval
        if self._first_fraction < 1:
            # First polls come all at once, and on a chain they are over long after they start.
            started, interval = now, interval * self._first_fraction
        elif 0 <= started - self._regular_at < 1:
            # From when it was due, so that lateness does not add up.
            started = self._regular_at
        self._first_fraction = 1
        # Retrying a dead display only costs something where others wait for the wire.
        if failures > 1 and self._scheduler.is_shared:
            interval *= min(failures, _LONGEST_BACK_OFF)
        due = started + interval
        if not self._scheduler.is_shared:
            due -= due % _BEAT
        self._regular_at = max(due, now + interval / 2) if self._automatic else NEVER

    def note_back(self, now: float) -> None:
        """Poll soon a display that a request has found to be back."""
        if self._automatic:
            self._regular_at = now + self._eager_interval

    def poll_soon(self, now: float) -> None:
        """Bring the next poll forward, but leave time for a command to the whole wire."""
        self._regular_at = min(self._regular_at, now + self._eager_interval)

    def watch(self, now: float, *, has_work: bool, may_wake: bool) -> None:
        """Plan the next look for a pending request, if there is one."""
        # A display that then falls silent is more likely starting than gone.
        if may_wake:
            self._eager_until = now + START_GRACE
        if not has_work:
            self._watch_at = NEVER
        elif now < self._eager_until:
            self._watch_at = now + self._eager_interval
        else:
            # Early enough that the request is applied within the interval.
            self._watch_at = now + self._scheduler.interval - _WATCH_INTERVAL

    @property
    def _eager_interval(self) -> float:
        return max(_WATCH_INTERVAL, self._scheduler.round_time / SHARE_OF_WIRE)
