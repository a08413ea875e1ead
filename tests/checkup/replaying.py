"""Turn a check into a download, and a report into a test."""

from homeassistant.helpers.json import json_dumps

from ..building import fails_with
from .checking import check, confirm, diagnostics
from simulator import LanPort, replay

# These rest on timing, or on everyday use before the check, which a replay does not repeat.
NOT_REPLAYED = {
    "needs_gap",
    "started_when_backlight_answers",
    "old_hdmi_code",
    "silent_input_change",
    "volume_unmutes",
    "answers_lock_write_with_cb32",
}


async def prove(site, report):
    """Put the integration through its main job on the replay, and return a new report of it."""
    chain = replay.chain_of(report)
    (panel,) = chain.displays
    site.wires.chains.append(chain)
    async with LanPort(chain) as port:
        screen = await site.add(
            panel, port=port, pin=None if report["lacks_security"] else panel.pin
        )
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

        if again["power_put_back"] is False:
            await screen.wake()
        if report["lacks_security"]:
            with fails_with("no_security"):
                await screen.lock(code=panel.pin)
        else:
            await screen.unlock()
            before = panel.mode
            assert screen.state() == "unlocked"
            await screen.lock()
            assert (screen.state(), panel.mode > before) == ("locked", True)
        await site.hass.config_entries.async_unload(screen.entry.entry_id)


async def download(screen, folder):
    path = folder / "download.json"
    path.write_text(json_dumps({"home_assistant": {"tz": "x"}, "data": await diagnostics(screen)}))
    await screen.hass.config_entries.async_remove(screen.entry.entry_id)
    return path
