"""The files that describe the integration agree with its code."""

import ast
from importlib import import_module
import json
import re
import struct

from awesomeversion import AwesomeVersion
import pytest
import yaml

from homeassistant.helpers import selector

from custom_components.nec_display import PLATFORMS, errors
from custom_components.nec_display.flows import probe
from custom_components.nec_display.optional_parts import Part
from custom_components.nec_display.security.offers import BUTTONS_FREE
from custom_components.nec_display.storage.issues import Issue
from harness.instance import ROOT

COMPONENT = ROOT / "custom_components" / "nec_display"
MANIFEST = json.loads((COMPONENT / "manifest.json").read_text())
TEXTS = json.loads((COMPONENT / "translations" / "en.json").read_text())
ICONS = json.loads((COMPONENT / "icons.json").read_text())
SERVICES = yaml.safe_load((COMPONENT / "services.yaml").read_text())
TREES = {path: ast.parse(path.read_text()) for path in COMPONENT.rglob("*.py")}
NODES = [node for tree in TREES.values() for node in ast.walk(tree)]


def strings_in(node):
    return {
        n.value for n in ast.walk(node) if isinstance(n, ast.Constant) and isinstance(n.value, str)
    }


def first_arguments(*callees):
    calls = [node for node in NODES if isinstance(node, ast.Call) and node.args]
    named = [call for call in calls if ast.unparse(call.func).rpartition(".")[2] in callees]
    return set().union(*(strings_in(call.args[0]) for call in named))


def keyword_values(name, nodes=NODES):
    keywords = [node for node in nodes if isinstance(node, ast.keyword) and node.arg == name]
    return set().union(*(strings_in(keyword.value) for keyword in keywords))


def descriptions(platform):
    module = import_module(f"custom_components.nec_display.{platform}")
    values = vars(module).values()
    candidates = (*values, *(row for table in values if type(table) is tuple for row in table))
    return [
        row
        for row in candidates
        if hasattr(row, "key") and hasattr(row, "entity_category") and not isinstance(row, type)
    ]


def test_manifest_and_hacs():
    assert list(MANIFEST) == ["domain", "name", *sorted(list(MANIFEST)[2:])]
    assert (MANIFEST["domain"], MANIFEST["dependencies"]) == (COMPONENT.name, ["usb"])
    assert MANIFEST["requirements"] == ["serialx>=1.7.0"]
    assert {"macaddress": "D49234*"} in MANIFEST["dhcp"]
    assert AwesomeVersion(MANIFEST["version"]).strategy == "SemVer"
    hacs = json.loads((ROOT / "hacs.json").read_text())
    # With `zip_release`, a repository that has no release cannot be installed.
    assert (list(hacs), hacs["name"]) == (["name", "homeassistant"], MANIFEST["name"])
    for blueprint in (COMPONENT / "blueprints" / "automation").iterdir():
        assert f"min_version: {hacs['homeassistant']}" in blueprint.read_text()


def test_brand_icon():
    assert struct.unpack(">II", (COMPONENT / "brand" / "icon.png").read_bytes()[16:24]) == (
        256,
        256,
    )


def test_client_policy_and_simulator_stand_alone():
    for folder, banned in (
        (COMPONENT / "protocol", r"homeassistant|\.\."),
        (COMPONENT / "policy", r"homeassistant|\.\.|asyncio|time\b"),
        (ROOT / "simulator", "custom_comp"),
    ):
        sources = [path.read_text() for path in folder.glob("*.py")]
        assert len(sources) > 5
        assert not any(re.search(rf"(from|import) ({banned})", source) for source in sources)


LAYERS = (
    "services batch targets flows frontend voice llm features checkup groups hours "
    "entity device coordinator",
    "security",
    "polling",
    "storage",
    "policy",
    "protocol",
)


def test_imports_go_down_the_layers():
    depth = {name: n for n, layer in enumerate(LAYERS) for name in layer.split()}
    for path, tree in TREES.items():
        *folders, _ = path.relative_to(COMPONENT).parts
        # Imports for annotations alone are inside an `if`, and do not count.
        for node in tree.body if folders else ():
            if isinstance(node, ast.ImportFrom) and node.level > len(folders):
                # The rules of opening hours are pure, like the policy, and their state is stored.
                module = "policy" if node.module == "hours.holds" else node.module or ""
                imported = module.partition(".")[0]
                assert depth.get(imported, len(LAYERS)) >= depth.get(folders[0], 0), path


def test_only_a_peer_writes_its_fields():
    targets = [n for n in NODES if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]
    assert len(targets) > 100
    assert [ast.unparse(n) for n in targets if ast.unparse(n.value).endswith("peer")] == []


def test_root_holds_what_home_assistant_loads_by_name():
    by_name = {*PLATFORMS, "__init__", "config_flow", "diagnostics", "llm", "logbook", "repairs"}
    by_name |= {"recorder", "services"}
    shared = {"const", "coordinator", "device", "entity", "errors", "reload_cache", "targets"}
    shared |= {"batch", "optional_parts", "texts"}
    assert {path.stem for path in COMPONENT.glob("*.py")} == by_name | shared


async def test_every_action_is_described(site, hass):
    await site.add()
    registered = hass.services.async_services_for_domain("nec_display")
    assert (
        registered.keys() == SERVICES.keys() == TEXTS["services"].keys() == ICONS["services"].keys()
    )
    for name, service in SERVICES.items():
        assert service["fields"].keys() == TEXTS["services"][name]["fields"].keys()
        for field in service["fields"].values():
            selector.validate_selector(field["selector"])
            # The editor would show a tick beside such a field if it were optional.
            assert field.get("default") is not False or field["required"]
        if "target" in service:
            selector.TargetSelector(service["target"])


@pytest.mark.parametrize("platform", PLATFORMS)
def test_every_entity_has_its_texts_and_an_icon(platform):
    rows = {row.translation_key or row.key: row for row in descriptions(platform)}
    rows = {key: row for key, row in rows.items() if row.name is not None}
    texts, icons = (file["entity"].get(platform, {}) for file in (TEXTS, ICONS))
    assert rows.keys() == texts.keys() >= icons.keys()
    for key, row in rows.items():
        assert texts[key]["name"]
        assert key in icons or row.device_class or platform == "lock"
        options = set(getattr(row, "options", None) or ())
        if platform == "select" and hasattr(row, "sources"):
            options = {option for choices in row.sources.values() for option in choices.values()}
        assert options <= texts[key].get("state", {}).keys()


def test_every_error_and_issue_has_its_text():
    used = (
        first_arguments("failure", "_failed")
        | set(errors._REASONS.values())
        | errors._CALLER_MISTAKES
    )
    used |= keyword_values("translation_key") - {"mode", "temperature", "fan", "_failed"}
    steps = TREES[COMPONENT / "policy" / "steps.py"]
    used |= keyword_values("reason", ast.walk(steps)) - {""}
    assert used == TEXTS["exceptions"].keys()
    assert {*Issue, BUTTONS_FREE, *(f"{part}_failed" for part in Part)} == TEXTS["issues"].keys()


def test_every_flow_message_has_its_text():
    config = TEXTS["config"]
    repair = TEXTS["issues"]["wrong_display"]["fix_flow"]
    from_display = set(probe._ERRORS.values()) | {"other_monitor_id"}
    used = first_arguments("FormError", "row_error") | from_display
    assert used == config["error"].keys() | repair["error"].keys()
    assert from_display <= config["error"].keys() & repair["error"].keys()
    from_core = {"already_in_progress", "reauth_successful", "reconfigure_successful"}
    flows = [
        t
        for path, t in TREES.items()
        if {"flows", "config_flow.py", "flow.py"} & set(path.relative_to(COMPONENT).parts)
    ]
    nodes = [node for tree in flows for node in ast.walk(tree)]
    assert keyword_values("reason", nodes) | from_core == {*config["abort"], *repair["abort"]}
    shown = first_arguments("show", "_async_ask_for_display", "_async_ask_for_chain")
    assert (
        shown | keyword_values("step_id", nodes) - {"init", "for_others", "confirm"}
        == config["step"].keys()
    )
    assert first_arguments("_progress") == config["progress"].keys()
    assert {key.removeprefix("others_") for key in TEXTS["options"]["error"]} <= strings_in(
        TREES[COMPONENT / "flows" / "options.py"]
    ) | first_arguments("FormError")


async def test_every_field_is_labelled_and_explained(site, hass):
    screen, _ = await site.add(), await site.add()
    menu = await hass.config_entries.flow.async_init("nec_display", context={"source": "user"})
    assert set(menu["menu_options"]) == TEXTS["config"]["step"]["user"]["menu_options"].keys()
    forms = [await site.open(step) for step in menu["menu_options"]]
    steps = [(TEXTS["config"]["step"][form["step_id"]], form["data_schema"]) for form in forms]
    sections = TEXTS["options"]["step"]["init"]["sections"]
    parts = (await screen.options_form())["data_schema"].schema
    assert parts.keys() == sections.keys()
    steps += [(sections[name], part.schema) for name, part in parts.items()]
    for texts, schema in steps:
        assert (
            set(map(str, schema.schema)) <= texts["data"].keys() == texts["data_description"].keys()
        )
