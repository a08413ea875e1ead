"""What a simulated display does with a tile matrix setting.

No manual says what happens when the position and the size disagree. By its quirk a display
lets them, refuses the write, clamps the position, or goes to the top left at each new size.
"""

from .display import SimulatedDisplay

_COLUMNS, _ROWS, _POSITION, _MATRIX, _BEZEL = 0x02D0, 0x02D1, 0x02D2, 0x02D3, 0x02D5
OPCODES = (_COLUMNS, _ROWS, _POSITION, _MATRIX, _BEZEL)
_OFF, _OFF_WITHOUT_FRAME = 1, 3


def store(display: SimulatedDisplay, opcode: int, value: int) -> None:
    """Take a value that is not above the op code's maximum. All of them count from 1."""
    if not value:
        return
    if opcode == _MATRIX and display.family.draws_tile_frame:
        display.shows_tile_frame = value == _OFF
        value = _OFF if value == _OFF_WITHOUT_FRAME else value
    new = display.parameters | {opcode: value}
    last, rule = new[_COLUMNS] * new[_ROWS], display.quirks.tile_position
    if rule == "resets" and opcode in (_COLUMNS, _ROWS):
        new[_POSITION] = 1
    elif rule == "clamps":
        new[_POSITION] = min(new[_POSITION], last)
    if rule == "free" or new[_POSITION] <= last:
        display.parameters.update(new)
