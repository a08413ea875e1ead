"""Which requests take protection away, and which of those need the code."""

from .desired import DesiredState, Goal, Request
from .observed import Keys, ObservedState
from .options import BOTH, CONTROL, STARTUP, Options


def protects(desired: DesiredState, observed: ObservedState, options: Options) -> bool:
    """Return whether the wish leaves the display locked."""
    if desired.latest is None or desired.lifts_prompt:
        return False
    target = desired.target(observed.mode, options, observed.two_mode)
    return options.is_locked(target, observed.two_mode)


def may_lower(setting: Request, observed: ObservedState, options: Options) -> bool:
    """Return whether a whole mode is anything but a plain gain, and so must not wait for ever."""
    mode = setting.mode(options)
    if mode is None or not options.is_locked(mode, observed.two_mode):
        return True
    return bool((_most(observed) if observed.mode is None else observed.mode) & ~mode)


def lacks_code(
    setting: Request, observed: ObservedState, options: Options, promised: int = 0
) -> bool:
    """Return whether a whole mode could lower the true or the promised one without the code.

    The last word stands in for a mode that can be read: it is judged again before a write.
    """
    if not options.unlock_requires_pin or setting.authorised:
        return False
    if setting.goal in (Goal.UNLOCK, Goal.ENTER_PIN):
        return True
    mode = setting.mode(options) or 0
    if observed.keys is not Keys.UNTOUCHED and not options.is_locked(mode, observed.two_mode):
        return True
    trusted = observed.certain or not observed.is_mode_unreadable(options)
    in_force = observed.mode if trusted and observed.mode is not None else _most(observed)
    return bool((in_force | promised) & ~mode)


def must_leave_prompt(request: Request, observed: ObservedState, options: Options) -> bool:
    """Return whether sending the PIN for this request could lift a prompt without the code.

    A lock may do that. So may a mode that locks an unlocked display, or adds the start-up lock.
    """
    if not options.unlock_requires_pin or request.authorised or request.goal is Goal.LOCK:
        return False
    mode = observed.mode
    if mode is None or not options.is_locked(mode, observed.two_mode):
        return False
    if mode & STARTUP and observed.may_have_restarted:
        return True
    # Under the control lock, a button can raise the prompt at any moment.
    return bool(mode & CONTROL) and not (request.mode(options) or 0) & ~mode


def _most(observed: ObservedState) -> int:
    """Return the most that may be in force. It takes both display and manual to rule a bit out."""
    two_mode = observed.traits.has_four_modes is False and observed.traits.family_modes == 2
    return STARTUP if two_mode else BOTH
