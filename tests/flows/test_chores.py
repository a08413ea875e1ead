"""Options and a new PIN for many displays at once, and one issue for many."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.components.diagnostics import REDACTED
from homeassistant.helpers import issue_registry as ir

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.nec_display.storage.issues import Issue, async_set_issue
from simulator import SimulatedDisplay
from tests.building import POLL, fails_with


def devices(*screens):
    return [screen.device.id for screen in screens]


async def change_pin(site, screen, pin="9999", **entered):
    screen.panel.pin = pin
    await screen.action("lock")
    await asyncio.sleep(1)
    result = await site.submit(screen.reauth_flows[0], pin=pin, **entered)
    await asyncio.sleep(10)
    return result


async def test_options_reach_the_chosen_displays_and_take_nothing_unasked(site):
    first = await site.add(wake_to_lock=True)
    preset = await site.add(SimulatedDisplay(mode=1))
    strict = await site.add(lock_mode="both", unlock_requires_pin=True)
    left = await site.add()
    before = dict(strict.entry.options)
    await first.set_options(keep_locked=True, apply_to=devices(first, preset, strict))
    gained = {"keep_locked": True, "wake_to_lock": True}
    assert preset.entry.options == {"unlocked_mode": "startup"} | gained
    assert (strict.entry.options, left.entry.options) == (before | gained, {})
    assert first.entry.options.keys() == before.keys()
    await preset.lock()
    preset.panel.mode = 1
    await asyncio.sleep(2 * POLL)
    assert preset.panel.mode == 3


async def test_what_is_changed_is_passed_on_even_if_it_is_weaker(site):
    first, same, plain = [await site.add(keep_locked=on) for on in (True, True, False)]
    await first.set_options(keep_locked=False, apply_to_all=True)
    assert [screen.entry.options["keep_locked"] for screen in (first, same, plain)] == [False] * 3


async def test_options_that_one_display_cannot_have_are_saved_on_none(site, hass):
    first, fit = await site.add(), await site.add()
    no_pin, two = await site.add(pin=None, name="No PIN"), await site.add("C431", name="Two")
    preset = await site.add(SimulatedDisplay(mode=1), name="Preset")
    await hass.config_entries.async_unload(two.entry.entry_id)
    for options, error, name in (
        ({"keep_locked": True}, "others_needs_stored_pin", "No PIN"),
        ({"unlocked_mode": "startup"}, "others_two_mode_conflict", "Two"),
        ({"lock_mode": "startup"}, "others_modes_alike", "Preset"),
    ):
        form = await first.set_options(**options, apply_to=devices(fit, no_pin, two, preset))
        assert form["errors"] == {"apply_to": error}
        assert form["description_placeholders"] == {"displays": name}
    form = await first.set_options(force_gap=True, apply_to=[fit.device.id, "gone"])
    assert form["errors"] == {"apply_to": "not_a_display"}
    assert first.entry.options == fit.entry.options == {}


async def test_new_pin_closes_the_other_flows_and_their_locks_land(site):
    first, *others = [await site.add(family) for family in ("X-UHD", "X-UHD", "M551", "P401")]
    apart = await site.add(SimulatedDisplay(pin="5555"), pin="5555")
    without = await site.add(pin=None)
    for screen in others:
        screen.panel.pin = "9999"
        await screen.action("lock")
    await asyncio.sleep(1)
    assert [len(screen.reauth_flows) for screen in others] == [1, 1, 1]
    await change_pin(site, first)
    await asyncio.sleep(POLL)
    for screen in (first, *others):
        assert (screen.state(), screen.reauth_flows) == ("locked", [])
        assert screen.entry.data.keys().isdisjoint({"former_pins", "pin_refused"})
    await apart.lock()
    assert (set(apart.panel.pins_received), "pin" in without.entry.data) == ({"5555"}, False)


async def test_new_pin_can_be_kept_to_one_display(site):
    first, other = await site.add(), await site.add()
    await change_pin(site, first, apply_to_others=False)
    assert (first.entry.data["pin"], other.entry.data["pin"]) == ("9999", "1234")


@pytest.mark.parametrize("family", ["X-UHD", "M551", "P401", "C431"])
@pytest.mark.parametrize("pin", ["1234", "9999"])
async def test_a_sleeping_display_ends_up_with_the_pin_that_it_has(site, hass, family, pin):
    first, other = await site.add(), await site.add(family)
    other.panel.pin = pin
    await other.sleep()
    await change_pin(site, first)
    diagnostics = await async_get_config_entry_diagnostics(hass, other.entry)
    assert diagnostics["data"]["former_pins"] == REDACTED
    await other.reload()
    await other.action("lock")
    await other.wake()
    assert (other.state(), other.reauth_flows, other.entry.data["pin"]) == ("locked", [], pin)
    assert "former_pins" not in other.entry.data
    assert other.panel.mode == (2 if family in ("X-UHD", "M551") else 1)


async def test_an_unchanged_pin_outlasts_two_changes_and_no_prompt_is_lifted(site):
    first = await site.add()
    other = await site.add(SimulatedDisplay(mode=3), unlock_requires_pin=True)
    other.panel.prompt = True
    other.panel.pins_received.clear()
    await change_pin(site, first)
    await first.unlock()
    await change_pin(site, first, "8888")
    assert (other.panel.prompt, other.panel.pins_received) == (True, [])
    # The old PIN may be the very thing that got out.
    with fails_with("wrong_code"):
        await other.unlock(code="1234")
    assert await other.action("unlock", code="8888") == ("done", None)
    assert (other.panel.mode, other.panel.wrong_pins, other.entry.data["pin"]) == (1, 2, "1234")


async def test_a_display_with_a_third_pin_asks_for_it(site):
    first, other = await site.add(), await site.add()
    other.panel.pin = "7777"
    await change_pin(site, first)
    assert await other.action("lock") == ("failed", "pin_refused")
    assert {"9999", "1234"} <= set(other.panel.pins_received[1:])
    other.panel.pins_received.clear()
    await asyncio.sleep(3 * POLL)
    assert (len(other.reauth_flows), other.panel.pins_received) == (1, [])


async def test_a_dead_wire_is_one_issue_that_lists_its_displays(site, hass, clock):
    panels = [SimulatedDisplay(monitor_id=n) for n in (1, 2, 3)]
    port = await site.wires.lan(*panels)
    screens = [await site.add(p, port=port, name=f"*{p.monitor_id}", settle=0) for p in panels]
    await port.stop()
    await asyncio.gather(*(screen.action("lock") for screen in screens))
    clock.skip_wall_time(minutes=16)
    await asyncio.sleep(3 * POLL)
    (issue,) = ir.async_get(hass).issues.values()
    shown = issue.translation_placeholders
    assert shown["count"] == "3"
    assert sorted(shown["displays"].splitlines()) == [r"- \*1", r"- \*2", r"- \*3"]

    port.chain.displays.pop()
    await port.start()
    await asyncio.sleep(4 * POLL)
    assert [screen.issues for screen in screens] == [set(), set(), {"lock_pending"}]
    await hass.config_entries.async_remove(screens[2].entry.entry_id)
    assert not ir.async_get(hass).issues


async def test_ignoring_one_display_does_not_hide_the_next(site, hass):
    first, second = await site.add(), await site.add()
    async_set_issue(hass, first.entry, Issue.STORAGE_DAMAGED, present=True)
    ir.async_ignore_issue(hass, DOMAIN, "storage_damaged", True)
    for screen, is_ignored in ((first, True), (second, False)):
        async_set_issue(hass, screen.entry, Issue.STORAGE_DAMAGED, present=True)
        issue = ir.async_get(hass).async_get_issue(DOMAIN, "storage_damaged")
        assert bool(issue.dismissed_version) is is_ignored


async def test_an_issue_counts_all_displays_and_names_a_hundred(hass):
    for number in range(300):
        entry = MockConfigEntry(domain=DOMAIN, title=f"Screen {number}")
        async_set_issue(hass, entry, Issue.LOCK_PENDING, present=True)
    shown = ir.async_get(hass).async_get_issue(DOMAIN, "lock_pending").translation_placeholders
    assert (shown["count"], shown["displays"].splitlines()[99:]) == ("300", ["- Screen 99", "- …"])
