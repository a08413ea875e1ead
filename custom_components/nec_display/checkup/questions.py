"""What is safe to read: nothing that acts, carries a PIN, or holds an address or owner's text."""

from typing import Any

from ..protocol import commands
from ..protocol.commands import Command

# fmt: off
_OPCODES = (
    # Picture and input
    0x0010, 0x0012, 0x0054, 0x008C, 0x021A, 0x022D, 0x0268, 0x0270, 0x10B6, 0x0060, 0x1106, 0x1118,
    # Sound
    0x0062, 0x008D, 0x008F, 0x0091, 0x0093, 0x022E, 0x0234, 0x1081,
    # Key and IR locks
    0x00FB, 0x023F, 0x10D4, 0x116A,
    # Power and standby
    0x00E1, 0x029A, 0x02D8, 0x1041, 0x10D3, 0x11EA, 0x11EE,
    # Counters
    0x00FA, 0x00FF, 0x11FA, 0x11FB, 0x11FE, 0x11FF, 0x1011, 0x1027,
    # Sensors. Choosing another temperature sensor or fan would be a write.
    0x0278, 0x0279, 0x027A, 0x027B, 0x02B4, 0x02B5, 0x1075, 0x1076, 0x10F0, 0x114C,
    # Monitor ID, groups, tiling, and ways to show itself
    0x023E, 0x107F, 0x02D3, 0x02BE, 0x02EA, 0x1095,
)
# fmt: on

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
IN_STANDBY = (*_ALWAYS, *map(commands.get_parameter, (0x0060, 0x023E, 0x0010)))
WHEN_ON = (
    *_ALWAYS,
    commands.READ_INPUTS,
    commands.READ_TIMING,
    commands.READ_CLOCK,
    commands.READ_LOCK_SETTINGS,
    # Power save, and the summer time rule.
    Command("CA0B00", "CB0B00", str),
    Command("CA0100", "CB0100", str),
    *map(commands.get_parameter, _OPCODES),
)
