"""Locking, unlocking and switching a group by voice."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from .conftest import LOCKED, ON, UNLOCKED
from .test_models import outcome, turn, use
from custom_components.nec_display.voice.languages import LANGUAGES
from tests.groups.groups import add_group

__all__ = ["turn"]

NAME = "West wing"
# Lock, unlock, ask, turn off and turn on.
SENTENCES = {
    "en": "lock the #|unlock the #|is the # locked?|turn off the #|turn on the #",
    "de": "sperre #|entsperre #|ist # gesperrt?|schalte # aus|schalte # ein",
    "fr": "verrouille le #|déverrouille le #|le # est-il verrouillé ?|éteins le #|allume le #",
    "es": "bloquea la #|desbloquea la #|¿está bloqueada la #?|apaga la #|enciende la #",
    "nl": "doe het # op slot|ontgrendel het #|zit het # op slot?|zet het # uit|zet het # aan",
    "it": "blocca il #|sblocca il #|il # è bloccato?|spegni il #|accendi il #",
    "ja": "#をロックして|#のロックを解除して|#はロックされていますか|#を消して|#をつけて",
}
LOCK, UNLOCK, IS_LOCKED, *_ = SENTENCES["en"].replace("#", NAME).split("|")


@pytest.fixture
async def shop(site):
    return await site.add(name="Shop")


@pytest.fixture
async def wing(site, assist, shop):
    group = await add_group(site, NAME)
    await assist.expose(group.lock_id)
    return group


async def test_every_language(lobby, shop, assist, wing):
    assert SENTENCES.keys() == LANGUAGES.keys()
    for code, sentences in SENTENCES.items():
        lock, unlock, ask, off, on = sentences.replace("#", NAME).split("|")
        replies = {
            key: reply.replace("{name}", NAME) for key, reply in LANGUAGES[code].replies.items()
        }
        assert await assist.say(on, code) == replies["say_lock"]
        assert lobby.panel.mode == shop.panel.mode == UNLOCKED
        assert await assist.say(lock, code) == replies["locked"]
        assert await assist.say(off, code) == replies["say_lock"]
        assert await assist.say(ask, code) == replies["yes"].format(answer=replies["locked"])
        assert (lobby.panel.mode, shop.panel.mode, shop.panel.power) == (LOCKED, LOCKED, ON)
        await shop.unlock()
        said = await assist.say(ask, code)
        assert said.startswith(replies["no"].format(answer=replies["not_all_locked"]))
        assert said.endswith(replies["one_of"].format(total=2, first="Shop"))
        assert await assist.say(unlock, code) == replies["unlocked"]
        assert lobby.panel.mode == UNLOCKED
        assert "3" in replies["some_of"].format(some=3, total=5, first="Shop")


async def test_assists_own_guess_does_not_unlock_but_the_owners_sentence_does(
    hass, assist, wing, caplog
):
    automation = {
        "triggers": {"trigger": "conversation", "command": "good morning"},
        "actions": {"action": "lock.unlock", "target": {"entity_id": wing.lock_id}},
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    await wing.lock()
    await assist.say("West wing lamp across Mezzanine floor to off")
    assert (wing.state(), "may have meant" in caplog.text) == ("locked", True)
    await assist.say("good morning")
    assert wing.not_locked == {"Lobby display": "unlocked", "Shop": "unlocked"}
    # Home Assistant logs the refusal.
    caplog.clear()


async def test_replies_say_how_many_and_why(lobby, shop, assist, wing):
    await lobby.set_options(unlock_requires_pin=True)
    await shop.unplug()
    assert await assist.say(LOCK) == (
        "West wing is not locked yet. I am waiting for the display. "
        "This concerns one display of 2: Shop. It cannot be reached."
    )
    assert await assist.say(IS_LOCKED) == (
        "I cannot tell whether West wing is locked. This concerns one display of 2: Shop."
    )
    assert await assist.say(UNLOCK) == (
        "I could not unlock West wing. This concerns one display of 2: Lobby display. "
        "That needs its PIN, which cannot be given by voice. "
        "For at least one other display, the request is still pending."
    )
    await lobby.unlock(code="1234")
    assert await assist.say("is the west wing unlocked") == (
        "West wing is not fully locked. This concerns 2 displays of 2, such as Lobby display."
    )


async def test_assumed_and_empty_groups(site, hass, assist):
    old = await site.add("M551")
    group = await add_group(site, NAME, entity_id=old.lock_id)
    await assist.expose(group.lock_id)
    assert await assist.say(LOCK) == "West wing is locked."
    assert "when it last reported" in await assist.say(IS_LOCKED)
    await hass.config_entries.async_remove(old.entry.entry_id)
    for text, begins in ((LOCK, "I could not lock"), (IS_LOCKED, "I cannot tell")):
        said = await assist.say(text)
        assert said.startswith(begins)
        assert said.endswith("The group has no displays.")


async def test_permissions_and_exposure(lobby, assist, wing, hass_read_only_user):
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {wing.lock_id: True}}})
    said = await assist.say(LOCK, user_id=hass_read_only_user.id)
    assert said == "I could not lock West wing. You do not have permission."
    await assist.expose(wing.lock_id, False)
    await assist.say(LOCK)
    assert lobby.panel.mode == UNLOCKED


async def test_power_words_go_to_a_display_of_the_same_name(shop, assist, wing):
    await assist.change_device(wing, name_by_user="Shop")
    assert await assist.say("turn off the shop") == "Shop is switched off."


async def test_language_model_unlocks_only_with_the_tool(lobby, assist, wing, turn, caplog):
    await assist.expose(lobby.lock_id, False)
    assert await outcome(await turn(), "lock", NAME) == ("locked", None)
    with pytest.raises(HomeAssistantError):
        await use(await turn(), "intent__HassTurnOff", name=f"{NAME} Lock")
    await asyncio.sleep(5)
    assert wing.state() == "locked"
    assert await outcome(await turn(), "unlock", NAME) == ("unlocked", None)
    # Home Assistant logs the refusal.
    caplog.clear()


async def test_reply_owns_up_to_the_part_that_was_done(hass, lobby, shop, assist, wing):
    await hass.config_entries.async_unload(shop.entry.entry_id)
    for code, sentences in SENTENCES.items():
        lock, unlock, *_ = sentences.replace("#", NAME).split("|")
        for text, key, mode in ((lock, "locked", LOCKED), (unlock, "unlocked", UNLOCKED)):
            said = await assist.say(text, code)
            assert said.startswith(LANGUAGES[code].replies[f"partly_{key}"].format(name=NAME))
            assert ("Shop" in said, lobby.panel.mode) == (True, mode)
    await hass.config_entries.async_unload(lobby.entry.entry_id)
    assert (await assist.say(UNLOCK)).startswith("I could not unlock West wing.")


@pytest.mark.parametrize("name", ["All displays", "All the displays"])
async def test_all_is_understood_with_and_without_the(site, lobby, assist, name):
    group = await add_group(site, name)
    await assist.expose(group.lock_id)
    assert await assist.say("lock all the displays") == f"{name} is locked."
    for words in ("all", "all the", "all of the"):
        assert await assist.say(f"Are {words} displays locked?") == f"Yes, {name} is locked."


async def test_display_with_no_security_makes_it_a_no_unless_it_is_skipped(site, assist, wing):
    await wing.lock()
    await site.add("Exx8", pin=None, name="Plain")
    assert await assist.say(IS_LOCKED) == "Yes, West wing is locked."
    await wing.set_options(name="West wing", skip_unlockable=False)
    assert (await assist.say(IS_LOCKED)).startswith("No, West wing is not fully locked.")
