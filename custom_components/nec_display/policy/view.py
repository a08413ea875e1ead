"""What the entities show."""

from enum import StrEnum
from typing import NamedTuple

from .knowledge import Keys, Knowledge
from .limits import protects
from .options import CONTROL, Options
from .wish import Wish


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


def view(wish: Wish, known: Knowledge, options: Options) -> View:
    """Return what is true as far as we know, and how far that is."""
    mode, heading = known.mode, _heading(wish, known, options)
    if mode is None:
        return View(None, known.is_blind(options), None, heading, None)
    assumed = known.is_blind(options) or not (known.confirmed or known.writing is not None)
    # The display acts on a write before its reply comes, and that may never come.
    kept = mode if known.writing is None else mode & known.writing
    guarded = kept | (CONTROL if known.keys is Keys.LOCKED else 0)
    return View(mode, assumed, options.is_locked(mode, known.two_mode), heading, _GUARDS[guarded])


def _heading(wish: Wish, known: Knowledge, options: Options) -> bool | None:
    if (latest := wish.latest) is None:
        return False if known.lowering else None
    # Merely checking that a display is as asked should not make the lock flicker.
    as_asked = known.mode == wish.target(known.mode, options, known.two_mode)
    if as_asked and not (latest.deferred or known.lowering):
        return None
    if protects(wish, known, options):
        return True
    return False if wish.setting or known.lowering else None
