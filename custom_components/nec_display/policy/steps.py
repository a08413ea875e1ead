"""The one place that decides what a display is sent."""

from datetime import datetime, timedelta
from enum import IntEnum, auto
from typing import NamedTuple

from .authorization import lacks_code, may_lower, must_leave_prompt, protects
from .desired import DesiredState, Goal
from .observed import TRIES, Basis, Keys, ObservedState
from .options import CONTROL, STARTUP, Options

LAPSE_AFTER = timedelta(hours=12)
WAKE_AGAIN_AFTER = timedelta(minutes=15)


class Action(IntEnum):
    """The first five send nothing: they end the attempt, or drop a part of the wish."""

    NOTHING = auto()
    DONE = auto()
    WAIT = auto()
    REFUSE_SETTING = auto()
    REFUSE = auto()
    IDENTIFY = auto()
    CHECK = auto()
    READ = auto()
    WRITE = auto()
    WRITE_ENABLE = auto()
    SAVE_KEYS = auto()
    LOCK_KEYS = auto()
    RESTORE_KEYS = auto()
    WAKE = auto()
    SLEEP = auto()

    @property
    def is_verdict(self) -> bool:
        """Return whether it sends nothing."""
        return self <= Action.REFUSE


class Step(NamedTuple):
    """An action, with the whole mode for a write and the reason for a wait or refusal."""

    action: Action
    mode: int = 0
    reason: str = ""

    @property
    def is_asleep(self) -> bool:
        """Return whether it is a wait for the display to wake."""
        return self == _ASLEEP


_ASLEEP = Step(Action.WAIT, reason="asleep")


def next_step(
    desired: DesiredState, observed: ObservedState, options: Options, now: datetime
) -> Step:
    """Return what to do next."""
    step = _towards(desired, observed, options, now) if desired.latest else Step(Action.NOTHING)
    if step.action in (Action.WAIT, Action.REFUSE_SETTING) and observed.lacks_security:
        # It has had its chance to know more than its manual. The wish would wait for good.
        step = Step(Action.REFUSE, reason="no_security")
    if not step.action.is_verdict or observed.attempt.out_of_reach:
        return step
    if step.is_asleep and _may_wake(desired, observed, options, now):
        return Step(Action.WAKE)
    # A lock beneath a refused mode gets its turn before the display sleeps again.
    if observed.woken_by_us and not (step.action is Action.REFUSE_SETTING and desired.adding):
        return Step(Action.SLEEP)
    return step


def _towards(
    desired: DesiredState, observed: ObservedState, options: Options, now: datetime
) -> Step:
    if reason := _objection(desired, observed, options, now):
        return Step(Action.REFUSE_SETTING, reason=reason)
    target = desired.target(observed.mode, options, observed.two_mode)
    if _is_reached(desired, observed, options, target):
        return _finish(desired, observed, options, target)
    step = _hindrance(observed) or _look_first(desired, observed, options, target)
    step = step or _write(desired, observed, options, target)
    needs_pin = step.action in (Action.WRITE, Action.WRITE_ENABLE, Action.WAIT)
    if needs_pin and not (observed.pin_stands or observed.attempt.typed):
        # A lock waits for the new PIN. An unlock that was said to have failed must not.
        if desired.setting and may_lower(desired.setting, observed, options):
            return Step(Action.REFUSE_SETTING, reason="pin_refused")
        return Step(Action.WAIT, reason="pin_refused")
    return step


def _objection(
    desired: DesiredState, observed: ObservedState, options: Options, now: datetime
) -> str | None:
    """Return why the whole mode that is wished for must be dropped, if it must."""
    if (setting := desired.setting) is None:
        return None
    # A clock that was wrong must not keep it alive either.
    if may_lower(setting, observed, options) and abs(now - setting.since) >= LAPSE_AFTER:
        return "too_old"
    if lacks_code(setting, observed, options):
        return "code_required"
    if setting.goal is Goal.ENTER_PIN:
        # An assumed "off" has no prompt to lift, and sending it could unlock.
        return (
            "mode_unknown" if observed.is_mode_unreadable(options) and not observed.mode else None
        )
    lacks_mode = (setting.mode(options) or 0) & CONTROL and observed.traits.has_four_modes is False
    if lacks_mode:
        return "mode_refused"
    must_write = setting.mode(options) != observed.mode
    return (
        "prompt_needs_code"
        if must_write and must_leave_prompt(setting, observed, options)
        else None
    )


def _is_reached(
    desired: DesiredState, observed: ObservedState, options: Options, target: int
) -> bool:
    attempt = observed.attempt
    if observed.mode != target:
        return False
    # The PIN would lift the prompt of a display that has restarted, for whoever started it.
    may_prompt = bool(target & STARTUP) and observed.may_have_restarted
    must_send_pin = (
        (desired.lifts_prompt and (bool(target) or desired.latest_is(Goal.ENTER_PIN)))
        # Only the display can judge a typed code, and it could call off a lock.
        or (attempt.typed and desired.adding is None)
        # A mode that it lacks has to be told from a wrong PIN.
        or (bool(attempt.refusals) and not may_prompt)
    )
    if must_send_pin and not attempt.pin_taken:
        return False
    if observed.certain:
        return True
    if desired.adding and desired.adding.confirm and not observed.asleep:
        return False
    # The last word can vouch for protection, but not for the lack of it.
    vouched = desired.adding or options.is_locked(target, observed.two_mode)
    if not (vouched and observed.is_mode_unreadable(options)) or desired.lifts_prompt:
        return False
    # Writing an unlocked mode again could lower one that was set at the panel.
    guarded = options.unlock_requires_pin and not options.is_locked(target, observed.two_mode)
    assert desired.latest
    return may_prompt or guarded or must_leave_prompt(desired.latest, observed, options)


def _finish(desired: DesiredState, observed: ObservedState, options: Options, target: int) -> Step:
    """See to the keys, now that the mode is right."""
    locked = options.is_locked(target, observed.two_mode)
    if desired.latest_is(Goal.LOCK) and not locked:
        return Step(Action.REFUSE, reason="two_mode_conflict")
    if observed.attempt.keys_obeyed is False:
        return Step(Action.REFUSE, reason="keys_refused")
    if observed.attempt.keys_obeyed or desired.latest_is(Goal.ENTER_PIN):
        return Step(Action.DONE)
    hindrance = (
        _ASLEEP if observed.asleep and not observed.attempt.out_of_reach else _hindrance(observed)
    )
    if locked and options.lock_keys and observed.two_mode:
        if hindrance and observed.keys.are_locked:
            return Step(Action.DONE)
        first = observed.keys in (Keys.UNTOUCHED, Keys.UNKNOWN)
        return hindrance or Step(Action.SAVE_KEYS if first else Action.LOCK_KEYS)
    if desired.setting and not locked and observed.keys is not Keys.UNTOUCHED:
        unsaved = observed.keys is Keys.UNKNOWN
        return hindrance or Step(Action.SAVE_KEYS if unsaved else Action.RESTORE_KEYS)
    return Step(Action.DONE)


def _hindrance(observed: ObservedState) -> Step | None:
    attempt = observed.attempt
    if attempt.out_of_reach:
        return Step(Action.WAIT, reason=attempt.trouble or "")
    if observed.tried_asleep:
        return _ASLEEP
    if attempt.failures and not attempt.checked:
        return Step(Action.CHECK)
    return Step(Action.WAIT, reason=attempt.trouble or "") if attempt.failures >= TRIES else None


def _look_first(
    desired: DesiredState, observed: ObservedState, options: Options, target: int
) -> Step | None:
    """Return what has to be asked before the PIN may go out."""
    attempt, setting = observed.attempt, desired.setting
    opens = setting is not None and setting.goal is not Goal.BOTH
    if opens and observed.traits.shares_wire and not attempt.identified:
        return Step(Action.IDENTIFY)
    if observed.certain:
        return None
    if observed.is_mode_unreadable(options):
        # It may have gone to sleep since the last poll.
        repeats_lock = observed.mode == target and target & STARTUP and not desired.lifts_prompt
        return Step(Action.CHECK) if repeats_lock and not attempt.checked else None
    # The last poll is good enough to lock or unlock on, but not to do nothing on.
    builds_on_poll = (
        attempt.basis is Basis.LAST_POLL
        and observed.mode != target
        and desired.latest_is(Goal.LOCK, Goal.UNLOCK)
        and (setting is None or setting.goal is Goal.UNLOCK)
        and not (observed.other_bits or observed.traits.family_modes == 8)
    )
    return None if builds_on_poll else Step(Action.READ)


def _write(desired: DesiredState, observed: ObservedState, options: Options, target: int) -> Step:
    attempt, traits = observed.attempt, observed.traits
    if attempt.pin_denied and attempt.typed:
        return Step(Action.REFUSE, reason="wrong_code")
    if attempt.ignored >= TRIES and (traits.has_four_modes is not False or attempt.ignored > TRIES):
        # Somebody may be raising the prompt again and again, which must not cost a lock.
        if desired.setting and not protects(desired, observed, options):
            return Step(Action.REFUSE_SETTING, reason="mode_refused")
        return Step(Action.WAIT, reason="busy")
    if attempt.refusals and not attempt.pin_taken:
        # A mode that every display has shows whether it was the PIN.
        if desired.adding:
            return _write_mode(observed, (observed.mode or 0) | STARTUP)
        if observed.certain and observed.mode is not None:
            return _write_mode(observed, observed.mode)
        return Step(Action.REFUSE_SETTING, reason="mode_refused")
    # Firmware may know more than its manual, and a finding of two modes may be wrong.
    unsettled = traits.family_modes is None and not observed.showed_two_modes
    if traits.has_four_modes is None or unsettled:
        target = desired.target(observed.mode, options, two_mode=False)
    by_switch = desired.latest_is(Goal.ENABLE, Goal.DISABLE)
    has_command = traits.has_read and traits.has_enable_write is not False
    if by_switch and has_command and attempt.enable_answered is None:
        # That command may store the PIN, so lock control has to accept it first.
        if not attempt.pin_taken:
            return _write_mode(observed, observed.mode or 0)
        return Step(Action.WRITE_ENABLE, target | observed.other_bits)
    return _write_mode(observed, target)


def _write_mode(observed: ObservedState, mode: int) -> Step:
    return Step(Action.WRITE, mode | observed.other_bits)


def _may_wake(
    desired: DesiredState, observed: ObservedState, options: Options, now: datetime
) -> bool:
    if not options.wake_to_lock or observed.attempt.typed or observed.attempt.woken:
        return False
    # Nobody can work the menu of a sleeping display, and waking it would raise its prompt.
    as_asked = observed.mode == desired.target(observed.mode, options, observed.two_mode)
    if as_asked and not (options.lock_keys and observed.two_mode and not observed.keys.are_locked):
        return False
    rested = observed.woken_at is None or now - observed.woken_at >= WAKE_AGAIN_AFTER
    return (rested or observed.woken_by_us) and protects(desired, observed, options)
