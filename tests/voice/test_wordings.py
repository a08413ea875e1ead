"""In every language, "turn on" and "turn off" switch power, and only "unlock" unlocks."""

import re

import pytest

from homeassistant.components.conversation.trigger import TRIGGER_SCHEMA
from homeassistant.helpers import entity_registry as er

from .conftest import LOCKED, ON, STANDBY, UNLOCKED
from .stock import lock_sentences, skip_words
from custom_components.nec_display.voice.languages import LANGUAGES
from harness.instance import ROOT

# Lock, unlock, ask, turn off, turn on.
USUAL = {
    "en": (
        "Could you lock the {} for me, please?",
        "unlock {} in the lobby",
        "Is the {} still locked?",
        "switch the {} off please",
        "turn on the {}",
    ),
    "de": (
        "Sperre bitte das {}",
        "mach das {} auf",
        "Ist das {} gesperrt?",
        "schalte das {} aus",
        "{} einschalten",
    ),
    "fr": (
        "ferme le {} à clé s'il te plaît",
        "Peux-tu déverrouiller l’{} ?",
        "Le {} est-il verrouillé ?",
        "éteins le {}",
        "allume le {}",
    ),
    "es": ("bloquea la {}", "desbloquea {}", "¿Está bloqueada la {}?", "apaga {}", "enciende {}"),
    "nl": ("doe het {} op slot", "{} ontgrendelen", "zit {} op slot", "zet {} uit", "zet {} aan"),
    "it": ("blocca il {}", "sblocca l'{}", "Il {} è bloccato?", "spegni {}", "accendi il {}"),
    "ja": (
        "{}をロックして",
        "Lobbyの{}のロックを解除してください。",
        "{}はロックされていますか？",
        "{}を消して",
        "{}の電源を入れて",
    ),
}
YES = {"en": "Yes", "de": "Ja", "fr": "Oui", "es": "Sí", "nl": "Ja", "it": "Sì", "ja": "はい"}


def reply(language, outcome):
    return LANGUAGES[language].replies[outcome].format(name="Lobby display")


async def test_usual_wordings_by_every_name(lobby, assist):
    await assist.change_entity(lobby.lock_id, aliases=[er.COMPUTED_NAME, "Big board"])
    await assist.change_entity(lobby.entity_id("screen"), aliases=[er.COMPUTED_NAME, "テレビ"])
    panel = lobby.panel
    panel.start_time = 0
    names = ("Lobby display", "big board", "テレビ", "lobby display screen", lobby.device.name)
    for language, (lock, unlock, ask, off, on) in USUAL.items():
        for name in names:
            for wording, mode, power, begins in (
                (lock, LOCKED, ON, reply(language, "locked")),
                (ask, LOCKED, ON, YES[language]),
                (off, LOCKED, STANDBY, reply(language, "off")),
                (on, LOCKED, ON, ""),
                (unlock, UNLOCKED, ON, reply(language, "unlocked")),
            ):
                said = await assist.say(
                    wording.format(name), language, wait=20 * (wording in (off, on))
                )
                assert (panel.mode, panel.power) == (mode, power), (wording, name, said)
                assert said.startswith(begins), (wording, name)


async def test_home_assistants_own_lock_sentences(lobby, assist):
    for language in LANGUAGES.keys() - {"ja"}:
        samples = lock_sentences(language, per_template=2)
        assert set(samples.values()) == {"lock", "unlock", "is_locked", "is_unlocked"}
        plain = min((text for text, ask in samples.items() if ask == "lock"), key=len)
        for number, word in enumerate(skip_words(language)):
            samples[f"{word} {plain}" if number % 2 else f"{plain} {word}"] = "lock"
        for text, ask in samples.items():
            said = await assist.say(text, language)
            if ask in ("lock", "unlock"):
                assert said == reply(language, f"{ask}ed"), text
                assert lobby.state() == f"{ask}ed"
            else:
                assert said.endswith(reply(language, lobby.state())), text
                assert said.startswith(YES[language]) is (ask == f"is_{lobby.state()}"), text
            assert lobby.panel.power == ON


async def test_japanese_words_on_home_assistants_buttons_and_states(lobby, assist):
    for verb, state in (("施錠", "locked"), ("解錠", "unlocked")):
        assert await assist.say(f"Lobby displayを{verb}", "ja") == reply("ja", state)
        said = await assist.say(f"Lobby displayは{verb}済みですか", "ja")
        assert said == f"はい、{reply('ja', state)}"


async def test_reply_is_in_the_language_of_the_request(lobby, assist):
    assert await assist.say("lobby display verriegeln", "de-CH") == reply("de", "locked")
    # Galician is not one of our seven languages, but shares this sentence with Spanish.
    assert await assist.say("desbloquea lobby display", "gl") == reply("es", "unlocked")


async def test_parts_that_make_no_wording_do_nothing(lobby, assist):
    await lobby.lock()
    for text in ("lobby display unlock", "open the lobby display", "lobby display open"):
        await assist.say(text)
        assert (lobby.panel.mode, lobby.panel.power) == (LOCKED, ON), text
    assert await assist.say("mach lobby display", "de") == reply("de", "not_understood")


async def test_trigger_is_valid_and_has_no_wildcard(assist, hass, hass_ws_client):
    client = await hass_ws_client(hass)
    await client.send_json_auto_id({"type": "conversation/sentences/list"})
    sentences = (await client.receive_json())["result"]["trigger_sentences"]
    TRIGGER_SCHEMA({"platform": "conversation", "command": sentences})
    assert "{" not in "".join(sentences)


@pytest.mark.parametrize("code", LANGUAGES)
def test_every_reply_and_documented_reason_has_its_text(code):
    language, english = LANGUAGES[code], LANGUAGES["en"]
    # Voice calls only `lock` and `unlock`, whose reasons come first on the page.
    page = (
        (ROOT / "docs/reference/actions.md").read_text().partition("### `nec_display.close_up`")[0]
    )
    rows = re.findall(r"\| `(?:pending|failed)` \|(.*)", page)
    documented = set(re.findall(r"`(\w+)`", "".join(rows)))
    assert {"asleep", "no_pin"} <= documented <= language.reasons.keys() == english.reasons.keys()
    for outcome, text in english.replies.items():
        assert fields_in(language.replies[outcome]) == fields_in(text)


def fields_in(reply):
    """Return the reply's placeholders, sorted because word order differs between languages."""
    return sorted(re.findall("{.*?}", reply))
