"""Read the rows under one heading."""

from ...protocol import MONITOR_IDS
from . import cells
from .headings import Heading, Role
from .records import GAP, Record, cell_of, without_dittos
from .rows import Inventory

_HIGHEST_PORT = 0xFFFF
_TELNET = 23
# A switch has fewer sockets than this, and a stack of them numbers its own in hundreds.
_SWITCH_PORTS, _STACK_PORTS = 100, 1000


class Columns:
    """Decides which columns to believe, by their titles and by what they hold."""

    def __init__(self, heading: Heading, records: list[Record]) -> None:
        """Refuse a heading that has no address, or two columns for one thing."""
        self._heading = heading
        self._records = without_dittos(records)
        self._at: dict[Role, int | None] = {
            role: heading.column(role) for role in Role if role is not Role.FOREIGN
        }
        if self._at[Role.ADDRESS] is None:
            titles = ", ".join(filter(None, map(str.strip, heading.titles)))
            raise cells.row_error("no_address_column", heading.line, titles)
        hosts = (n for n, kind in enumerate(heading.kinds) if kind in ("own host", "host"))
        self._host = next(hosts, None)
        self._displays = [row for _, row in self._records if self._addresses(row)]
        if self._kind(Role.PORT) == "port" and self._ports_are_sockets():
            self._at[Role.PORT] = None
        if self._kind(Role.MONITOR_ID) == "ID" and self._ids_are_something_else():
            self._at[Role.MONITOR_ID] = None

    def read(self, inventory: Inventory) -> None:
        """Add the displays, and note the lines and columns that gave nothing."""
        used = {*self._at.values(), self._host}
        titles = (title.strip() for n, title in enumerate(self._heading.titles) if n not in used)
        inventory.ignored_columns += filter(None, titles)
        for number, row in self._records:
            if not (items := self._addresses(row)):
                inventory.leave_out(number, _text(row))
                continue
            width, is_spaced = len(self._heading.titles), self._heading.separator.startswith(GAP)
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
                name=cells.label(cell_of(row, self._at[Role.NAME])),
                area=cells.label(cell_of(row, self._at[Role.AREA])),
            )

    def _kind(self, role: Role) -> str | None:
        column = self._at[role]
        return None if column is None else self._heading.kinds[column]

    def _numbers(self, role: Role, highest: int) -> list[int]:
        """Return the values in a column, with 0 for each that is no number in range."""
        column = (cell_of(row, self._at[role]) for row in self._displays)
        return [cells.number(cell, highest) or 0 for cell in column if not cells.is_nothing(cell)]

    def _ports_are_sockets(self) -> bool:
        ports = set(self._numbers(Role.PORT, _HIGHEST_PORT))
        if self._heading.has_switch:
            return any(port < _STACK_PORTS for port in ports)
        return bool(ports - {_TELNET}) and all(0 < port < _SWITCH_PORTS for port in ports)

    def _ids_are_something_else(self) -> bool:
        """Return whether they are asset numbers, or count rows that each have their own wire."""
        ids = self._numbers(Role.MONITOR_ID, MONITOR_IDS[-1])
        port = self._at[Role.PORT]
        wires = {(*self._addresses(row), cell_of(row, port).strip()) for row in self._displays}
        counts = len(ids) > 1 and ids == list(range(1, len(ids) + 1))
        return 0 in ids or (counts and len(wires) == len(self._displays))

    def _addresses(self, row: list[str]) -> list[str]:
        """Return nothing for a remark, a subheading or a display that has no address yet."""
        text = _text(row)
        if cells.is_comment(text) and not cells.is_numbered(text):
            return []
        for column in (self._at[Role.ADDRESS], self._host):
            if not cells.is_nothing(cell := cell_of(row, column)):
                items = cells.items(cell)
                stands_alone = cell.strip() == text and column != self._host
                return (
                    [] if stands_alone and not any(map(cells.is_surely_address, items)) else items
                )
        return []

    def _number(self, line: int, row: list[str], role: Role, highest: int) -> int | None:
        if cells.is_nothing(cell := cell_of(row, self._at[role])):
            return None
        if value := cells.number(cell, highest):
            return value
        raise cells.row_error("row_port" if role is Role.PORT else "row_monitor_id", line, cell)


def _text(row: list[str]) -> str:
    return ", ".join(filter(None, map(str.strip, row)))
