"""The options form names its display, and has only the options that can apply to it."""

from dataclasses import replace

import pytest

from simulator import FAMILIES, SimulatedDisplay, commands
from tests.building import LEARNING, fields_of, take_fields

ANY_LOCK = {"unlock_requires_pin", "keep_locked", "wake_to_lock"}
MODES = {"lock_mode", "unlocked_mode"}


def open_sections(form):
    """Return whether each section is open, by its name."""
    return {str(name): not s.options["collapsed"] for name, s in form["data_schema"].schema.items()}


def panel_named(model, family):
    panel = SimulatedDisplay(family)
    panel.model = model
    return panel


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("X-UHD", ANY_LOCK | MODES | {"force_gap"}),
        ("M551", ANY_LOCK | MODES | {"read_by_wrong_pin"}),
        ("C431", ANY_LOCK | {"lock_keys", "force_gap"}),
        ("P401", ANY_LOCK | {"lock_keys", "read_by_wrong_pin"}),
        ("Exx8", set()),
    ],
)
async def test_each_family_has_its_own_options_loaded_or_not(site, hass, family, options):
    screen = await site.add(family)
    assert fields_of(await screen.options_form()) - {"keep_clock"} == options
    await hass.config_entries.async_unload(screen.entry.entry_id)
    assert fields_of(await screen.options_form()) == options | {"keep_clock"}


async def test_what_a_display_does_counts_for_more_than_its_manual(site):
    screen = await site.add(panel_named("P401", "X-UHD"))
    await screen.lock()
    assert fields_of(await screen.options_form()) == ANY_LOCK | MODES | {"force_gap", "keep_clock"}


async def test_unknown_model_has_every_option_until_it_shows_what_it_does(site, hass):
    screen = await site.add(panel_named("Z1", "C431"))
    await screen.lock()
    assert not fields_of(await screen.options_form()) & (MODES | {"read_by_wrong_pin"})
    await hass.config_entries.async_unload(screen.entry.entry_id)
    assert len(fields_of(await screen.options_form())) == 9


async def test_display_with_no_clock_and_no_key_locks_is_offered_neither(site, monkeypatch):
    # Every simulated family has a clock, so its read command is made to answer "unsupported".
    monkeypatch.setitem(commands._READS, "C211", lambda _: "BE")  # noqa: SLF001
    p401 = FAMILIES["P401"]
    parameters = {code: each for code, each in p401.parameters.items() if code not in (0xFB, 0x23F)}
    panel = SimulatedDisplay(replace(p401, parameters=parameters))
    screen = await site.add(panel, settle=2 * LEARNING)
    assert fields_of(await screen.options_form()) == ANY_LOCK | {"read_by_wrong_pin"}


async def test_form_names_the_display_and_opens_only_the_sections_in_use(site):
    screen = await site.add(name="Tea & *cake*")
    form = await screen.options_form()
    assert form["description_placeholders"]["name"] == "Tea & *cake*"
    assert open_sections(form) == {"locking": True, "risky": False, "upkeep": False}

    await site.add()
    await screen.set_options(keep_clock=True)
    form = await screen.options_form()
    assert open_sections(form) == {"locking": True, "risky": False, "upkeep": True, "others": False}
    form = await screen.set_options(apply_to=["gone"])
    assert open_sections(form)["others"]


async def test_option_that_cannot_apply_is_shown_until_it_is_reset(site):
    screen = await site.add(lock_keys=True)
    await screen.set_options(keep_locked=True)
    assert screen.entry.options["lock_keys"]
    await screen.set_options(lock_keys=False)
    assert "lock_keys" not in fields_of(await screen.options_form())


async def test_options_are_stored_flat_and_a_hidden_one_keeps_its_value(site, hass):
    screen = await site.add()
    form = await screen.options_form()
    # Something else, such as a repair, changes an option while the form is open.
    hass.config_entries.async_update_entry(screen.entry, options={"lock_keys": True})
    entered = take_fields(form["data_schema"], {"keep_locked": True})
    await hass.config_entries.options.async_configure(form["flow_id"], entered)
    assert screen.entry.options == {
        "lock_mode": "control",
        "unlocked_mode": "off",
        "unlock_requires_pin": False,
        "keep_locked": True,
        "lock_keys": True,
        "wake_to_lock": False,
        "read_by_wrong_pin": False,
        "keep_clock": False,
        "force_gap": False,
    }
