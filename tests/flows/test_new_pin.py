"""A new PIN that is entered for one display is offered to the others."""

import asyncio

import pytest

from homeassistant.components.diagnostics import REDACTED

from custom_components.nec_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.nec_display.protocol import Pin
from custom_components.nec_display.storage import entry
from simulator import SimulatedDisplay
from tests.building import POLL, fails_with


async def change_pin(site, screen, pin="9999", **entered):
    screen.panel.pin = pin
    await screen.action("lock")
    await asyncio.sleep(1)
    result = await site.submit(screen.reauth_flows[0], pin=pin, **entered)
    await asyncio.sleep(10)
    return result


async def test_new_pin_closes_the_other_flows_and_their_locks_are_applied(site):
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
    # The old PIN is no longer accepted as a code, since it may have been changed after a leak.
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


async def test_pin_that_is_offered_between_two_frames_does_not_cost_the_right_one(site, hass):
    screen = await site.add(SimulatedDisplay(mode=2), lock_mode="both")
    screen.panel.prompt = True

    def offer(request):
        if request.reply == "C31D0002":
            data = entry.with_offered_pin(screen.entry.data, Pin("9999"))
            hass.config_entries.async_update_entry(screen.entry, data=data)

    screen.chain.on_request = offer
    assert await screen.action("lock") == ("done", None)
    assert (screen.panel.mode, screen.entry.data["pin"]) == (3, "1234")
