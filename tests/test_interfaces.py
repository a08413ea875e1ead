"""Home Assistant still has the half-public interfaces that the docs list."""

from annotationlib import Format
import ast
from importlib import import_module
import inspect
import re

import pytest

from harness.instance import ROOT

COMPONENT = ROOT / "custom_components" / "nec_display"
PAGE = (ROOT / "docs" / "development" / "interfaces.md").read_text()
LISTED = re.findall(r"^\| `(\S+)` \| `(\w+)` \|(.*?)\| `(\S+)` \|", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("module", "name", "parameters", "user"), LISTED)
def test_interface_exists_and_is_used_only_where_listed(module, name, parameters, user):
    found = getattr(import_module(f"homeassistant.{module}"), name)
    if expected := re.findall(r"`(\w+)`", parameters):
        signature = inspect.signature(found, annotation_format=Format.STRING)
        assert list(signature.parameters)[: len(expected)] == expected
    else:
        assert found.get() is None
    paths = (path for path in COMPONENT.rglob("*.py") if name in path.read_text())
    assert {path.relative_to(COMPONENT).parts[0] for path in paths} == {user}


def test_optional_parts_are_not_imported_with_the_rest():
    importers = set()
    for path in COMPONENT.rglob("*.py"):
        for node in ast.parse(path.read_text()).body:
            package = (node.module or "").partition(".")[0] if hasattr(node, "level") else None
            if package in ("voice", "blueprints", "frontend"):
                importers.add(path.relative_to(COMPONENT).parts[0])
    # Home Assistant imports this platform by itself, and survives its failure.
    assert (len(LISTED), importers) == (12, {"llm.py"})
