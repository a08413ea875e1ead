"""The steps in docs/upgrading.md for going back to an older release keep every display working."""

from datetime import UTC, datetime, timedelta

import pytest

from .conftest import our_warnings
from .released import FIRST_RELEASE, OPTIONS, SECOND_RELEASE, ReleasedHome
from harness.api import hours_closed_between

pytestmark = [pytest.mark.night, pytest.mark.timeout(900)]


@pytest.mark.parametrize("commit", [FIRST_RELEASE, SECOND_RELEASE])
async def test_going_back(instance, wires, commit):
    home = ReleasedHome(instance)
    instance.link()
    await instance.start()
    await home.add_each_family(wires, {"X-UHD": OPTIONS["X-UHD"]})
    now, hour = datetime.now(UTC), timedelta(hours=1)
    group = await home.api.add_group("All", **hours_closed_between(now - hour, now + hour))
    await home.until_shown(dict.fromkeys(home.screens, "locked"))

    await home.api.call("switch.turn_off", entity_id="switch.all_follow_opening_hours")
    await home.api.call("nec_display.unlock", entity_id=[screen.lock for screen in home.screens])
    if commit == FIRST_RELEASE:
        await home.api.http("DELETE", f"config/config_entries/entry/{group}")
    await instance.stop()
    home.install_release(commit)
    await instance.start()
    await home.until_polled()

    entries = await home.api.command("config_entries/get", domain="nec_display")
    groups = commit == SECOND_RELEASE
    assert [entry["state"] for entry in entries] == ["loaded"] * (len(home.screens) + groups)
    assert [s.mode for s in home.screens] == [s.unlocked_mode for s in home.screens]
    # Each display takes the mode that its options ask for, with its own stored PIN.
    assert await home.lock(*home.screens) == ["done"] * len(home.screens)
    assert [s.mode for s in home.screens] == [s.locked_mode for s in home.screens]
    issues = (await home.api.command("repairs/list_issues"))["issues"]
    assert {i["issue_id"] for i in issues if i["domain"] == "nec_display"} <= {"buttons_free"}
    await instance.stop()
    assert our_warnings(instance) == []
