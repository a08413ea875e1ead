"""A clock that jumps to the next timer whenever every socket and pty is idle.

Tests then run with the real 600 ms gap and 30 s poll, in no time and the same each run.
"""

from datetime import timedelta
import select
import time

# Lets the kernel deliver what was just written before the clock moves on.
_SETTLE = 0.00005
_TICK = 0.000001


class FastClock:
    def __init__(self, loop, traveller):
        self._now = 1000.0
        self._traveller = traveller
        self._in_executor = 0
        self._selector = loop._selector
        self._select = self._selector.select
        self._run_in_executor = loop.run_in_executor
        loop.time = lambda: self._now
        loop.run_in_executor = self._track
        self._selector.select = self._select_or_jump

    def skip_wall_time(self, **span):
        """Move the date on, without running the polls in between."""
        self._traveller.shift(timedelta(**span))

    def _track(self, *args):
        future = self._run_in_executor(*args)
        self._in_executor += 1
        future.add_done_callback(self._untrack)
        return future

    def _untrack(self, _future):
        self._in_executor -= 1

    def _select_or_jump(self, timeout):
        self._advance(_TICK)
        if timeout == 0:
            return self._select(0)
        if timeout is None or self._in_executor:
            return self._select(0.05)
        if self._is_idle():
            time.sleep(_SETTLE)
            if self._is_idle():
                self._advance(timeout)
        return self._select(0)

    def _is_idle(self):
        # Unlike epoll, poll makes a pty hand over what is still on its way.
        poll = select.poll()
        for descriptor, key in self._selector.get_map().items():
            poll.register(descriptor, select.POLLIN | (select.POLLOUT if key.events & 2 else 0))
        return not poll.poll(0)

    def _advance(self, seconds):
        self._now += seconds
        self._traveller.shift(seconds)
