"""Split a table's lines into cells."""

from collections.abc import Iterator
import csv
from itertools import chain
import re

from . import cells

WIDE_GAP, GAP = "  ", " "
_END = "\0"
_DITTOS = {*'"\u201c\u201d\u201e\u2033\u3003', "''", '-"-', "ditto", "idem", "同上"}

# The number of the line that it starts on, and the cells.
type Record = tuple[int, list[str]]


def split(line: str, separator: str) -> list[str]:
    """Return the cells of one line."""
    if separator in (GAP, WIDE_GAP):
        return re.split(f"{separator}+", line.strip())
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def read(lines: list[str], after: int, separator: str, width: int) -> Iterator[Record]:
    """Yield the rows below a heading of `width` columns. A cell in quotes may span lines."""
    numbered = enumerate(lines[after:], after + 1)
    for number, line in numbered:
        if separator in (GAP, WIDE_GAP):
            yield number, split(line, separator)
        elif _quotes_are_dittos(row := line.split(separator), width):
            yield number, row
        else:
            texts = chain([line], (text for _, text in numbered), [_END])
            source = (f"{text}\n" for text in texts)
            try:
                row = next(csv.reader(source, delimiter=separator, skipinitialspace=True))
            except csv.Error:
                raise cells.row_error("open_quote", number, line) from None
            if any(_has_swallowed(cell, separator, width) for cell in row):
                raise cells.row_error("open_quote", number, line)
            yield number, row


def without_dittos(records: list[Record]) -> list[Record]:
    """Return the rows with the value above in place of each ditto mark."""
    filled: list[Record] = []
    above: list[str] = []
    for number, row in records:
        values = [
            cell_of(above, column) if cell.strip().lower() in _DITTOS else cell
            for column, cell in enumerate(row)
        ]
        filled.append((number, values))
        if not cells.is_comment(" ".join(values)):
            above = values
    return filled


def cell_of(row: list[str], column: int | None) -> str:
    """Return a cell, which is empty if the row or the table has no such column."""
    return row[column] if column is not None and column < len(row) else ""


def _quotes_are_dittos(row: list[str], width: int) -> bool:
    quoted = {cell.strip() for cell in row if '"' in cell}
    return len(row) >= width and quoted == {'"'}


def _has_swallowed(cell: str, separator: str, width: int) -> bool:
    """Return whether a stray quotation mark has taken other cells or rows into this cell."""
    if "\n" not in cell:
        return cell.strip(" ").startswith(separator) and cell.strip(" ").endswith(separator)
    if _END in cell:
        return True
    count = cell.count(separator)
    return count > 0 and (count >= width - 1 or bool(cells.HAS_ADDRESS.search(cell)))
