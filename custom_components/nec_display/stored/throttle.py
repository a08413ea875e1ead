"""Slow down the guessing of codes."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from homeassistant.util import dt as dt_util

_FREE_TRIES = 5
_LONGEST_PAUSE_MINUTES = 60


@dataclass
class Throttle:
    """The fifth wrong code pauses codes for a minute; each one after doubles that."""

    wrong_codes: int = 0
    last_wrong: datetime | None = None

    @property
    def minutes_left(self) -> int:
        """Return the rest of the pause, rounded up; 0 when codes are taken."""
        if self.last_wrong is None or self.wrong_codes < _FREE_TRIES:
            return 0
        doublings = min(self.wrong_codes - _FREE_TRIES, _LONGEST_PAUSE_MINUTES)
        pause = min(1 << doublings, _LONGEST_PAUSE_MINUTES)
        passed = max(0, (dt_util.utcnow() - self.last_wrong) / timedelta(minutes=1))
        return max(0, ceil(pause - passed))

    def note_wrong(self) -> None:
        """Count a wrong code."""
        self.wrong_codes += 1
        self.last_wrong = dt_util.utcnow()

    def note_right(self) -> None:
        """Start afresh."""
        self.wrong_codes = 0
        self.last_wrong = None
