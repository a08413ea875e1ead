"""What to do next about a display's protection: no I/O, no clock, no Home Assistant."""

from .desired import DesiredState, Goal, Request
from .observed import Attempt, Basis, ChangedBy, Keys, ObservedState, SavedObservation, Traits
from .options import Options
from .steps import Action, Step, next_step
from .transitions import (
    accept,
    after_clock_set_back,
    after_poll,
    after_restore,
    after_start,
    settle,
)
from .view import Guards, View, view

__all__ = [
    "Action",
    "Attempt",
    "Basis",
    "ChangedBy",
    "DesiredState",
    "Goal",
    "Guards",
    "Keys",
    "ObservedState",
    "Options",
    "Request",
    "SavedObservation",
    "Step",
    "Traits",
    "View",
    "accept",
    "after_clock_set_back",
    "after_poll",
    "after_restore",
    "after_start",
    "next_step",
    "settle",
    "view",
]
