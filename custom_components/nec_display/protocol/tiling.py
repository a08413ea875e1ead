"""The writes that put a display in its place in a video wall, or take it out."""

from collections.abc import Mapping
from typing import NamedTuple

from .errors import UnsupportedError
from .families import Family
from .families.catalog import BEZEL, COLUMNS, COMPENSATED, POSITION, ROWS, TILED, TILING
from .models import Reading
from .sources import Parameter

type Held = Mapping[Parameter, Reading[int]]
# A setting with the value to write, followed by any others that it may read back as.
type Write = tuple[Parameter, tuple[int, ...]]


class Tile(NamedTuple):
    """A place in a wall. Positions count from 1 at the top left, row by row."""

    columns: int
    rows: int
    position: int
    # None leaves it as it is.
    compensated: bool | None = None


def settings_for(tile: Tile | None) -> tuple[Parameter, ...]:
    """Return what `writes_for` has to know."""
    if tile is None:
        return (TILING,)
    return (TILING, COLUMNS, ROWS, POSITION, *(() if tile.compensated is None else (BEZEL,)))


def writes_for(tile: Tile | None, held: Held, family: Family) -> list[Write]:
    """Return what makes a display this tile, or none. It is empty if the display is so."""
    tiling = held[TILING]
    if tile is None:
        return [] if tiling.value in TILED.off else [(TILING, ways_off(family, tiling.maximum))]
    # The matrix goes on last, so that a failure on the way leaves a whole picture whole.
    switches = [(TILING, TILED.on)]
    if tile.compensated is not None:
        switches.insert(0, (BEZEL, COMPENSATED.on if tile.compensated else COMPENSATED.off))
    return _moves(tile, held) + [(s, right) for s, right in switches if held[s].value not in right]


def ways_off(family: Family, maximum: int) -> tuple[int, ...]:
    """Return the values that end the matrix, with the one to write first."""
    # A value that can only be set may not count towards the maximum.
    takes_frameless = family.draws_tile_frame or maximum >= TILED.off[0]
    return TILED.off if takes_frameless else TILED.off[::-1]


def _moves(tile: Tile, held: Held) -> list[Write]:
    """Keep the position within the wall at each step, since a display may insist on that."""
    sides = {COLUMNS: tile.columns, ROWS: tile.rows}
    if any(0 < held[side].maximum < length for side, length in sides.items()):
        raise UnsupportedError("The wall is larger than the display allows")
    growing_first = sorted(sides, key=lambda side: sides[side] < held[side].value)
    resize: list[Write] = [(s, (sides[s],)) for s in growing_first if sides[s] != held[s].value]
    place: list[Write] = [(POSITION, (tile.position,))]
    if not resize:
        return [] if held[POSITION].value == tile.position else place
    is_outside = held[POSITION].value > tile.columns * tile.rows
    # A new size may move the position, so that comes last in any case.
    return (place if is_outside else []) + resize + place
