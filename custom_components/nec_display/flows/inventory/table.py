"""Read a table that has a heading."""

from collections.abc import Iterator

from . import cells, records
from .cells import HAS_ADDRESS
from .columns import Columns
from .headings import Heading, Role
from .records import GAP, WIDE_GAP, Record
from .rows import Inventory

_SEPARATORS = "\t;,|\uff1b\uff0c、"


def find_heading(lines: list[tuple[int, str]]) -> tuple[int, Heading | None]:
    """Return the first sure heading, or else the likeliest one above the first address."""
    best: tuple[int, Heading | None] = (0, None)
    best_score, above_addresses = (False, 0, False), True
    for index, (number, line) in enumerate(lines):
        if HAS_ADDRESS.search(line):
            above_addresses &= cells.is_comment(line)
            continue
        for heading in _readings(number, line):
            in_place = above_addresses or not heading.is_remark
            if heading.is_sure and heading.separator != GAP and in_place:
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
    rows: list[Record] = []
    for number, row in records.read(lines, heading.line, heading.separator, len(heading.titles)):
        text = " ".join(row)
        if cells.is_blank(text):
            continue
        other = Heading(number, heading.separator, [] if HAS_ADDRESS.search(text) else row)
        if other.is_sure and not other.is_remark:
            Columns(heading, rows).read(inventory)
            heading, rows = other, []
        else:
            rows.append((number, row))
    Columns(heading, rows).read(inventory)


def _readings(number: int, line: str) -> Iterator[Heading]:
    """Yield the line as a heading, by each separator that it may have."""
    separators = [each for each in _SEPARATORS if each in line]
    if not separators and WIDE_GAP in line.strip():
        separators = [WIDE_GAP]
    for separator in separators or ["\t"]:
        heading = Heading(number, separator, records.split(line, separator))
        yield heading
    # "Display IP" is one title, and "Name IP" is two.
    if not separators and heading.kinds[:1] in ([None], ["some IP"], ["some host"]):
        heading = Heading(number, GAP, line.split())
        if heading.is_sure and len(set(heading.roles)) == len(heading.titles):
            yield heading
