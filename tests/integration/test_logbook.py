"""What the logbook shows for a display."""

import asyncio
from datetime import timedelta

from pytest_homeassistant_custom_component.common import async_capture_events
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from homeassistant.components.logbook.helpers import async_determine_event_types
from homeassistant.components.logbook.processor import EventProcessor
from homeassistant.const import MATCH_ALL
from homeassistant.core import Context
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.nec_display import logbook
from simulator import SimulatedDisplay
from tests.building import POLL, Site


# The recorder has a thread of its own, so this test runs on the real clock.
async def test_logbook_tells_who_changed_the_lock(
    recorder_mock, wires, hass, enable_custom_integrations, hass_admin_user
):
    for component in ("usb", "frontend"):
        hass.config.components.add(component)
    assert await async_setup_component(hass, "logbook", {})
    hass.config.components.remove("frontend")
    start = dt_util.utcnow()
    panel = SimulatedDisplay()
    panel.reply_delay = 0
    screen = await Site(hass, wires).add(panel, settle=0)
    while screen.state() != "unlocked":
        await asyncio.sleep(0.05)
    await screen.lock(context=Context(hass_admin_user.id))
    panel.mode = 0
    await async_update_entity(hass, screen.lock_id)
    await async_wait_recording_done(hass)

    types = async_determine_event_types(hass, [screen.lock_id], None)
    processor = EventProcessor(hass, types, [screen.lock_id])
    rows = await recorder_mock.async_add_executor_job(
        processor.get_events, start, dt_util.utcnow() + timedelta(seconds=1)
    )
    await hass.config_entries.async_unload(screen.entry.entry_id)
    *_, locked, changed, unlocked = rows
    assert (locked["state"], locked["context_user_id"]) == ("locked", hass_admin_user.id)
    assert changed["message"] == unlocked["context_message"] == "changed to off at the display"
    assert (unlocked["state"], unlocked.get("context_user_id")) == ("unlocked", None)


async def test_logbook_tells_why_the_integration_changed_the_lock(home, hass):
    screen = await home.site.add(name="Bar", keep_locked=True)
    await home.group()
    describers, events = {}, async_capture_events(hass, MATCH_ALL)
    logbook.async_describe_events(hass, lambda _, kind, how: describers.update({kind: how}))

    def cause():
        context = hass.states.get(screen.lock_id).context
        first = next(event for event in events if event.context == context)
        row = describers[first.event_type](first)
        return screen.state(), f"{row['name']} {row['message']}"

    await home.at("21:00", wait=5)
    assert cause() == ("locked", "Office is closed by its opening hours")
    screen.panel.mode = 0
    await asyncio.sleep(POLL + 5)
    assert cause() == ("locked", "Bar is locked again automatically")
    await home.at("08:00", wait=5)
    assert cause() == ("unlocked", "Office is opened by its opening hours")
