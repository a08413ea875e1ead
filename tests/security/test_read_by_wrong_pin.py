"""The `read_by_wrong_pin` option, for displays that have no command to read the mode."""

import asyncio

import pytest

from custom_components.nec_display.security import executor
from simulator import SimulatedDisplay
from tests.building import POLL


@pytest.mark.parametrize("family", ["P401", "M551"])
async def test_wrong_pin_lets_an_unreadable_display_be_kept_locked(site, family):
    screen = await site.add(family, read_by_wrong_pin=True, keep_locked=True, settle=POLL)
    panel, events = screen.panel, screen.watch_events()
    assert (screen.state(), screen.attributes().get("assumed_state")) == ("unlocked", None)
    assert panel.pin not in panel.pins_received
    await screen.lock()
    panel.mode = 0
    await asyncio.sleep(POLL + 5)
    assert (bool(panel.mode), events) == (True, ["unlocked_at_display"])

    await screen.sleep()
    panel.pins_received.clear()
    await asyncio.sleep(10 * POLL)
    assert panel.pins_received == []
    await screen.wake()
    await screen.lock()
    assert panel.pin not in panel.pins_received
    assert (screen.reauth_flows, screen.entry.data.get("pin_refused")) == ([], None)


@pytest.mark.parametrize(("family", "option"), [("M551", False), ("X-UHD", True)])
async def test_no_wrong_pin_is_sent_unasked_or_without_need(site, family, option):
    screen = await site.add(family, read_by_wrong_pin=option)
    await screen.lock()
    await asyncio.sleep(10 * POLL)
    assert screen.panel.wrong_pins == 0


async def test_wrong_pin_that_becomes_the_right_one_opens_nothing(site, monkeypatch):
    guesses = iter((1234, 4821))
    monkeypatch.setattr(executor, "randbelow", lambda _: next(guesses))
    screen = await site.add(SimulatedDisplay("M551", mode=3), read_by_wrong_pin=True)
    screen.panel.pin = "4821"
    screen.panel.pins_received.clear()
    await asyncio.sleep(10 * POLL)
    assert (screen.panel.mode, screen.panel.pins_received) == (3, ["4821"])
    assert (len(screen.reauth_flows), screen.attributes()["assumed_state"]) == (1, True)
