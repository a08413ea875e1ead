"""Checking a display that stops answering."""

from itertools import count

from .checking import add, check
from simulator import Fault


async def test_a_display_that_falls_silent_at_once_has_no_reply_times(site):
    screen = await add(site)
    await screen.sleep()
    frames = count()
    screen.chain.random_fault = lambda: Fault.LOST_REPLY if next(frames) else None
    report = await check(screen)
    assert (report["stopped_by"], report["reply_ms"]) == ("no_answer", None)
