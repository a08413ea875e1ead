"""These tests run a real Home Assistant process, on the real clock."""

import re

import pytest

from .released import EveningHome
from harness.api import until
from harness.github import GitHub, working_tree
from harness.instance import Instance

NOTICE = "We found a custom integration nec_display"


@pytest.fixture
def release():
    return "newest"


@pytest.fixture
async def instance(tmp_path, release, wires):
    async with Instance(tmp_path / "config", release) as instance:
        yield instance


@pytest.fixture
async def github(instance):
    async with GitHub(working_tree()) as github:
        github.stand_in_for(instance)
        yield github


@pytest.fixture
async def released_home(instance, wires):
    home = EveningHome(instance)
    await home.set_up(wires)
    return home


async def until_blueprints_are_listed(api):
    async def listed():
        found = await api.command("blueprint/list", domain="automation")
        names = ("lock_on_schedule", "alert_unlocked_at_display")
        return all("metadata" in found.get(f"nec_display/{name}.yaml", ()) for name in names)

    await until(listed)


def our_warnings(instance):
    """Return the logged warnings and errors that name the integration, except for `NOTICE`."""
    records = re.split(r"\n(?=\d{4}-\d\d-\d\d )", instance.log)
    ours = [record for record in records if "nec_display" in record]
    assert any(NOTICE in record for record in ours)
    # Home Assistant blames an entity if a busy machine stalls the process while it writes a state.
    is_stall = re.compile(r"Updating state for .* took [\d.]+ seconds").search
    return [record for record in ours if NOTICE not in record and not is_stall(record)]
