"""What the entities show."""

from enum import StrEnum
from typing import NamedTuple

from .authorization import protects
from .desired import DesiredState
from .observed import Keys, ObservedState
from .options import CONTROL, Options


class Guards(StrEnum):
    """What a person with no PIN is kept from, in the order of the modes."""

    NOTHING = "nothing"
    STARTUP = "startup"
    BUTTONS = "buttons"
    BOTH = "both"


_GUARDS = tuple(Guards)


class View(NamedTuple):
    """None is not known, and for `heading_for_locked` at rest."""

    mode: int | None
    assumed: bool
    locked: bool | None
    heading_for_locked: bool | None
    guards: Guards | None


def view(desired: DesiredState, observed: ObservedState, options: Options) -> View:
    """Return what is true as far as we know, and how far that is."""
    mode, heading = observed.mode, _heading(desired, observed, options)
    if mode is None:
        return View(None, observed.is_mode_unreadable(options), None, heading, None)
    assumed = observed.is_mode_unreadable(options) or not (
        observed.confirmed or observed.writing is not None
    )
    # The display acts on a write before its reply comes, and that may never come.
    kept = mode if observed.writing is None else mode & observed.writing
    guarded = kept | (CONTROL if observed.keys is Keys.LOCKED else 0)
    return View(
        mode, assumed, options.is_locked(mode, observed.two_mode), heading, _GUARDS[guarded]
    )


def _heading(desired: DesiredState, observed: ObservedState, options: Options) -> bool | None:
    if (latest := desired.latest) is None:
        return False if observed.lowering else None
    # Merely checking that a display is as asked should not make the lock flicker.
    as_asked = observed.mode == desired.target(observed.mode, options, observed.two_mode)
    if as_asked and not (latest.deferred or observed.lowering):
        return None
    if protects(desired, observed, options):
        return True
    return False if desired.setting or observed.lowering else None
