"""The `protection` sensor of displays and groups."""

import asyncio

import pytest

from homeassistant.config_entries import ConfigEntryDisabler

from custom_components.nec_display.security.protection import Protection, worst_of
from simulator import SimulatedDisplay
from tests.building import LEARNING, POLL
from tests.groups.groups import add_group


@pytest.mark.parametrize(
    ("family", "options", "expected"),
    [
        ("X-UHD", {}, "locked"),
        ("X-UHD", {"lock_mode": "startup"}, "startup_only"),
        ("C431", {}, "startup_only"),
        ("C431", {"lock_keys": True}, "locked"),
        ("P401", {}, "startup_only"),
        ("M551", {}, "assumed"),
        ("M551", {"read_by_wrong_pin": True}, "locked"),
    ],
)
async def test_what_a_lock_is_worth(site, family, options, expected):
    screen = await site.add(family, settle=LEARNING, **options)
    group = await add_group(site)
    await group.lock()
    assert (screen.state("protection"), group.state("protection")) == (expected, expected)
    await asyncio.sleep(2 * POLL)
    assert (screen.state(), screen.state("protection")) == ("locked", expected)
    await screen.unlock()
    assert (screen.state("protection"), group.state("protection")) == ("unlocked", "unlocked")


async def test_states_of_a_display_that_is_not_locked(site):
    plain = await site.add("Exx8", pin=None)
    no_pin = await site.add(SimulatedDisplay(mode=2), pin=None)
    cannot_report = await site.add("M551")
    asleep, refused, unplugged = [await site.add() for _ in range(3)]
    await asleep.sleep()
    refused.panel.pin = "9999"
    for screen in (asleep, refused):
        await screen.action("lock")
    await unplugged.unplug()
    screens = (plain, no_pin, refused, unplugged, asleep, cannot_report)
    assert [screen.state("protection") for screen in screens] == [
        "no_security",
        "needs_pin",
        "needs_pin",
        "unreachable",
        "pending",
        "unconfirmed",
    ]


async def test_outage_is_unreachable_and_not_unlocked(site, hass):
    screens = [await site.add() for _ in range(2)]
    group = await add_group(site)
    await group.lock()
    seen = group.watch("protection")
    await screens[0].unplug()
    assert (group.state(), group.state("protection")) == ("unlocked", "unreachable")
    await screens[0].port.start()
    await asyncio.sleep(3 * POLL)
    disable = hass.config_entries.async_set_disabled_by
    await disable(screens[1].entry.entry_id, ConfigEntryDisabler.USER)
    await asyncio.sleep(1)
    # The lock is assumed from the first poll that fails.
    assert seen == ["assumed", "unreachable", "locked", "unreachable"]


async def test_display_that_cannot_be_locked_is_skipped(site):
    await site.add("Exx8", pin=None)
    skips = await add_group(site)
    keeps = await add_group(site, "Other", {"skip_unlockable": False})
    assert skips.state("protection") == keeps.state("protection") == "no_security"
    screen = await site.add()
    await skips.lock()
    assert await skips.results("lock") == {screen.lock_id: ("done", None)}
    assert (skips.state(), skips.total, keeps.state()) == ("locked", 1, "unlocked")
    assert skips.state("protection") == keeps.state("protection") == "locked"


def test_order_of_a_group():
    left = set(Protection)
    order = []
    while left:
        order.append(worst_of(left))
        left.remove(order[-1])
    assert order == [
        *("unlocked", "needs_pin", "unreachable", "pending", "unconfirmed"),
        *("startup_only", "assumed", "locked", "no_security"),
    ]
