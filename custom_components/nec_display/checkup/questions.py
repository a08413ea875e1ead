"""What is safe to read: nothing that acts, carries a PIN, or holds an address or owner's text."""

from collections.abc import Iterator
from typing import Any

from ..protocol import commands
from ..protocol.commands import Command
from ..protocol.families import catalog
from ..protocol.sources import INPUT, INPUT_SOURCES, Chosen, LongCounter, Parameter, Source

# Standby mode, low-power standby and LAN power, each with the value that keeps it within reach.
STANDBY_DEPTH = {0x029A: 1, 0x11EE: 2}
LAN_POWER = {0x10D3: 2}
# A presence sensor's settings.
PRESENCE_SETTINGS = (0x1075, 0x10F0)
_MONITOR_ID = 0x023E

# fmt: off
_SOURCES: tuple[Source[Any], ...] = (
    *catalog.BACKLIGHT, *catalog.CONTRAST, *catalog.COLOR_TEMPERATURE, *catalog.SHARPNESS,
    *catalog.PICTURE_MODE, *catalog.AUTO_BRIGHTNESS, *catalog.GAMMA, *catalog.ASPECT,
    *catalog.SCREEN_MUTE, *INPUT_SOURCES,
    catalog.VOLUME, catalog.MUTE, *catalog.TREBLE, *catalog.BASS, *catalog.BALANCE,
    *catalog.AUDIO_INPUT, *catalog.SURROUND, *catalog.LINE_OUT,
    *catalog.KEY_LOCK, *catalog.IR_LOCK,
    *catalog.POWER_SAVE, catalog.POWER_ON_DELAY, *catalog.OPTION_SLOT_POWER,
    *catalog.HOURS_ON, *catalog.HOURS_TOTAL, *catalog.CARBON_SAVED, *catalog.CARBON_USED,
    *catalog.TEMPERATURES[1], *catalog.FANS[1], *catalog.AMBIENT_LIGHT, *catalog.PRESENCE,
)
_BEYOND_THE_CATALOG = (
    *STANDBY_DEPTH, *LAN_POWER, *PRESENCE_SETTINGS, _MONITOR_ID,
    # Live sockets, quick start, groups, tiling, and ways to show itself
    0x1118, 0x11EA, 0x107F, 0x02D0, 0x02D1, 0x02D2, 0x02D3, 0x02D5, 0x02BE, 0x02EA, 0x1095,
)
# fmt: on


def _opcodes(*sources: Source[Any]) -> Iterator[int]:
    for source in sources:
        match source:
            case Parameter(opcode):
                yield opcode
            # Only the sensor that is chosen now: choosing another would be a write.
            case Chosen(first) | LongCounter(first):
                yield from (first, first + 1)


SUMMER_TIME = Command("CA0100", "CB0100", str)
_ALWAYS: tuple[Command[Any], ...] = (
    commands.READ_POWER,
    commands.READ_MODEL,
    commands.READ_SERIAL_NUMBER,
    commands.READ_SECURE_MODE,
    commands.READ_LAN_MAC,
    commands.READ_MAC,
    commands.READ_FIRMWARE,
    commands.READ_REVISION,
    commands.READ_DIAGNOSIS,
)

# What a sleeping display may answer, and the backlight for what it should not.
IN_STANDBY = (
    *_ALWAYS,
    *map(commands.get_parameter, (_MONITOR_ID, *_opcodes(INPUT, *catalog.BACKLIGHT))),
)
WHEN_ON = (
    *_ALWAYS,
    commands.READ_INPUTS,
    commands.READ_TIMING,
    commands.READ_CLOCK,
    commands.READ_LOCK_SETTINGS,
    commands.READ_POWER_SAVE,
    SUMMER_TIME,
    *map(commands.get_parameter, (*_opcodes(*_SOURCES), *_BEYOND_THE_CATALOG)),
)
