"""Each file in `reports` is a test: a display that answers so can be added, locked and unlocked."""

import json

import pytest

from homeassistant.helpers.json import json_dumps

from .checking import add, check, confirm, diagnostics
from .keep import REPORTS, keep
from .test_findings import READINGS, SECURE, answer_also
from simulator import LanPort, replay

# These rest on timing, or on everyday use before the check, which a replay does not repeat.
NOT_REPLAYED = {
    "needs_gap",
    "started_when_backlight_answers",
    "power_on_delay_holds_commands",
    "old_hdmi_code",
    "answers_input_change",
    "answers_lock_write_with_cb32",
}


async def prove(site, report):
    """Put the integration through its main job on the replay, and return a new report of it."""
    chain = replay.chain_of(report)
    (panel,) = chain.displays
    site.wires.chains.append(chain)
    async with LanPort(chain) as port:
        screen = await site.add(panel, port=port)
        await confirm(screen)
        again = await check(screen, try_standby=report["scope"] == "standby", try_modes=True)
        assert [text for text, why in again["unsupported"].items() if why == "unreadable"] == []
        assert again["supported"].items() >= report["supported"].items()
        assert again["unsupported"].items() >= report["unsupported"].items()
        for point in report["settled"].keys() - NOT_REPLAYED - {"prompts_at_start"}:
            assert again["settled"].get(point) == report["settled"][point], point
        prompts = again["settled"].get("prompts_at_start", {})
        assert prompts == prompts | {
            mode: did
            for mode, did in report["settled"].get("prompts_at_start", {}).items()
            if mode in prompts
        }

        await screen.wake()
        await screen.unlock()
        before = panel.mode
        assert screen.state() == "unlocked"
        await screen.lock()
        assert (screen.state(), panel.mode > before) == ("locked", True)
        await site.hass.config_entries.async_unload(screen.entry.entry_id)


@pytest.mark.parametrize("path", sorted(REPORTS.glob("*.json")), ids=lambda path: path.name)
async def test_report(site, path):
    await prove(site, replay.load(path))


async def download(screen, folder):
    path = folder / "download.json"
    path.write_text(json_dumps({"home_assistant": {"tz": "x"}, "data": await diagnostics(screen)}))
    await screen.hass.config_entries.async_remove(screen.entry.entry_id)
    return path


@pytest.mark.parametrize(("family", "quirks"), list(zip(SECURE, [*READINGS, {}], strict=True)))
async def test_download_becomes_a_test(site, tmp_path, family, quirks):
    screen = await add(site, family, {"MExx2": 6}.get(family, 0), quirks)
    await check(screen, try_standby=True)
    kept = keep(await download(screen, tmp_path), tmp_path)
    assert "home_assistant" not in json.loads(kept.read_text())
    await prove(site, replay.load(kept))


async def test_display_that_leaves_the_network_is_replayed_too(site, tmp_path):
    screen = await add(site, quirks={"leaves_network_in_standby": True})
    await check(screen, try_standby=True)
    await prove(site, replay.load(await download(screen, tmp_path)))


async def test_reply_that_the_client_cannot_read_fails_the_test(site, tmp_path):
    screen = await site.add()
    answer_also(screen, {"C211": "C311??"})
    await check(screen)
    report = replay.load(await download(screen, tmp_path))
    with pytest.raises(AssertionError, match="C211"):
        await prove(site, report)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"data": {"check": null}}', '{"format": 2}', '{"format": 1, "frames": []}']
)
def test_other_files_are_refused_with_a_reason(tmp_path, text):
    (path := tmp_path / "other.json").write_text(text)
    with pytest.raises(ValueError, match="report"):
        keep(path, tmp_path)
