"""Applying the options form to many displays at once."""

import asyncio

from simulator import SimulatedDisplay
from tests.building import POLL


def devices(*screens):
    return [screen.device.id for screen in screens]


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
