"""Applying the options form to many displays at once."""

import asyncio

from simulator import SimulatedDisplay
from tests.building import POLL, fields_of, take_fields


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


async def test_options_that_one_display_cannot_have_are_saved_on_none(site):
    first, fit = await site.add(), await site.add()
    no_pin = await site.add(pin=None, name="No PIN")
    preset = await site.add(SimulatedDisplay(mode=1), name="Preset")
    for options, error, name in (
        ({"keep_locked": True}, "others_needs_stored_pin", "No PIN"),
        ({"lock_mode": "startup"}, "others_modes_alike", "Preset"),
    ):
        form = await first.set_options(**options, apply_to=devices(fit, no_pin, preset))
        assert form["errors"] == {"others": error}
        assert form["description_placeholders"]["displays"] == name
    form = await first.set_options(force_gap=True, apply_to=[fit.device.id, "gone"])
    assert form["errors"] == {"others": "not_a_display"}
    assert first.entry.options == fit.entry.options == {}


async def test_options_that_only_the_others_have_come_in_a_second_step(site, hass):
    first, two_mode, silent = [await site.add(family) for family in ("X-UHD", "C431", "M551")]
    flows = hass.config_entries.options
    form = await first.options_form()
    entered = take_fields(form["data_schema"], {"unlocked_mode": "startup", "apply_to_all": True})
    form = await flows.async_configure(form["flow_id"], entered)
    assert (form["step_id"], fields_of(form)) == ("for_others", {"lock_keys", "read_by_wrong_pin"})
    assert first.entry.options == silent.entry.options == {}

    await flows.async_configure(form["flow_id"], {"lock_keys": True, "read_by_wrong_pin": True})
    await asyncio.sleep(8)
    # Each display got only what applies to it.
    assert {key for key, value in first.entry.options.items() if value is True} == set()
    assert two_mode.entry.options == {"lock_keys": True}
    assert silent.entry.options == {"unlocked_mode": "startup", "read_by_wrong_pin": True}


async def test_second_step_left_unchanged_changes_nothing(site):
    first = await site.add("C431")
    other = await site.add(
        "M551", lock_mode="both", unlocked_mode="startup", read_by_wrong_pin=True
    )
    before = dict(other.entry.options)
    await first.set_options(apply_to_all=True)
    assert other.entry.options == before


async def test_conflict_in_the_second_step_saves_nothing(site):
    first, other = await site.add(), await site.add("M551", pin=None, name="No PIN")
    form = await first.set_options(keep_clock=True, read_by_wrong_pin=True, apply_to_all=True)
    assert (form["step_id"], form["errors"]) == ("for_others", {"base": "others_needs_stored_pin"})
    assert form["description_placeholders"] == {"displays": "No PIN"}
    assert first.entry.options == other.entry.options == {}


async def test_display_that_is_deleted_before_the_second_step_is_noticed(site, hass):
    first, other = await site.add(), await site.add("M551")
    flows = hass.config_entries.options
    form = await first.options_form()
    entered = take_fields(form["data_schema"], {"apply_to": devices(other)})
    await flows.async_configure(form["flow_id"], entered)
    await hass.config_entries.async_remove(other.entry.entry_id)
    form = await flows.async_configure(form["flow_id"], {})
    assert (form["step_id"], form["errors"]) == ("init", {"others": "not_a_display"})
    assert "apply_to" in fields_of(form)


async def test_stored_conflict_of_a_display_with_only_a_start_up_lock(site, hass):
    first, two_mode = await site.add(), await site.add("C431", unlocked_mode="startup")
    await two_mode.action("lock")
    assert (await two_mode.set_options())["errors"]["base"] == "two_mode_conflict"
    await hass.config_entries.async_unload(two_mode.entry.entry_id)
    form = await first.set_options(apply_to_all=True)
    assert form["errors"] == {"others": "others_two_mode_conflict"}
