"""Behaviour that the manuals leave open, and in which real displays may differ."""

from dataclasses import dataclass
from typing import Literal


@dataclass
class Quirks:
    """One choice for each behaviour that the manuals leave open."""

    security_in_standby: Literal["busy", "silent", "error", "answers"] = "busy"
    # What a two-mode display does with mode 02 or 03.
    missing_mode: Literal["error", "busy", "silent", "clamp", "ignore"] = "error"
    unknown_command: Literal["busy", "silent"] = "busy"
    # In standby, all but the two power commands are treated as unknown.
    only_power_in_standby: bool = False
    enable_write_stores_pin: bool = False
    # After this many wrong PINs the display refuses the right PIN too, until power is cut.
    lockout_after: int | None = None
    # The modes in which the display starts at the PIN prompt.
    prompts_at_start: tuple[int, ...] = (1, 3)
    misspells_mode_reply: bool = False
    plain_text_names: bool = False
    lower_case_replies: bool = False
    leaves_network_in_standby: bool = False
    # As a P461 does: HDMI reads as 11 but is set with 04.
    old_hdmi_code: bool = False
    answers_lock_write_with_cb32: bool = False
    # What 0060 reads while an input shows that only 1106 can choose.
    input_beyond_0060: Literal["true", "hdmi_1", "error"] = "hdmi_1"
    # As one owner says of an M551: the input changes, and no reply comes.
    silent_input_change: bool = False
    # What keeps a tile's position within its wall: see tiles.py.
    tile_position: Literal["free", "refuses", "clamps", "resets"] = "refuses"
    volume_unmutes: bool = False
    reset_clears_mode: bool = False
    # The M/ME xx1 manual spells out only the delay of power save.
    hides_power_save_mode: bool = False
    # As the X-UHD manual draws it: the firmware reply has the ID before the controller's.
    swaps_firmware_header: bool = False
