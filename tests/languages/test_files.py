"""Every language has every text, in a form that Home Assistant can show."""

from collections import Counter
import json
from pathlib import Path
import re

import pytest

from homeassistant.components import lock
from homeassistant.util import slugify

from .files import ENGLISH, OTHERS, TEXTS
from custom_components.nec_display.flows.inventory import read_inventory
from custom_components.nec_display.flows.inventory.headings import Heading, Role, kind_of
from custom_components.nec_display.frontend.inventory import COLUMNS
from custom_components.nec_display.protocol.families import series, values
from custom_components.nec_display.voice.languages import LANGUAGES
from harness.instance import ROOT

PLACEHOLDER = re.compile(r"\{[a-z_]+\}")
FAULTS = {
    "apostrophe before a brace, which ICU takes for a quote": r"'[{}]",
    "doubled apostrophe, of which ICU shows one": r"''",
    "brace that is no placeholder": r"\{(?![a-z_]+\})|(?:^|\})[^{]*\}",
    "HTML, or what ICU takes for a tag": r"<[/\w!]",
    "URL": r"(?i)(://|\bwww\.)[\w-]+\.\w",
    "outer space, or nothing": r"^\s|\s\Z|^\Z",
    "reference, which only core resolves": r"\[%",
    "bold that Markdown does not close": r"[。.:!?）)]\*\*\w",
}
# Text that a user must type or find in a display's menu, and that must not be translated.
LITERAL = re.compile(r"[A-Z]{2,}(?: [A-Z]{2,})+|\d+(?:\.\d+){3}|0x\w+|\w+://|NecDisplayLock|7142")

# Texts that are rightly the same as in English: names, and each language's own words.
NAMES = re.compile(
    r"\{(name|report)\}|Home Assistant|sRGB|L\*|BT\.1886|HDR \(\w+\)|[\d.:]+"
    r"|(HDMI|DisplayPort|SpectraView) \d"
)
SAME = {
    "de": "Balance, Code, Codes, Details, Display, Displays, Firmware, Gamma, Host, Name, Normal, "
    "Option, PIN, Port, Problem, Signal, Standard, Standby, Surround, Zoom",
    "es": "Balance, Error, Firmware, Gamma, Host, No, Normal, PIN, Variable, Zoom",
    "fr": "Balance, Code, Codes, Date, Gamma, Menu, Mode 1, Mode 2, Normal, Option, Port, "
    "Programmable 1, Programmable 2, Programmable 3, Protection, Signal, Source, Standard, "
    "Surround, Variable, Volume, Zoom",
    "it": "Area, Cinema, Firmware, Gamma, HDR video, Host, in standby, Menu, No, PIN, Standard, "
    "Standby, Surround, Volume, Zoom",
    "ja": "",
    "nl": "Code, Codes, Contrast, Details, Firmware, Gamma, Host, Menu, Model, Surround, Volume, "
    "Zoom",
}
ENGLISH_WORDS = re.compile(
    r"\b(the|and|with|that|this|cannot|locked|your|from|which)\b", re.IGNORECASE
)

# Synonyms of the glossary's terms, which no text may use.
OTHER_TERMS = {
    "en": r"at the panel|asleep|sleeping|the keys and",
    "de": r"sperr(t|en|bar)|entsperr|am Gerät",
    "es": r"bloqueo puesto|aparato",
    "fr": r"bloqu|serrure|sur l'appareil",
    "it": r"apparecchio|sorgente",
    "ja": r"ロック[をが]?解除|ロック(し[^か]|され|する|でき|済み)",
    "nl": r"blokkee?r|op slot|toestel",
}

# Home Assistant's own menu items, as its frontend has them.
MENUS = ("Reconfigure", "Configure", "Devices & services")
MENUS_IN = {
    "de": ("Neu konfigurieren", "Konfigurieren", "Geräte & Dienste"),
    "es": ("Reconfigurar", "Configurar", "Dispositivos y servicios"),
    "fr": ("Reconfigurer", "Configurer", "Appareils et services"),
    "it": ("Riconfigura", "Configura", "Dispositivi e servizi"),
    "ja": ("再設定", "設定", "デバイスとサービス"),
    "nl": ("Herconfigureer", "Configureer", "Apparaten en diensten"),
}


def faults_in(text):
    return [fault for fault, pattern in FAULTS.items() if re.search(pattern, text)]


def skeleton(text):
    """Return the text's placeholders and counts of Markdown marks, which translations must keep."""
    marks = (text.count(mark) for mark in ("\n", "**", "|"))
    return (sorted(PLACEHOLDER.findall(text)), *marks)


def pairs(language):
    """Return key, English and translation. Keys that are missing have a test of their own."""
    return [(key, ENGLISH[key], text) for key, text in TEXTS[language].items() if key in ENGLISH]


def quoted_in(text):
    found = re.findall(r'["„«「]\s*(.*?)\s*["“»」]', text)
    return [words for words in found if "{" not in words]


def test_texts_and_voice_have_the_same_languages():
    assert TEXTS.keys() == LANGUAGES.keys()


@pytest.mark.parametrize("language", OTHERS)
def test_keys_are_in_step(language):
    assert TEXTS[language].keys() == ENGLISH.keys()


@pytest.mark.parametrize("language", OTHERS)
def test_placeholders_markdown_and_literals_are_in_step(language):
    for key, english, text in pairs(language):
        assert skeleton(text) == skeleton(english), key
        assert [each for each in LITERAL.findall(english) if each not in text] == [], key


@pytest.mark.parametrize("language", TEXTS)
def test_nothing_breaks_the_frontend_or_hassfest(language):
    assert {key: found for key, text in TEXTS[language].items() if (found := faults_in(text))} == {}


@pytest.mark.parametrize(
    "text",
    [
        "Le verrou d'{name}",
        "'{name}' non risponde",
        "l''écran",
        "{name",
        "name}",
        "{count, plural, one {# écran}}",
        "<b>PIN</b>",
        "Siehe https://example.com",
        "www.example.com",
        "PIN ",
        "\u00a0PIN",
        "",
        "[%key:common::state::off%]",
        "**注意。**続き",
    ],
)
def test_each_kind_of_fault_is_caught(text):
    assert faults_in(text)


@pytest.mark.parametrize("language", OTHERS)
def test_nothing_is_left_in_english(language):
    same = {text for _, english, text in pairs(language) if text == english}
    listed = set(filter(None, SAME[language].split(", ")))
    assert {text for text in same if not NAMES.fullmatch(text)} == listed
    for key, text in TEXTS[language].items():
        assert not ENGLISH_WORDS.search(PLACEHOLDER.sub("", text)), key


@pytest.mark.parametrize("language", OTHERS)
def test_messages_name_options_actions_and_menus_by_their_labels(language):
    texts = TEXTS[language]
    options = {ENGLISH[k]: texts[k] for k in texts if re.match(r"options.step.init.*\.data\.", k)}
    names = {ENGLISH[k]: texts[k] for k in texts if re.fullmatch(r"services\.\w+_up\.name", k)}
    names |= dict(zip(MENUS, MENUS_IN[language], strict=True))
    cited = [
        (key, label, text)
        for key, english, text in pairs(language)
        for label in (
            *(options[words] for words in quoted_in(english) if words in options),
            *(label for name, label in names.items() if f" {name}" in english),
        )
    ]
    assert len(cited) >= 20
    assert [(key, label) for key, label, text in cited if label not in text] == []


@pytest.mark.parametrize("language", TEXTS)
def test_no_two_entities_or_choices_share_a_name(language):
    # Compare slugs, because most of these languages make entity IDs from the names.
    seen = Counter()
    for key, text in TEXTS[language].items():
        if key == "entity.lock.group_lock.name":
            # A group's lock is never on the same device as a display's lock.
            continue
        if found := re.fullmatch(r"(entity\.\w+)\.\w+\.name|(.*\.(?:state|options))\.\w+", key):
            seen[found[1] or found[2], slugify(text)] += 1
    assert len(seen) > 100
    assert [name for name, count in seen.items() if count > 1] == []


@pytest.mark.parametrize("language", TEXTS)
def test_headings_that_the_texts_suggest_are_understood(language):
    texts = TEXTS[language]
    addresses = quoted_in(texts["config.error.no_address_column"])
    addresses += quoted_in(texts["config.error.invalid_list_item"])
    assert Heading(1, "\t", addresses).roles == [Role.ADDRESS] * 3
    assert [kind_of(title) for title in quoted_in(texts["config.error.two_columns"])] == [None]

    heading = re.search(r"\| \w+ \| (.*) \|\n", texts["config.step.review.description"])[1]
    table = f"{heading} | x\nBar | Hall | 127.0.0.2 | 7000 | 3 | x".replace(" | ", "\t")
    [row] = read_inventory(table, 7142).rows
    assert (row.name, row.area, row.endpoint.port, row.monitor_id) == ("Bar", "Hall", 7000, 3)


@pytest.mark.parametrize("language", TEXTS)
def test_headings_of_the_inventory_file_are_read_back_or_ignored(language):
    roles = {
        column: role
        for column in COLUMNS
        for role in Heading(1, ",", [TEXTS[language][f"common.column_{column}"]]).roles
        if role is not Role.FOREIGN
    }
    assert roles == {
        "name": Role.NAME,
        "area": Role.AREA,
        "host": Role.ADDRESS,
        "port": Role.PORT,
        "monitor_id": Role.MONITOR_ID,
    }


@pytest.mark.parametrize("language", TEXTS)
def test_words_for_the_lock_are_home_assistants(language):
    path = Path(lock.__file__).with_name("translations") / f"{language}.json"
    if not path.exists():
        pytest.skip("This Home Assistant has no translation files")
    theirs = json.loads(path.read_text(encoding="utf-8"))["entity_component"]["_"]
    texts = TEXTS[language]
    assert texts["entity.lock.security_lock.name"] == theirs["name"]
    for state in ("locked", "unlocked"):
        # Italian gives both genders, as in "Bloccato/a".
        word = theirs["state"][state].partition("/")[0]
        assert {text for key, text in texts.items() if key.endswith(f".state.{state}")} == {word}
        # A spoken sentence inflects the word, so only its stem is compared.
        stem = word.casefold().removesuffix("済み").removesuffix("o")
        assert stem in LANGUAGES[language].replies[state]


@pytest.mark.parametrize("language", OTHER_TERMS)
def test_one_thing_has_one_term(language):
    voice = LANGUAGES[language]
    texts = (*TEXTS[language].values(), *voice.replies.values(), *voice.reasons.values())
    assert [text for text in texts if re.search(OTHER_TERMS[language], text, re.IGNORECASE)] == []


@pytest.mark.parametrize("language", TEXTS)
def test_every_end_of_adding_points_to_the_dashboard(language):
    texts = TEXTS[language]
    endings = {text.splitlines()[-1] for key, text in texts.items() if ".create_entry." in key}
    assert endings == {texts["common.report_dashboard"]}
    assert quoted_in(texts["common.report_dashboard"]) == [texts["common.ui_name"]]


@pytest.mark.parametrize("language", TEXTS)
def test_both_steps_of_the_options_describe_an_option_alike(language):
    def fields(step):
        pattern = re.compile(rf"options\.step\.{step}\.(data\w*\.(?!apply_to)\w+)")
        return {m[1]: text for key, text in TEXTS[language].items() if (m := pattern.match(key))}

    assert fields(r"init\.sections\.\w+") == fields("for_others") != {}


def test_every_diagnosis_has_its_text():
    tables = (values.DIAGNOSES, *(family.diagnoses for family in series.FAMILIES))
    prefix = "entity.binary_sensor.problem.state_attributes.problems.state."
    assert {prefix + name for table in tables for name in table.values()} == {
        key for key in ENGLISH if key.startswith(prefix)
    }


def test_glossary_has_the_words_that_the_files_use():
    page = (ROOT / "docs" / "languages.md").read_text(encoding="utf-8")
    table = page.partition("## Glossary")[2].strip().split("\n\n")[0]
    codes, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
    assert {code.strip("`") for code in codes} == TEXTS.keys()
    for code, *terms in zip(codes, *rows, strict=True):
        everything = " ".join(TEXTS[code.strip("`")].values()).casefold()
        assert [term for term in terms if term.casefold() not in everything] == [], code
