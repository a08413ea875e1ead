"""The soak, short unless `script/soak` asks for more, and proof that it can fail."""

from dataclasses import replace
from itertools import count
import os
from random import Random

import pytest

from homeassistant.helpers import update_coordinator

from .soak import Soak
from custom_components.nec_display import schedule
from custom_components.nec_display.protocol import Display, history, pacing, wire
from custom_components.nec_display.stored import record

OPERATIONS = int(os.environ.get("SOAK_OPERATIONS", "400"))
SEED = int(os.environ.get("SOAK_SEED", "1"))


@pytest.fixture(autouse=True)
def same_poll_times(monkeypatch):
    """Makes a run depend on its seed alone."""
    monkeypatch.setattr(schedule, "_displays", count())
    monkeypatch.setattr(update_coordinator, "randint", Random(SEED).randint)


async def test_soak_finds_nothing(site, hass_storage, caplog):
    caplog.set_level("WARNING", "homeassistant")
    soak = Soak(site, hass_storage, SEED)
    started = site.hass.loop.time()
    findings = await soak.run(OPERATIONS)
    hours = (site.hass.loop.time() - started) / 3600
    print(f"\nSeed {SEED}, {OPERATIONS} operations, {hours:.1f} simulated hours")
    print(*(f"{name}: {count}" for name, count in sorted(soak.counts.items())), sep="\n")
    assert not findings, "\n".join(findings)


def believe_any_display(patch):
    take = wire._take
    patch.setattr(
        wire, "_take", lambda f, frame: take(f, replace(frame, monitor_id=f.peer.monitor_id))
    )


def forget_pending_requests(patch):
    patch.delitem(record._READERS, "pending")


def skip_the_identity_check(patch):
    check = Display.check_identity

    async def check_nothing(display, *args):
        display.identity = None
        await check(display, *args)

    patch.setattr(Display, "check_identity", check_nothing)


def log_requests_whole(patch):
    patch.setattr(history, "_mask", lambda text: text)


def shorten_the_gap(patch):
    patch.setattr(pacing, "GAP", 0.5)


def keep_ports_open(patch):
    async def stay_connected(_wire):
        pass

    patch.setattr(wire.Wire, "disconnect", stay_connected)


@pytest.mark.parametrize(
    ("sabotage", "operations", "finding"),
    [
        (believe_any_display, 1000, "unreported state"),
        (forget_pending_requests, 1000, "lost request"),
        (skip_the_identity_check, 1000, "PIN to another display"),
        (log_requests_whole, 10, "PIN in log"),
        (shorten_the_gap, 10, "timing breach"),
        (keep_ports_open, 10, "leak"),
    ],
)
async def test_soak_catches_a_broken_product(site, hass_storage, sabotage, operations, finding):
    with pytest.MonkeyPatch.context() as patch:
        sabotage(patch)
        findings = await Soak(site, hass_storage, 1, stop_at=finding).run(operations)
    assert any(line.startswith(finding) for line in findings), findings
