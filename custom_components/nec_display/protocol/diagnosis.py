"""What the self-diagnosis codes mean."""

NO_SIGNAL = 0xB0

_NAMES = {
    **dict.fromkeys((0x70, 0x71), "standby_power"),
    0x72: "panel_power",
    **dict.fromkeys(range(0x73, 0x78), "main_power"),
    0x78: "inverter_or_option_power",
    0x80: "fan_1",
    0x81: "fan_2",
    0x82: "fan_3",
    0x83: "compute_module_fan",
    **dict.fromkeys((0x90, 0x91), "backlight"),
    0xA0: "overheated_shut_down",
    0xA1: "overheated_dimmed",
    0xA2: "temperature_limit_reached",
    NO_SIGNAL: "no_signal",
    0xC0: "option_board",
    0xD0: "proof_of_play_log_full",
    0xD1: "clock",
    **dict.fromkeys(range(0xE0, 0xE9), "electronics"),
    0xEB: "wrong_orientation",
    0xEC: "impact",
}


def describe(code: int) -> str:
    """Return a stable name for a code."""
    return _NAMES.get(code, f"unknown_{code:02x}")
