"""Notice when the system's date and time are set back."""

import asyncio
from datetime import timedelta
import time

# Smaller differences are the normal drift between the two clocks.
_SMALLEST_STEP = 2.0


class WallClock:
    """Compares the system time with the event loop's clock, which only runs forward."""

    def __init__(self) -> None:
        """Start from the present difference between the two."""
        self._loop = asyncio.get_running_loop()
        self._offset = time.time() - self._loop.time()

    def set_back_by(self) -> timedelta:
        """Return how far the system time has been set back since the last call."""
        before, self._offset = self._offset, time.time() - self._loop.time()
        step = before - self._offset
        return timedelta(seconds=step if step >= _SMALLEST_STEP else 0)
