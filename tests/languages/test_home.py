"""A home in another language: its entity IDs, and the texts that we translate ourselves."""

import asyncio
import re

import pytest

from homeassistant.core import Event
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er, translation
from homeassistant.util import slugify

from .files import OTHERS, TEXTS
from custom_components.nec_display import logbook
from custom_components.nec_display.const import DOMAIN, EVENT_CHANGED_AT_DISPLAY
from custom_components.nec_display.protocol import SecureMode
from tests.building import LEARNING, POLL
from tests.groups.groups import add_group


def entity_ids(hass):
    return {each.unique_id: each.entity_id for each in er.async_get(hass).entities.values()}


async def switch_to(hass, language):
    """Change the language, and set everything up again as a restart would."""
    await hass.config.async_update(language=language)
    await translation.async_load_integrations(hass, {DOMAIN})
    for entry in hass.config_entries.async_entries(DOMAIN):
        assert await hass.config_entries.async_reload(entry.entry_id)
    await asyncio.sleep(10)


async def test_entity_ids_outlast_a_change_of_language(site, hass):
    screen = await site.add("M751", name="Lobby", settle=LEARNING)
    await screen.enable()
    group = await add_group(site, "All displays")
    before = entity_ids(hass)
    assert len(before) > 30
    assert group.entity_id("not_locked") == "sensor.all_displays_not_locked"
    for language in (*OTHERS, "en"):
        await switch_to(hass, language)
        assert entity_ids(hass) == before
        assert set(hass.states.async_entity_ids()) == set(before.values())
        name = TEXTS[language]["entity.select.security_mode.name"]
        assert screen.attributes("security_mode")["friendly_name"] == f"Lobby {name}"


@pytest.mark.parametrize("language", OTHERS)
async def test_new_entities_of_a_home_in_another_language(site, hass, language):
    hass.config.language = language
    screen = await site.add("M751", settle=LEARNING)
    group = await add_group(site, "All displays")
    device = slugify(screen.device.name)
    assert screen.lock_id == f"lock.{device}"
    assert screen.entity_id("screen") == f"media_player.{device}_screen"
    assert group.lock_id == "lock.all_displays"

    # Home Assistant makes no entity IDs from Japanese.
    texts = TEXTS["en" if language == "ja" else language]
    for key, entity in screen.entities.items():
        if key not in ("security_lock", "screen"):
            name = texts[f"entity.{entity.domain}.{entity.translation_key}.name"]
            # No entity ID needed a numbered suffix to tell it from another.
            ending = slugify(name.partition(" (")[0].format(number=key[-1]))
            assert entity.entity_id == f"{entity.domain}.{device}_{ending}"

    await group.lock()
    await asyncio.sleep(5)
    assert (screen.panel.mode, group.state(), group.not_locked) == (2, "locked", {})


# The endings that earlier releases gave to the IDs of the entities whose names have an explanation.
EXPLAINED = ("security_enable", "security_mode", "key_lock", "ir_lock")
ENDINGS = {
    "en": "security security_mode key_lock ir_lock",
    "de": "sicherheit sicherheitsmodus tastensperre ir_sperre",
    "es": "seguridad modo_de_seguridad bloqueo_de_teclas bloqueo_ir",
    "fr": "securite mode_de_securite verrouillage_des_touches verrouillage_ir",
    "it": "sicurezza modalita_di_sicurezza blocco_tasti blocco_ir",
    "ja": "security security_mode key_lock ir_lock",
    "nl": "beveiliging beveiligingsmodus toetsvergrendeling ir_vergrendeling",
}


@pytest.mark.parametrize("language", TEXTS)
async def test_explanation_in_a_name_stays_out_of_the_entity_id(site, hass, language):
    hass.config.language = language
    screen = await site.add("M751", settle=POLL)
    for key, ending in zip(EXPLAINED, ENDINGS[language].split(), strict=True):
        entity = screen.entities[key]
        assert entity.original_name.endswith((")", "）"))
        assert entity.entity_id == f"{entity.domain}.{slugify(screen.device.name)}_{ending}"


def described(hass, mode):
    describers = {}
    logbook.async_describe_events(hass, lambda _, kind, how: describers.update({kind: how}))
    event = Event(EVENT_CHANGED_AT_DISPLAY, {"entity_id": "lock.lobby", "mode": mode.name.lower()})
    row = describers[EVENT_CHANGED_AT_DISPLAY](event)
    return f"{row['name']} {row['message']}"


async def test_logbook_is_in_the_language_of_the_home(site, hass):
    await site.add()
    await switch_to(hass, "de")
    said = {mode: described(hass, mode) for mode in SecureMode if mode <= SecureMode.BOTH}
    assert said[SecureMode.CONTROL] == "Sicherheitsmodus wurde am Display auf Bediensperre gestellt"
    assert len({text for text in said.values() if " wurde am Display " in text}) == 4

    await switch_to(hass, "ja")
    assert described(hass, SecureMode.OFF).startswith("セキュリティモード ")

    # A language that we do not have, before and after it is loaded.
    hass.config.language = "sv"
    assert described(hass, SecureMode.OFF) == "Security mode changed to off at the display"
    await switch_to(hass, "sv")
    assert described(hass, SecureMode.OFF) == "Security mode changed to off at the display"


async def test_causes_of_a_failure_are_translated_but_the_log_is_english(site, hass):
    screens = [await site.add(name=name) for name in ("Bar", "{name}")]
    group = await add_group(site)
    for screen in screens:
        await hass.config_entries.async_unload(screen.entry.entry_id)
    for language, texts in TEXTS.items():
        hass.config.language = language
        await translation.async_load_integrations(hass, {DOMAIN})
        with pytest.raises(HomeAssistantError) as caught:
            await group.lock()
        cause = texts["exceptions.not_loaded.message"].format(name=texts["common.each_display"])
        listed, _, said = caught.value.translation_placeholders["failures"].partition(": ")
        assert (sorted(re.findall(r"(\S+) \(", listed)), said) == (["Bar", "{name}"], cause)
        assert str(caught.value) == (
            f"Displays that failed: 2 of 2. {listed}: each is disabled or not loaded."
        )
