"""What to do next about a display's protection: no I/O, no clock, no Home Assistant."""

from .course import accept, after_clock_set_back, after_poll, after_restore, after_start, settle
from .knowledge import Attempt, Basis, ChangedBy, Keys, Knowledge, Memory, Traits
from .options import Options
from .steps import Action, Step, next_step
from .view import Guards, View, view
from .wish import Goal, Request, Wish

__all__ = [
    "Action",
    "Attempt",
    "Basis",
    "ChangedBy",
    "Goal",
    "Guards",
    "Keys",
    "Knowledge",
    "Memory",
    "Options",
    "Request",
    "Step",
    "Traits",
    "View",
    "Wish",
    "accept",
    "after_clock_set_back",
    "after_poll",
    "after_restore",
    "after_start",
    "next_step",
    "settle",
    "view",
]
