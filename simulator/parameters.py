"""A simulated display's answers to get and set parameter."""

from .display import ON, SimulatedDisplay

INPUT = 0x0060

_MONITOR_ID = 0x023E
_TEMPERATURE, _FAN = 0x0278, 0x027A


def answer(display: SimulatedDisplay, kind: str, text: str) -> str:
    """Answer a request of type C or E."""
    if len(text) != (4 if kind == "C" else 8):
        return "BE"
    opcode = int(text[:4], 16)
    if display.power != ON and (kind == "E" or opcode not in (INPUT, _MONITOR_ID)):
        return "BE"
    if (reading := _get(display, opcode)) is None:
        return f"01{opcode:04X}0000000000"
    value, maximum = reading
    if kind == "E":
        value = int(text[4:], 16)
        if value <= maximum and opcode not in display.ignored_opcodes:
            _set(display, opcode, value)
    return f"00{opcode:04X}00{maximum:04X}{value:04X}"


def _get(display: SimulatedDisplay, opcode: int) -> tuple[int, int] | None:
    half_degrees = [round(degrees * 2) & 0xFFFF for degrees in display.temperatures]
    for chooser, values in ((_TEMPERATURE, half_degrees), (_FAN, display.fans)):
        if values and opcode == chooser:
            return display.chosen[chooser], len(values)
        if values and opcode == chooser + 1:
            return values[display.chosen[chooser] - 1], 0xFFFF
    if opcode == _MONITOR_ID:
        return display.monitor_id, 100
    if opcode in display.parameters:
        return display.parameters[opcode], display.family.parameters[opcode][1]
    return None


def _set(display: SimulatedDisplay, opcode: int, value: int) -> None:
    if opcode in display.chosen:
        display.chosen[opcode] = max(value, 1)
        return
    if opcode == INPUT:
        if display.quirks.old_hdmi_code:
            value = {0x04: 0x11, 0x11: 0}.get(value, value)
        if value not in display.family.inputs:
            return
    if opcode in display.parameters:
        display.parameters[opcode] = value
