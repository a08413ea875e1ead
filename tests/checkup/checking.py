"""Run the check as an owner would."""

import asyncio

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.diagnostics import async_get_config_entry_diagnostics
from simulator import Quirks, SimulatedDisplay

MODES = ("off", "startup", "control", "both")


async def add(site, family="X-UHD", mode=0, quirks=None, **options):
    """Add a display that has just confirmed its mode, as one that cannot be asked must have."""
    panel = SimulatedDisplay(family, mode=mode, quirks=Quirks(**quirks or {}))
    screen = await site.add(panel, **options)
    await confirm(screen)
    return screen


async def confirm(screen):
    if screen.entry.runtime_data.security.state.known.traits.has_read is False:
        # Learning what a silent display lacks counts as breaks in contact.
        await asyncio.sleep(150 if screen.panel.quirks.unknown_command == "silent" else 0)
        mode = screen.panel.mode
        await screen.unlock()
        if mode and screen.entry.runtime_data.security.state.known.two_mode:
            await screen.call("security_enable", "turn_on")
        elif mode:
            await screen.select(MODES[mode])


async def check(screen, context=None, **fields):
    data = {"device_id": screen.device.id, **fields}
    return await screen.hass.services.async_call(
        DOMAIN, "check_display", data, True, context, return_response=True
    )


async def diagnostics(screen):
    return await async_get_config_entry_diagnostics(screen.hass, screen.entry)


async def start(screen, until, **fields):
    """Return the running check once `until` holds."""
    checking = asyncio.create_task(check(screen, **fields))
    while not until():
        assert not checking.done(), checking.result()
        await asyncio.sleep(0.05)
    return checking
