"""Read a pasted table that has a heading: find the heading, split the rows, read the columns."""

from collections.abc import Iterator
import csv
from itertools import chain
import re

from ...protocol import MONITOR_IDS
from . import cells
from .cells import HAS_ADDRESS
from .headings import Heading, Role
from .rows import Inventory

_SEPARATORS = "\t;,|\uff1b\uff0c、"

# The separators of a table that is laid out with spaces: two or more spaces, or one or more.
WIDE_GAP, GAP = "  ", " "
# The CSV reader gets this after the last line. If it ends up in a cell, a quote was never closed.
_END = "\0"

_HIGHEST_PORT = 0xFFFF
# The telnet port is the one number below 100 that is taken for a TCP port.
_TELNET = 23
# A column titled "Port" may hold the sockets of a network switch, not TCP ports. Those are numbered
# below 100 on a single switch, and in hundreds on a stack of switches.
_SWITCH_PORTS, _STACK_PORTS = 100, 1000

# A row of a table: the number of the line on which it starts, and its cells.
type TableRow = tuple[int, list[str]]


def find_heading(lines: list[tuple[int, str]]) -> tuple[int, Heading | None]:
    """Return the heading, if there is one, and its index in `lines`.

    The first line that is certainly a heading wins. Otherwise the likeliest line above the first
    address is taken.
    """
    best: tuple[int, Heading | None] = (0, None)
    best_score, above_addresses = (False, 0, False), True
    for index, (number, line) in enumerate(lines):
        if HAS_ADDRESS.search(line):
            above_addresses &= cells.is_comment(line)
            continue
        for heading in _candidate_headings(number, line):
            # A heading that is commented out counts only above the first address.
            may_count = above_addresses or not heading.is_comment
            # Splitting at single spaces is a guess, so such a heading has to win on its score.
            if heading.is_sure and heading.separator != GAP and may_count:
                return index, heading
            has_address = Role.ADDRESS in heading.roles
            score = (has_address, len(heading.roles), "displays" not in heading.kinds)
            # A lone title such as "Gateway" counts as a heading too, so that the addresses below it
            # are refused and not added as displays.
            may_be_heading = has_address or len(heading.roles) > 1 or heading.is_only(Role.FOREIGN)
            if may_be_heading and score > best_score and above_addresses and not heading.is_comment:
                best, best_score = (index, heading), score
    return best


def read(heading: Heading, lines: list[str], inventory: Inventory) -> None:
    """Add the rows below a heading. A further heading starts a further table."""
    inventory.is_table = True
    rows: list[TableRow] = []
    for number, row in read_records(lines, heading.line, heading.separator, len(heading.titles)):
        text = " ".join(row)
        if cells.is_blank(text):
            continue
        other = Heading(number, heading.separator, [] if HAS_ADDRESS.search(text) else row)
        if other.is_sure and not other.is_comment:
            Columns(heading, rows).read(inventory)
            heading, rows = other, []
        else:
            rows.append((number, row))
    Columns(heading, rows).read(inventory)


class Columns:
    """One table's rows, with the column to read for each role, chosen by title and content."""

    def __init__(self, heading: Heading, records: list[TableRow]) -> None:
        """Choose the columns. Raise a form error if none has addresses, or two tie for a role."""
        self._heading = heading
        self._records = without_dittos(records)
        self._column_of: dict[Role, int | None] = {
            role: heading.column(role) for role in Role if role is not Role.FOREIGN
        }
        if self._column_of[Role.ADDRESS] is None:
            titles = ", ".join(filter(None, map(str.strip, heading.titles)))
            raise cells.row_error("no_address_column", heading.line, titles)
        # The host name column is the fallback for a row whose address cell is empty.
        hosts = (n for n, kind in enumerate(heading.kinds) if kind in ("own host", "host"))
        self._host_column = next(hosts, None)
        self._display_rows = [row for _, row in self._records if self._addresses(row)]
        if self._kind(Role.PORT) == "port" and self._ports_are_sockets():
            self._column_of[Role.PORT] = None
        if self._kind(Role.MONITOR_ID) == "ID" and self._ids_are_something_else():
            self._column_of[Role.MONITOR_ID] = None

    def read(self, inventory: Inventory) -> None:
        """Add the displays to the inventory, and note the lines and columns that are unused."""
        used = {*self._column_of.values(), self._host_column}
        titles = (title.strip() for n, title in enumerate(self._heading.titles) if n not in used)
        inventory.ignored_columns += filter(None, titles)
        for number, row in self._records:
            if not (items := self._addresses(row)):
                inventory.leave_out(number, _text(row))
                continue
            width, is_spaced = len(self._heading.titles), self._heading.separator.startswith(GAP)
            # Between spaces an empty cell cannot be seen, so a short row may have shifted cells.
            if "".join(row[width:]).strip() or (is_spaced and len(row) != width):
                raise cells.row_error("uneven_row", number, _text(row))
            if len(items) > 1 and not all(map(cells.is_surely_address, items)):
                raise cells.row_error("invalid_list_item", number, " ".join(items))
            inventory.add(
                number,
                items,
                port=self._number(number, row, Role.PORT, _HIGHEST_PORT),
                monitor_id=self._number(number, row, Role.MONITOR_ID, MONITOR_IDS[-1]),
                id_is_sure=self._kind(Role.MONITOR_ID) != "ID",
                name=cells.label(cell_of(row, self._column_of[Role.NAME])),
                area=cells.label(cell_of(row, self._column_of[Role.AREA])),
            )

    def _kind(self, role: Role) -> str | None:
        column = self._column_of[role]
        return None if column is None else self._heading.kinds[column]

    def _numbers(self, role: Role, highest: int) -> list[int]:
        """Return the values in a column, with 0 for each that is no number in range."""
        column = (cell_of(row, self._column_of[role]) for row in self._display_rows)
        return [cells.number(cell, highest) or 0 for cell in column if not cells.is_nothing(cell)]

    def _ports_are_sockets(self) -> bool:
        """Return whether the "Port" column holds the sockets of a network switch."""
        ports = set(self._numbers(Role.PORT, _HIGHEST_PORT))
        if self._heading.has_switch:
            return any(port < _STACK_PORTS for port in ports)
        return bool(ports - {_TELNET}) and all(0 < port < _SWITCH_PORTS for port in ports)

    def _ids_are_something_else(self) -> bool:
        """Return whether the "ID" column holds asset or row numbers, and not monitor IDs.

        IDs that run 1, 2, 3 are taken for row numbers only if no two rows share an address.
        """
        ids = self._numbers(Role.MONITOR_ID, MONITOR_IDS[-1])
        port = self._column_of[Role.PORT]
        wires = {(*self._addresses(row), cell_of(row, port).strip()) for row in self._display_rows}
        counts_up = len(ids) > 1 and ids == list(range(1, len(ids) + 1))
        return 0 in ids or (counts_up and len(wires) == len(self._display_rows))

    def _addresses(self, row: list[str]) -> list[str]:
        """Return a row's addresses. A comment, a subheading or an unfilled row has none."""
        text = _text(row)
        if cells.is_comment(text) and not cells.is_numbered(text):
            return []
        for column in (self._column_of[Role.ADDRESS], self._host_column):
            if not cells.is_nothing(cell := cell_of(row, column)):
                items = cells.items(cell)
                # A row's only filled cell is a subheading, unless it is clearly an address or is in
                # the host name column, where a bare word is expected.
                stands_alone = cell.strip() == text and column != self._host_column
                return (
                    [] if stands_alone and not any(map(cells.is_surely_address, items)) else items
                )
        return []

    def _number(self, line: int, row: list[str], role: Role, highest: int) -> int | None:
        if cells.is_nothing(cell := cell_of(row, self._column_of[role])):
            return None
        if value := cells.number(cell, highest):
            return value
        raise cells.row_error("row_port" if role is Role.PORT else "row_monitor_id", line, cell)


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


def read_records(lines: list[str], after: int, separator: str, width: int) -> Iterator[TableRow]:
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
            if any(_has_merged_cells(cell, separator, width) for cell in row):
                raise cells.row_error("open_quote", number, line)
            yield number, row


def without_dittos(records: list[TableRow]) -> list[TableRow]:
    """Return the rows with the value above in place of each ditto mark."""
    filled: list[TableRow] = []
    above: list[str] = []
    for number, row in records:
        values = [
            cell_of(above, column) if cells.is_ditto(cell) else cell
            for column, cell in enumerate(row)
        ]
        filled.append((number, values))
        if not cells.is_comment(" ".join(values)):
            above = values
    return filled


def cell_of(row: list[str], column: int | None) -> str:
    """Return a cell, which is empty if the row or the table has no such column."""
    return row[column] if column is not None and column < len(row) else ""


def _candidate_headings(number: int, line: str) -> Iterator[Heading]:
    """Yield the line as a heading, once for each separator that it may use."""
    separators = [each for each in _SEPARATORS if each in line]
    if not separators and WIDE_GAP in line.strip():
        separators = [WIDE_GAP]
    for separator in separators or ["\t"]:
        heading = Heading(number, separator, split(line, separator))
        yield heading
    # Also try single spaces as the separator, unless the whole line is a well-known title.
    # "Display IP" is one title, but "Name IP" is two.
    if not separators and heading.kinds[:1] in ([None], ["some IP"], ["some host"]):
        heading = Heading(number, GAP, line.split())
        # Each word must be a known title, and no two may have the same role.
        if heading.is_sure and len(set(heading.roles)) == len(heading.titles):
            yield heading


def _text(row: list[str]) -> str:
    return ", ".join(filter(None, map(str.strip, row)))


def _quotes_are_dittos(row: list[str], width: int) -> bool:
    """Return whether the row is complete, and each quotation mark is alone in its cell."""
    quoted = {cell.strip() for cell in row if '"' in cell}
    return len(row) >= width and quoted == {'"'}


def _has_merged_cells(cell: str, separator: str, width: int) -> bool:
    """Return whether a stray quotation mark has merged other cells or rows into this cell."""
    # Two stray marks on one line, as in `a,",b,",c`, give a cell such as `,b,`.
    if "\n" not in cell:
        return cell.strip(" ").startswith(separator) and cell.strip(" ").endswith(separator)
    if _END in cell:
        return True
    # A cell may really span lines. It has swallowed a row if it holds a whole row's separators, or
    # a separator and an address.
    count = cell.count(separator)
    return count > 0 and (count >= width - 1 or bool(cells.HAS_ADDRESS.search(cell)))
