"""Run the check as an owner would."""

import asyncio

from custom_components.nec_display.const import DOMAIN
from custom_components.nec_display.diagnostics import async_get_config_entry_diagnostics
from simulator import ON, Quirks, SimulatedDisplay

MODES = ("off", "startup", "control", "both")


async def add(site, family="X-UHD", mode=0, quirks=None, reply_delay=0.15, **options):
    """Add a display that has just confirmed its mode, as one that cannot be asked must have."""
    panel = SimulatedDisplay(family, mode=mode, quirks=Quirks(**quirks or {}))
    panel.reply_delay = reply_delay
    screen = await site.add(panel, **options)
    await confirm(screen)
    return screen


async def confirm(screen):
    panel = screen.panel
    if "CA0C02" in panel.family.commands or not panel.family.has_security:
        return
    # Learning what a silent display lacks counts as breaks in contact.
    await asyncio.sleep(150 if panel.quirks.unknown_command == "silent" else 0)
    mode = panel.mode
    await screen.unlock()
    if mode and screen.entry.runtime_data.security.state.observed.two_mode:
        await screen.call("security_enable", "turn_on")
    elif mode:
        await screen.select(MODES[mode])


def answer_also(screen, replies):
    """Give the display replies that no simulated family has."""
    usual = screen.chain.answer
    screen.chain.answer = lambda display, kind, text: (
        replies[text] if text in replies and display.power == ON else usual(display, kind, text)
    )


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
    # Only a request changes the panel, so there is no need to poll it.
    stirred, usual = asyncio.Event(), screen.chain.on_request
    screen.chain.on_request = lambda _: stirred.set()
    checking.add_done_callback(lambda _: stirred.set())
    while not until():
        assert not checking.done(), checking.result()
        await stirred.wait()
        stirred.clear()
    screen.chain.on_request = usual
    return checking
