"""Find settings that make a display leave the network in standby."""

from .display import Display
from .endpoint import TcpEndpoint
from .errors import UnsupportedError
from .models import Priority
from .sources import Parameter

# Each setting's op code, and the value that may put the display out of reach.
SETTINGS = {
    "lan_power": (Parameter(0x10D3), 1),
    "eco_standby": (Parameter(0x029A), 2),
    "low_power": (Parameter(0x11EE), 1),
}


async def setting_that_drops_network(display: Display) -> str | None:
    """Return the name of a setting that would make standby cut the link, or None.

    Only TCP links are checked. The display must be on.
    """
    if not isinstance(display.link.wire.endpoint, TcpEndpoint):
        return None
    for name, (source, unsafe) in SETTINGS.items():
        if display.lacks(source.key):
            continue
        read = source.read if display.support.has(source.key) else source.learn
        try:
            reading = await read(display, Priority.COMMAND)
        except UnsupportedError:
            continue
        if reading and reading.value == unsafe:
            return name
    return None
