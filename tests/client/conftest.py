import pytest

from custom_components.nec_display.protocol import (
    Display,
    Identity,
    Link,
    SerialEndpoint,
    TcpEndpoint,
)
from simulator import LanPort


@pytest.fixture
async def connect(clock, wires):
    """Return a function that gives a client for each display on a port."""
    links = []

    def connect(port):
        is_lan = isinstance(port, LanPort)
        link = Link(TcpEndpoint(port.host, port.port) if is_lan else SerialEndpoint(port.device))
        links.append(link)
        return [
            Display(link, panel.monitor_id, Identity(panel.model, panel.serial_number))
            for panel in port.chain.displays
        ]

    yield connect
    for link in links:
        await link.close()
