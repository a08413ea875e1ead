"""Every text that the dashboard can show exists, and every text that it has can be shown."""

import ast
import json
import re

from custom_components.nec_display.checkup.evidence import _STOP_EXPLANATIONS
from custom_components.nec_display.checkup.trial import Scope
from custom_components.nec_display.features.schedules import _NOTES
from custom_components.nec_display.frontend import display, inventory
from custom_components.nec_display.frontend.building import Attention
from custom_components.nec_display.frontend.history import _OUR_CAUSES
from custom_components.nec_display.protocol import diagnosis
from custom_components.nec_display.protocol.families import family_of, values
from custom_components.nec_display.protocol.remote_keys import KEYS
from custom_components.nec_display.protocol.schedule_forms import Repeat
from custom_components.nec_display.security.protection import Protection
from harness.instance import ROOT
from simulator import FAMILIES

COMPONENT = ROOT / "custom_components" / "nec_display"
TEXTS = json.loads((COMPONENT / "translations" / "en.json").read_text())
SCRIPTS = {path.stem: path.read_text() for path in (COMPONENT / "frontend" / "www").glob("*.js")}
SOURCE = "\n".join(SCRIPTS.values())
WORD = r'"([a-z_]+)"'


def words_in(pattern, script):
    """Return the quoted words in the part of a script that the pattern's group matches."""
    return set(re.findall(r'"([a-z_]+)[":]', re.search(pattern, SCRIPTS[script], re.DOTALL)[1]))


def python_words(module, function, kinds):
    """Return the strings that a function yields, returns or passes on, by kind of syntax node."""
    tree = ast.parse((COMPONENT / "frontend" / f"{module}.py").read_text())
    [body] = [node for node in tree.body if getattr(node, "name", None) == function]
    parents = (node for node in ast.walk(body) if isinstance(node, kinds))
    children = (child for parent in parents for child in ast.walk(parent))
    return {each.value for each in children if isinstance(getattr(each, "value", None), str)}


def verdicts():
    reports = (
        {"stopped_by": stop, "settled": settled, "lacks_security": lacks}
        | {"mode_put_back": False, "power_put_back": False}
        for stop in (None, "no_answer", "mode_refused", *_STOP_EXPLANATIONS)
        for settled in (
            {},
            {"modes": ["control"], "reports_mode": True},
            {"modes": ["startup"], "reports_mode": False},
        )
        for lacks in (False, True)
    )
    return {key for report in reports for key in display.verdict_of(report)}


GOALS = {"lock", "unlock"}
CARDS = set(re.findall(r"(\w+): \w+Card,", SCRIPTS["cards"]))
KEYPAD = words_in(r"const MENU_KEYS =(.*?)export", "keypad")
NOT_LOADED = {"disabled", "not_loaded"}
# The values that each template in the scripts can be filled with.
TEMPLATES = {
    "reason_{}": set(Attention),
    "reason_{}_about": set(Attention),
    "status_{}": NOT_LOADED,
    "status_{}_about": {*Protection, *NOT_LOADED} - {Protection.NEEDS_PIN},
    "mark_{}": python_words("building", "_marks", ast.Yield),
    "code_{}": python_words("building", "_code_needed", ast.IfExp) - GOALS,
    "cause_{}": {*_OUR_CAUSES.values(), "some_user"}
    | set(re.findall(rf"Cause\({WORD}", (COMPONENT / "frontend" / "history.py").read_text())),
    "note_{}": set(_NOTES),
    "repeat_{}": set(Repeat),
    "scope_{}": {scope.name.lower() for scope in Scope},
    "scope_{}_about": {scope.name.lower() for scope in Scope},
    "check_step_{}": {"reading", "modes", "standby"},
    "verdict_{}": verdicts(),
    "key_{}": KEYPAD,
    "card_{}": CARDS,
    "card_{}_about": CARDS,
    "view_{}": {*re.findall(rf"view\({WORD}", SCRIPTS["cards"]), "display"},
    "field_{}": set(re.findall(rf"name: {WORD}", SCRIPTS["card"])),
    "remark_{}": words_in(r"const QUALIFIED =(.*?);", "displays-card"),
    "summary_{}": {"opens", "closes"},
    "summary_group_{}": {"opens", "closes"},
    "{}_title": GOALS,
    "{}_area": GOALS,
    "{}_these": {"turn_on", "turn_off"},
}
FILLED = {template.format(value) for template, fills in TEMPLATES.items() for value in fills}
OWN = {key.removeprefix("ui_") for key in TEXTS["common"] if key.startswith("ui_")}


def test_every_text_that_is_named_exists():
    code = re.sub(rf"[!=]== {WORD}", "", SOURCE)
    places = (
        r"\b(?:t|latestText)\(([^,()\n]*)",
        r"\blabel(?:ForAll)?: ([^,\n]*)",
        r"const key = (.*);",
        r"pickerEntry\((.*), \{",
    )
    named = " ".join(found for place in places for found in re.findall(place, code))
    templates = re.findall(r"`([a-z_]*)\$\{[\w.]+\}([a-z_]*)`", named)
    assert {"{}".join(parts) for parts in templates if any(parts)} == TEMPLATES.keys()
    words = set(re.findall(WORD, named))
    assert len(words) > 100
    assert (words | FILLED) - OWN == set()


def test_no_text_is_unused():
    used = FILLED | set(re.findall(WORD, SOURCE))
    assert {key for key in OWN if not {key, key.removesuffix("_one")} & used} == set()


def test_texts_that_the_dashboard_shares_exist():
    columns = words_in(r"const COLUMNS =(.*?);", "inventory-card") | set(inventory.COLUMNS)
    titles = {key for key in TEXTS["common"] if key.startswith("column_")}
    assert titles == {f"column_{column}" for column in columns}
    entities = TEXTS["entity"]
    assert set(Protection) == entities["sensor"]["protection"]["state"].keys()
    families = [family_of(each.model) for each in FAMILIES.values()]
    faults = {
        diagnosis.describe(code, family)
        for family in families
        for code in (*values.DIAGNOSES, *family.diagnoses)
    }
    problems = entities["binary_sensor"]["problem"]["state_attributes"]["problems"]["state"]
    assert diagnosis.OVERHEATING < faults <= problems.keys()
    assert KEYS.keys() > KEYPAD
    assert set(re.findall(r"^  (\w+): \{", SCRIPTS["attention"], re.MULTILINE)) >= set(Attention)
