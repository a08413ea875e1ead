"""Read a pasted list or table of displays, in time that is linear in its length."""

from .. import FormError
from . import headings, loose
from .cells import CONF_HOSTS, is_blank
from .rows import Inventory, Row
from .table import find_heading, read

__all__ = ["CONF_HOSTS", "Inventory", "Row", "read_inventory"]

MAX_CHARACTERS = 500_000
MAX_LINES = 5_000


def read_inventory(text: str, port: int) -> Inventory:
    """Return the displays in order and without repeats. `port` is the default port."""
    if len(text) > MAX_CHARACTERS:
        raise FormError("list_too_long", CONF_HOSTS)
    all_lines = text.replace("\ufeff", "").splitlines()
    lines = [(number, line) for number, line in enumerate(all_lines, 1) if not is_blank(line)]
    if len(lines) > MAX_LINES:
        raise FormError("list_too_long", CONF_HOSTS)

    inventory = Inventory(port)
    index, heading = find_heading(lines)
    if heading is None:
        loose.read(lines, inventory)
    else:
        for line in lines[:index]:
            inventory.leave_out(*line)
        if heading.is_only(headings.Role.ADDRESS):
            loose.read(lines[index + 1 :], inventory)
        else:
            read(heading, all_lines, inventory)
    if not inventory.rows:
        raise FormError("empty_list", CONF_HOSTS)
    return inventory
