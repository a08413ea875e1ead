"""Fixtures for all tests: simulated displays, a fast clock, and a Home Assistant to add them to."""

import asyncio
from contextlib import AsyncExitStack
from datetime import UTC, datetime
import gc
from itertools import count
import logging
import socket

from hypothesis import settings
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service
import pytest_socket
import time_machine

from homeassistant.components.notify import NotifyEntityFeature

from .building import PHONE, Site
from .clock import FastClock
from .hours.home import Home
from custom_components.nec_display import coordinator
from custom_components.nec_display.const import DOMAIN
from simulator import Chain, LanPort, SerialPort

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# By default the garbage collector runs so often that it takes a tenth of the test time.
gc.set_threshold(200_000)


def pytest_configure(config):
    # Quieten only these loggers. The others stay at debug level, because tests search `caplog` for
    # leaked PINs.
    if config.get_verbosity() <= 0:
        for name in ("homeassistant", "pytest_homeassistant_custom_component"):
            logging.getLogger(name).setLevel(logging.WARNING)
    # The Home Assistant plugin logs all SQL, and copies the captured log to stderr.
    logging.getLogger("sqlalchemy.engine").setLevel(logging.WARNING)
    for handler in logging.root.handlers[:]:
        if type(handler) is logging.StreamHandler:
            logging.root.removeHandler(handler)


@pytest.fixture(autouse=True)
def loopback_only(socket_enabled, monkeypatch):
    """Allow connections to loopback addresses only, and resolve names to IPv4."""
    # The simulator listens on IPv4 only, and `localhost` may also resolve to ::1.
    resolve = socket.getaddrinfo
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        lambda *a, **k: [r for r in resolve(*a, **k) if r[0] == socket.AF_INET],
    )
    pytest_socket.socket_allow_hosts(["127.0.0.0/8"], allow_unix_socket=True)


@pytest.fixture
async def clock():
    """Run the test on a `FastClock` that starts on Monday 21 December 2026 at 20:00 UTC."""
    loop = asyncio.get_running_loop()
    loop.set_debug(False)
    with time_machine.travel(datetime(2026, 12, 21, 20, tzinfo=UTC), tick=False) as traveller:
        yield FastClock(loop, traveller)


class Wires:
    """Starts simulated displays behind real TCP ports and ptys, which close when the test ends."""

    def __init__(self, stack, folder):
        self._stack = stack
        self._paths = (folder / f"by-id-{number}" for number in count())
        self.chains = []

    async def lan(self, *displays, host="127.0.0.1", port=0):
        return await self._start(LanPort(Chain(*displays), host, port))

    async def serial(self, *displays):
        return await self._start(SerialPort(Chain(*displays), next(self._paths)))

    async def _start(self, port):
        self.chains.append(port.chain)
        return await self._stack.enter_async_context(port)


@pytest.fixture
async def wires(tmp_path):
    """Return a `Wires`, and fail the test if a request broke the manuals' timing rules."""
    async with AsyncExitStack() as stack:
        wires = Wires(stack, tmp_path)
        yield wires
    assert [breach for chain in wires.chains for breach in chain.breaches] == []


@pytest.fixture
async def site(clock, wires, hass, enable_custom_integrations, caplog, tmp_path, monkeypatch):
    """Return a `Site` on the fast clock, and fail the test if an error was logged."""
    # A display's number decides when it is polled. Restart the numbering, so that the poll times do
    # not depend on which tests ran before.
    monkeypatch.setattr(coordinator, "_displays", count())
    hass.config.config_dir = str(tmp_path)
    # Mark `usb` as loaded, because the real component would scan the computer's ports.
    hass.config.components.add("usb")
    yield Site(hass, wires)
    for flow in hass.config_entries.flow.async_progress():
        hass.config_entries.flow.async_abort(flow["flow_id"])
    await hass.async_block_till_done()
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    errors = [
        record.getMessage()
        for record in caplog.get_records("call")
        # Older releases log an unavailable display as an error.
        if record.levelname == "ERROR" and not record.getMessage().startswith("Error fetching")
    ]
    assert errors == []


@pytest.fixture
async def home(site, clock):
    """Return a `Home`: a site in UTC whose Home Assistant can be stopped or crashed."""
    await site.hass.config.async_set_time_zone("UTC")
    # These patches wrap the mock storage, so they must be undone before it is. The `monkeypatch`
    # fixture would undo them too late.
    with pytest.MonkeyPatch.context() as patch:
        yield Home(site, clock, patch)


@pytest.fixture
def sent(hass):
    """Add a phone, and return the calls that send it a message."""
    hass.states.async_set(PHONE, "unknown", {"supported_features": NotifyEntityFeature.TITLE})
    return async_mock_service(hass, "notify", "send_message")
