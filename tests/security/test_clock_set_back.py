"""No wait grows beyond its stated length when the system time is set back."""

import asyncio

import pytest

from tests.building import POLL

MINUTE = 60


@pytest.fixture(params=["running", "stopped"])
def set_back(request, home, clock):
    async def set_back(**span):
        span = {unit: -amount for unit, amount in span.items()}
        if request.param == "running":
            clock.skip_wall_time(**span)
            await asyncio.sleep(POLL)
        else:
            async with home.down(wait=10):
                clock.skip_wall_time(**span)

    return set_back


async def test_pause_after_wrong_codes(site, set_back):
    screen = await site.add(unlock_requires_pin=True)
    await screen.lock()
    while await screen.action("unlock", code="0000") != ("failed", "codes_paused"):
        pass
    await set_back(days=30)
    await asyncio.sleep(MINUTE)
    assert await screen.action("unlock", code="1234") == ("done", None)


async def test_repair_for_a_pending_lock(site, set_back):
    screen = await site.add()
    await screen.unplug()
    await screen.action("lock")
    await set_back(days=30)
    await asyncio.sleep(17 * MINUTE)
    assert screen.issues == {"lock_pending"}


async def test_pending_unlock_lapses(site, clock, set_back):
    screen = await site.add()
    await screen.lock()
    await screen.sleep()
    await screen.unlock()
    await set_back(hours=6)
    clock.skip_wall_time(hours=12)
    await screen.wake()
    assert screen.panel.mode == 2
