"""The long-term statistics of a group's count, which earlier releases recorded with a unit."""

import asyncio
from datetime import timedelta

from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
    statistics_during_period,
)
import time_machine

from homeassistant.components.recorder import statistics
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from .groups import add_group
from custom_components.nec_display.groups.entity import NotLockedSensor
from simulator import SimulatedDisplay
from tests.building import Site

PERIOD = timedelta(minutes=5)


# The recorder has a thread of its own, so this test does not use the fast clock.
async def test_statistics_continue_without_the_unit(
    recorder_mock, wires, hass, enable_custom_integrations, monkeypatch, caplog
):
    hass.config.components.add("usb")
    site, panel = Site(hass, wires), SimulatedDisplay()
    panel.reply_delay = 0
    start = dt_util.utcnow().replace(minute=0, second=0, microsecond=0) + timedelta(hours=1)

    async def compile_period(number):
        await async_wait_recording_done(hass)
        do_adhoc_statistics(hass, start=start + number * PERIOD)
        await async_wait_recording_done(hass)

    screen = await site.add(panel, settle=0)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(NotLockedSensor, "native_unit_of_measurement", "displays")
        group = await add_group(site)
        sensor = group.entity_id("not_locked")
        assert group.attributes("not_locked")["unit_of_measurement"] == "displays"
        await compile_period(0)

    # The upgrade falls in the middle of the second period, which so has states with both units.
    with time_machine.travel(start + 1.5 * PERIOD):
        assert await hass.config_entries.async_reload(group.entry.entry_id)
        await asyncio.sleep(0.1)
        assert "unit_of_measurement" not in group.attributes("not_locked")
        assert (
            await recorder_mock.async_add_executor_job(statistics.validate_statistics, hass) == {}
        )
        await recorder_mock.async_add_executor_job(statistics.update_statistics_issues, hass)
        await compile_period(1)
        await compile_period(2)

    rows = statistics_during_period(hass, start, statistic_ids={sensor}, period="5minute")
    metadata = await recorder_mock.async_add_executor_job(statistics.get_metadata, hass)
    for entry in (group.entry, screen.entry):
        await hass.config_entries.async_unload(entry.entry_id)
    assert [row["max"] for row in rows[sensor]] == [1, 1, 1]
    assert metadata[sensor][1]["unit_of_measurement"] is None
    assert [issue for domain, issue in ir.async_get(hass).issues if domain == "sensor"] == []
    assert "The unit of" not in caplog.text
