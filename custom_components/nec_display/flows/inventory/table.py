"""Read a table that has a heading."""

from collections.abc import Iterator
import csv
import re

from ...protocol import MONITOR_IDS
from ..addresses import DOTTED
from . import cells
from .headings import Heading, Role
from .rows import Inventory

_SEPARATORS = "\t;,|\uff1b\uff0c、"
_WIDE_GAP, _GAP = "  ", " "
_HAS_ADDRESS = re.compile(rf"{DOTTED}|::")
_END = "\0"

type _Record = tuple[int, list[str]]


def find_heading(lines: list[tuple[int, str]]) -> tuple[int, Heading | None]:
    """Return the first sure heading, or else the likeliest one above the first address."""
    best: tuple[int, Heading | None] = (0, None)
    best_score, above_addresses = (False, 0, False), True
    for index, (number, line) in enumerate(lines):
        if _HAS_ADDRESS.search(line):
            above_addresses &= cells.is_comment(line)
            continue
        for heading in _readings(number, line):
            in_place = above_addresses or not heading.is_remark
            if heading.is_sure and heading.separator != _GAP and in_place:
                return index, heading
            has_address = Role.ADDRESS in heading.roles
            score = (has_address, len(heading.roles), "displays" not in heading.kinds)
            fits = has_address or len(heading.roles) > 1 or heading.is_only(Role.FOREIGN)
            if fits and score > best_score and above_addresses and not heading.is_remark:
                best, best_score = (index, heading), score
    return best


def read(heading: Heading, lines: list[str], inventory: Inventory) -> None:
    """Add the rows below a heading. A further heading starts a further table."""
    inventory.is_table = True
    records: list[_Record] = []
    for number, row in _records(lines, heading.line, heading.separator):
        text = " ".join(row)
        if cells.is_blank(text):
            continue
        other = Heading(number, heading.separator, [] if _HAS_ADDRESS.search(text) else row)
        if other.is_sure and not other.is_remark:
            _Columns(heading, records).read(inventory)
            heading, records = other, []
        else:
            records.append((number, row))
    _Columns(heading, records).read(inventory)


def _readings(number: int, line: str) -> Iterator[Heading]:
    """Yield the line as a heading, by each separator that it may have."""
    separators = [each for each in _SEPARATORS if each in line]
    if not separators and _WIDE_GAP in line.strip():
        separators = [_WIDE_GAP]
    for separator in separators or ["\t"]:
        heading = Heading(number, separator, _split(line, separator))
        yield heading
    # "Display IP" is one title, and "Name IP" is two.
    if not separators and heading.kinds[:1] in ([None], ["some IP"], ["some host"]):
        heading = Heading(number, _GAP, line.split())
        if heading.is_sure and len(set(heading.roles)) == len(heading.titles):
            yield heading


def _split(line: str, separator: str) -> list[str]:
    if separator in (_GAP, _WIDE_GAP):
        return re.split(f"{separator}+", line.strip())
    return line.split(separator) if '"' not in line else _first_record(line, separator)


def _first_record(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _records(lines: list[str], after: int, separator: str) -> Iterator[_Record]:
    """Yield the rows with their line numbers. A cell in quotes may span lines."""
    if separator in (_GAP, _WIDE_GAP):
        for number, line in enumerate(lines[after:], after + 1):
            yield number, _split(line, separator)
        return
    source = (f"{line}\n" for line in (*lines[after:], _END))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    while (number := after + reader.line_num + 1) <= len(lines):
        try:
            row = next(reader)
        except csv.Error:
            raise cells.row_error("open_quote", number, lines[number - 1]) from None
        # A stray quotation mark takes the rows below it into its cell.
        tails = (cell.partition("\n")[2] for cell in row)
        if any(_END in tail or (separator in tail and _HAS_ADDRESS.search(tail)) for tail in tails):
            raise cells.row_error("open_quote", number, lines[number - 1])
        yield number, row


class _Columns:
    """The rows under one heading."""

    def __init__(self, heading: Heading, records: list[_Record]) -> None:
        self._heading = heading
        self._records = records
        self._at: dict[Role, int | None] = {
            role: heading.column(role) for role in Role if role is not Role.FOREIGN
        }
        if self._at[Role.ADDRESS] is None:
            titles = ", ".join(filter(None, map(str.strip, heading.titles)))
            raise cells.row_error("no_address_column", heading.line, titles)
        hosts = (n for n, kind in enumerate(heading.kinds) if kind in ("own host", "host"))
        self._host = next(hosts, None)
        self._id_is_sure = "own ID" in heading.kinds
        ids = (_cell(row, self._at[Role.MONITOR_ID]) for _, row in records)
        if not self._id_is_sure and any(
            not (cells.is_nothing(cell) or cells.number(cell, MONITOR_IDS[-1])) for cell in ids
        ):
            self._at[Role.MONITOR_ID] = None

    def read(self, inventory: Inventory) -> None:
        for number, row in self._records:
            text = ", ".join(filter(None, map(str.strip, row)))
            if not (items := self._addresses(row, text)):
                inventory.leave_out(number, text)
                continue
            width, is_spaced = len(self._heading.titles), self._heading.separator.startswith(_GAP)
            if "".join(row[width:]).strip() or (is_spaced and len(row) != width):
                raise cells.row_error("uneven_row", number, text)
            if len(items) > 1 and not all(map(cells.is_surely_address, items)):
                raise cells.row_error("invalid_list_item", number, " ".join(items))
            inventory.add(
                number,
                items,
                port=self._number(number, row, Role.PORT, 0xFFFF),
                monitor_id=self._number(number, row, Role.MONITOR_ID, MONITOR_IDS[-1]),
                id_is_sure=self._id_is_sure,
                name=cells.label(_cell(row, self._at[Role.NAME])),
                area=cells.label(_cell(row, self._at[Role.AREA])),
            )

    def _addresses(self, row: list[str], text: str) -> list[str]:
        """Return nothing for a remark, a subheading or a display that has no address yet."""
        is_numbered = self._heading.titles[0].strip() == "#" and re.match(r"#\d", text)
        if cells.is_comment(text) and not is_numbered:
            return []
        for column in (self._at[Role.ADDRESS], self._host):
            if not cells.is_nothing(cell := _cell(row, column)):
                items = cells.items(cell)
                stands_alone = cell.strip() == text and column != self._host
                return (
                    [] if stands_alone and not any(map(cells.is_surely_address, items)) else items
                )
        return []

    def _number(self, line: int, row: list[str], role: Role, highest: int) -> int | None:
        if cells.is_nothing(cell := _cell(row, self._at[role])):
            return None
        if value := cells.number(cell, highest):
            return value
        raise cells.row_error("row_port" if role is Role.PORT else "row_monitor_id", line, cell)


def _cell(row: list[str], column: int | None) -> str:
    return row[column] if column is not None and column < len(row) else ""
