"""What each family's manual says it can do, and the points that no manual settles."""

from dataclasses import dataclass, field
from typing import Literal

# Op code: (first value, maximum).
type Parameters = dict[int, tuple[int, int]]

_BASIC: Parameters = {
    0x0010: (70, 100),
    0x0012: (50, 100),
    0x0054: (0x27, 0x4A),
    0x0060: (0x11, 0x88),
    0x0062: (20, 100),
    0x008C: (12, 24),
    0x008D: (2, 2),
    0x008F: (6, 12),
    0x0091: (6, 12),
    0x0093: (30, 60),
    0x00E1: (1, 1),
    0x00FA: (9000, 0xFFFF),
    0x00FF: (5000, 0xFFFF),
    0x021A: (4, 9),
    0x022D: (0, 1),
    0x022E: (4, 7),
    0x0234: (1, 3),
    0x0268: (4, 8),
    0x0270: (2, 7),
    0x10B6: (2, 2),
}
_EXTRAS: Parameters = {
    0x02B5: (120, 255),
    0x1011: (12, 0xFFFF),
    0x1027: (340, 0xFFFF),
    0x1041: (1, 3),
    0x1076: (40, 255),
    0x1081: (1, 2),
}
_OLD_LOCKS: Parameters = {0x00FB: (0, 1), 0x023F: (1, 4)}
_LOCKS: Parameters = {0x116A: (1, 3), 0x10D4: (1, 3)}
_MINUTES: Parameters = {
    0x11FA: (0x40, 0xFFFF),
    0x11FB: (0x1238, 0xFFFF),
    0x11FE: (0x20, 0xFFFF),
    0x11FF: (0x001C, 0xFFFF),
}


@dataclass(frozen=True)
class Family:
    """A series of displays."""

    model: str
    # Beyond the commands that every family has.
    commands: frozenset[str]
    parameters: Parameters = field(hash=False)
    highest_mode: int
    needs_gap: bool
    inputs: tuple[int, ...] = (0x01, 0x03, 0x0F, 0x11)
    temperature_sensors: int = 2
    fans: int = 0


FAMILIES = {
    "P401": Family(
        "P401", frozenset(), _BASIC | _OLD_LOCKS, highest_mode=1, needs_gap=True, fans=1
    ),
    "C431": Family(
        "C431",
        frozenset({"CA0C02", "CA0C01", "C22A02", "CA02", "CA0F00"}),
        _BASIC | _LOCKS,
        highest_mode=1,
        needs_gap=False,
        inputs=(0x01, 0x0F, 0x11, 0x12, 0x82, 0x87),
        temperature_sensors=1,
    ),
    "X-UHD": Family(
        "X551UHD",
        frozenset({"CA0C02", "CA0C01", "C22A02", "CA02"}),
        _BASIC | _EXTRAS | _OLD_LOCKS,
        highest_mode=3,
        needs_gap=False,
        inputs=(0x03, 0x0D, 0x0F, 0x11, 0x12, 0x82, 0x83),
        temperature_sensors=3,
        fans=2,
    ),
    "M551": Family(
        "M551",
        frozenset({"C22000", "CA02", "CA32", "CA33"}),
        _BASIC | _MINUTES,
        highest_mode=3,
        needs_gap=True,
        inputs=(0x01, 0x0F, 0x11, 0x12, 0x88),
    ),
    "M751": Family(
        "M751",
        frozenset({"CA0C02", "C22000", "C03F", "CA0F00", "CA32", "CA33"}),
        _BASIC | _EXTRAS | _MINUTES,
        highest_mode=3,
        needs_gap=False,
        inputs=(0x0D, 0x0F, 0x10, 0x11, 0x12, 0x88),
        temperature_sensors=3,
        fans=1,
    ),
    # From summaries of its manual. Bit 2 of its mode guards the administrator settings.
    "MExx2": Family(
        "ME552",
        frozenset({"CA0C02", "C22000", "C03F", "CA32", "CA33"}),
        _BASIC | _MINUTES,
        highest_mode=7,
        needs_gap=False,
        inputs=(0x11, 0x12, 0x82, 0x87, 0x89),
    ),
}


@dataclass
class Quirks:
    """One reading of each unconfirmed point."""

    security_in_standby: Literal["busy", "silent", "error", "answers"] = "busy"
    # What a two-mode display does with mode 02 or 03.
    missing_mode: Literal["error", "busy", "silent", "clamp", "ignore"] = "error"
    unknown_command: Literal["busy", "silent"] = "busy"
    # In standby, all but the two power commands are treated as unknown.
    only_power_in_standby: bool = False
    enable_write_stores_pin: bool = False
    # After this many wrong PINs it refuses the right one too, until power is cut.
    lockout_after: int | None = None
    # The modes in which it starts at the PIN prompt.
    prompts_at_start: tuple[int, ...] = (1, 3)
    misspells_mode_reply: bool = False
    plain_text_names: bool = False
    lower_case_replies: bool = False
    leaves_network_in_standby: bool = False
    # As a P461 does: HDMI reads as 11 but is set with 04.
    old_hdmi_code: bool = False
    answers_lock_write_with_cb32: bool = False
