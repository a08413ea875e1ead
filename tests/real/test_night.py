"""Lock every family overnight and unlock it in the morning, and check the displays themselves."""

import asyncio

import pytest

from .conftest import our_warnings
from .home import (
    ADMINISTRATOR,
    AFTER_HOURS,
    MODE_AND_POWER_WRITES,
    STARTUP,
    Home,
    eventually,
    families_with_security,
)
from simulator import FAMILIES, SimulatedDisplay
from simulator.display import now

pytestmark = [pytest.mark.night, pytest.mark.timeout(2400)]


def has_administrator_bit(screen):
    return screen.panel.family.highest_mode >= ADMINISTRATOR


def woken(screens):
    """Return what `Home.panels` should give once these locked displays have been turned on."""
    return {s.lock: (s.locked_mode, True, bool(s.locked_mode & STARTUP)) for s in screens}


async def close(home):
    await home.turn_schedule(closed=True)
    assert home.panels() == {s.lock: (s.locked_mode, False, False) for s in home.screens}
    assert f"nec_display_automation.{AFTER_HOURS}" not in await home.notices()
    await home.until_polled()
    await home.until_shown(dict.fromkeys(home.screens, "locked"))


async def lock_again_behind_a_person(home):
    """Lock displays that a person has just turned on, both during and after their start.

    Neither lock may lift a PIN prompt.
    """
    for screen in home.screens:
        screen.panel.pins_received.clear()
    assert set(await home.lock(*home.screens)) <= {"done", "pending"}
    await home.until_polled()
    assert set(await home.lock(*home.screens)) == {"done"}
    await home.until_shown(dict.fromkeys(home.screens, "locked"))
    assert home.panels() == woken(home.screens)
    assert [s.lock for s in home.screens if s.panel.prompt and s.panel.pins_received] == []


async def restart_around_an_unlock_at_the_panel(home):
    opened = home.screen_of("C431")
    assert await home.alerted() == []
    async with home.down():
        opened.panel.mode, opened.panel.prompt = 0, False
    await eventually(home.alerted, [opened.lock])
    await home.until_polled()
    await home.until_shown(dict.fromkeys(home.screens, "locked"))
    # An opening and a closing may both have been missed, so the opened display is closed again.
    assert home.panels() == woken(home.screens) | {opened.lock: (opened.locked_mode, False, False)}
    opened.panel.turn_on()


async def find_them_open(home):
    """Check that the displays are unlocked, and unlock the one that needs a code by hand.

    The automation has no code, so it must leave that display locked and report it.
    """
    (guarded,) = (screen for screen in home.screens if screen.needs_code)
    await home.until_shown(dict.fromkeys(home.screens, "unlocked") | {guarded: "locked"})
    notice = (await home.notices())[f"nec_display_automation.{AFTER_HOURS}"]
    assert [line.partition(": ")[2] for line in notice.splitlines()] == ["failed (code required)"]
    assert guarded.mode == guarded.locked_mode
    await guarded.until_polled()
    await home.api.call("lock.unlock", entity_id=guarded.lock, code=guarded.panel.pin)
    assert home.panels() == {s.lock: (s.unlocked_mode, True, False) for s in home.screens}


async def restart_by_day(home):
    # Turn off a display that wakes with no prompt. A prompt would cost the next lock a second
    # exchange.
    locked, turned_off = home.screen_of("P401"), home.screen_of("C431")
    assert await home.lock(locked) == ["done"]
    turned_off.panel.turn_off()
    panels, since = home.panels(), now()
    async with home.down():
        pass
    await home.until_polled()
    await home.until_shown(dict.fromkeys(home.screens, "unlocked") | {locked: "locked"})
    sent = [r for s in home.screens for r in s.requests(since)]
    assert [r for r in sent if r.text.startswith(MODE_AND_POWER_WRITES)] == []
    assert (home.panels(), await home.notices()) == (panels, {})
    turned_off.panel.turn_on()
    await home.api.call("lock.unlock", entity_id=locked.lock)


async def exchanges_of_a_lock(home, screen):
    """Return all that the display is sent from the call to its return."""
    await screen.until_between_polls()
    since = now()
    await home.api.http("POST", "services/lock/lock", {"entity_id": screen.lock})
    assert screen.mode == screen.locked_mode
    return screen.lock, [request.text[:4] for request in screen.requests(since)]


async def live_through_two_nights(home):
    screens = home.screens
    assert {s.panel.family for s in screens} == {FAMILIES[f] for f in families_with_security()}
    for screen in filter(has_administrator_bit, screens):
        screen.panel.mode |= ADMINISTRATOR
        screen.panel.quirks.prompts_at_start = (1, 3, 5, 7)
    await home.automate_closing(screens)
    await home.automate_alert()

    await close(home)
    for screen in screens:
        screen.panel.turn_on()
    await lock_again_behind_a_person(home)
    await restart_around_an_unlock_at_the_panel(home)
    # Half of the displays are in standby on this morning, and the other half on the next.
    for screen in screens[::2]:
        screen.panel.turn_off()
    await home.turn_schedule(closed=False)
    await find_them_open(home)

    await close(home)
    for screen in screens:
        screen.panel.cut_mains()
        screen.panel.restore_mains()
    await lock_again_behind_a_person(home)
    async with home.down():
        for screen in screens[1::2]:
            screen.panel.turn_off()
        home.set_schedule(closed=False)
    await find_them_open(home)

    await restart_by_day(home)
    exchanges = await asyncio.gather(*(exchanges_of_a_lock(home, s) for s in screens))
    # A display with an administrator bit has its mode read first, so that the bit can be kept.
    assert dict(exchanges) == {
        s.lock: ["CA0C", "C21D"] if has_administrator_bit(s) else ["C21D"] for s in screens
    }
    for screen in screens:
        assert bool(screen.panel.mode & ADMINISTRATOR) == has_administrator_bit(screen)
        assert (screen.panel.wrong_pins, screen.chain.breaches) == (0, [])
    await home.instance.stop()
    assert our_warnings(home.instance) == []


async def test_nights_in_a_new_home(instance, wires):
    home = Home(instance)
    instance.link()
    (instance.folder / "automations.yaml").write_text("[]")
    instance.configure("automation: !include automations.yaml")
    await instance.start()
    chained = [SimulatedDisplay("C431"), SimulatedDisplay("M551", monitor_id=2)]
    port = await wires.serial(*chained)
    for panel in chained:
        await home.add(panel, port)
    for family in families_with_security():
        if family not in ("C431", "M551"):
            panel = SimulatedDisplay(family)
            # The form of a display with only the start-up lock has no `lock_mode`.
            others = {"lock_mode": "both"} if panel.family.highest_mode > STARTUP else {}
            options = {"X-UHD": {}, "M751": {"unlock_requires_pin": True}}.get(family, others)
            await home.add(panel, await wires.lan(panel), **options)
    await live_through_two_nights(home)


async def test_nights_in_an_upgraded_home(released_home):
    home = released_home
    async with home.down():
        home.install_working_tree()
    home.pending.panel.turn_on()
    await home.until_shown({home.pending: "locked"})
    await home.automate_closing(home.screens)
    await home.turn_schedule(closed=False)
    await find_them_open(home)
    await live_through_two_nights(home)
