"""Make a display show itself to somebody who stands in front of it."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from itertools import cycle

from . import commands
from .display import Display
from .errors import NotAppliedError, UnsupportedError
from .models import Priority, Reading
from .settings import write_parameter
from .sources import Parameter

SECONDS = 10.0
_BLINK = 0.7


@dataclass(frozen=True)
class Means:
    """A setting whose change can be seen. No manual says that it goes back by itself."""

    parameter: Parameter
    on: int
    off: int
    # Too small to be noticed unless it blinks.
    is_faint: bool = False

    def settled(self, value: int) -> int:
        """Return a value as it can be written. On the screen, anything but shown is hidden."""
        return value if self.is_faint or value == self.on else self.off

    def other_than(self, value: int) -> int:
        """Return the value that looks different."""
        return self.off if value == self.on else self.on


# Best first. The remote's DISPLAY key is left out: it cannot be asked for beforehand or
# undone, and on a locked display it may raise the PIN prompt.
MEANS = (
    # Signal information on the screen.
    Means(Parameter(0x02EA), on=2, off=1),
    # The monitor ID on the screen, which only the SDK knows of.
    Means(Parameter(0x1095), on=1, off=0),
    # The power LED.
    Means(Parameter(0x02BE), on=1, off=2, is_faint=True),
)
BY_KEY = {means.parameter.key: means for means in MEANS}


async def read(display: Display, means: Means) -> int:
    """Return the value to go back to."""
    return means.settled((await means.parameter.read(display, Priority.COMMAND)).value)


async def change(display: Display, means: Means, value: int) -> None:
    """Set a value, and raise unless the display holds it afterwards."""
    if (await write_parameter(display, means.parameter, value)).value != value:
        raise NotAppliedError("The display kept another value")


async def put_back(display: Display, means: Means, value: int) -> Reading[int]:
    """Write it whatever the display says that it holds: it may show more than it tells."""
    # One that refused the change refuses this too, and is as it should be.
    with suppress(UnsupportedError):
        await display.request(commands.set_parameter(means.parameter.opcode, value))
    reading = await means.parameter.read(display, Priority.COMMAND)
    if means.settled(reading.value) != value:
        raise NotAppliedError("The display kept another value")
    return reading


async def keep_showing(display: Display, means: Means, before: int) -> None:
    """Go on for the rest of the time, once the value has been changed from `before`."""
    # What was on the screen already stands out only by coming and going.
    if not (means.is_faint or before == means.on):
        await asyncio.sleep(SECONDS)
        return
    now = asyncio.get_running_loop().time
    end = now() + SECONDS
    values = cycle((means.other_than(means.other_than(before)), means.other_than(before)))
    while now() < end:
        await asyncio.sleep(_BLINK)
        await display.request(commands.set_parameter(means.parameter.opcode, next(values)))
