"""How each thing that happens changes the knowledge."""

from datetime import datetime
from typing import Any

from .observed import (
    MISSED_READS_UNTIL_UNKNOWN,
    TRIES,
    Attempt,
    Basis,
    ChangedBy,
    Keys,
    ObservedState,
    SavedObservation,
    Traits,
)
from .options import BOTH, CONTROL, STARTUP


def started(memory: SavedObservation, traits: Traits, *, pin_stands: bool) -> ObservedState:
    """Home Assistant has started, and the display may have done anything meanwhile."""
    return doubted(ObservedState(*memory, traits=traits, pin_stands=pin_stands))


def doubted(observed: ObservedState) -> ObservedState:
    """Forget a finding of two modes that goes against the display's family."""
    if observed.traits.has_four_modes is False and observed.family_has_control_lock:
        return _traits(observed, has_four_modes=None)._replace(two_mode_since=None)
    return observed


def traits_learned(observed: ObservedState, traits: Traits) -> ObservedState:
    """Take over what polls and new firmware have shown."""
    return observed._replace(traits=traits)


def asked(observed: ObservedState) -> ObservedState:
    """Somebody has made a request, so everything is worth another try."""
    return doubted(observed)._replace(tried_asleep=False, woken_at=None)


def began(observed: ObservedState, *, poll_is_fresh: bool, typed: bool = False) -> ObservedState:
    """Start an attempt afresh."""
    basis = Basis.LAST_POLL if poll_is_fresh and observed.confirmed else Basis.LONG_AGO
    return observed._replace(attempt=Attempt(basis, typed))


def identified(observed: ObservedState) -> ObservedState:
    """Note that the right display has just answered."""
    return _attempt(observed, identified=True)


def told(observed: ObservedState, whole_mode: int) -> ObservedState:
    """Take the display's word."""
    mode = whole_mode & BOTH
    sent = (
        observed.unanswered
        if observed.writing is None
        else observed.unanswered | {observed.writing}
    )
    changed_by = observed.changed_by
    if mode != observed.last_reported_mode:
        if mode in sent or any(_may_be_clamped(observed, each, mode) for each in sent):
            changed_by = ChangedBy.HOME_ASSISTANT
        elif observed.last_reported_mode is not None:
            changed_by = ChangedBy.DISPLAY
    if whole_mode > STARTUP:
        observed = _traits(observed, has_four_modes=True)._replace(two_mode_since=None)
    return observed._replace(
        last_reported_mode=mode,
        other_bits=whole_mode & ~BOTH,
        changed_by=changed_by,
        confirmed=observed.writing is None,
        missed_reads=0,
        unanswered=frozenset(),
        attempt=observed.attempt._replace(basis=Basis.THIS_ATTEMPT),
    )


def not_told(observed: ObservedState, *, expected: bool) -> ObservedState:
    """Note a poll that brought no mode. An awake display that withholds it loses our trust."""
    missed = min(observed.missed_reads + 1, MISSED_READS_UNTIL_UNKNOWN)
    return observed._replace(
        confirmed=False, missed_reads=missed if expected else observed.missed_reads
    )


def power_seen(observed: ObservedState, *, asleep: bool) -> ObservedState:
    """Note its power state."""
    return observed._replace(
        asleep=asleep,
        # What it said awake is an assumption from the moment that it sleeps.
        confirmed=observed.confirmed and (observed.asleep or not asleep),
        tried_asleep=observed.tried_asleep and asleep,
        may_have_restarted=observed.may_have_restarted or asleep,
    )


def unwatched(observed: ObservedState) -> ObservedState:
    """Note a gap in contact that a restart could hide in."""
    return observed._replace(may_have_restarted=True)


def reset(observed: ObservedState) -> ObservedState:
    """Note a reset, which may clear the mode and the key locks."""
    keys = Keys.FREED if observed.keys.are_locked else observed.keys
    observed = observed._replace(last_reported_mode=None, keys=keys, confirmed=False)
    return _attempt(observed, basis=Basis.LONG_AGO)


def out_of_reach(observed: ObservedState, reason: str) -> ObservedState:
    """Note a failure that trying again now would not mend."""
    if reason == "wrong_display" and observed.traits.shares_wire:
        # IDs can be swapped with no break in contact, so the last word may be a neighbour's.
        observed = _without_neighbours_modes(observed)._replace(last_reported_mode=None)
    observed = observed._replace(confirmed=False, tried_asleep=False, may_have_restarted=True)
    return _attempt(observed, out_of_reach=True, trouble=reason)


def not_saved(observed: ObservedState) -> ObservedState:
    """End the attempt, because its next step must wait for a write to disk that has failed."""
    return _attempt(observed, out_of_reach=True, trouble="not_saved")


def unclear(observed: ObservedState, reason: str, *, tries: int = 1) -> ObservedState:
    """Note BE, silence or noise, which standby accounts for if it is asleep."""
    observed = observed._replace(tried_asleep=observed.asleep)
    failures = min(observed.attempt.failures + tries, TRIES)
    return _attempt(observed, failures=failures, checked=False, trouble=reason)


def checked(
    observed: ObservedState, now: datetime, *, asleep: bool, for_lock: bool
) -> ObservedState:
    """Note that it has told its power state and, if that is on, has finished starting."""
    observed = _attempt(power_seen(observed, asleep=asleep), checked=True)
    if asleep:
        return observed._replace(tried_asleep=bool(observed.attempt.failures))
    # A lock makes do with the start-up lock; a chosen mode is not given up on silence alone.
    conclusive = for_lock or not observed.family_has_control_lock
    if observed.attempt.failures >= TRIES and conclusive and _was_trying_control_lock(observed):
        return _weighed(_attempt(observed, failures=0, refusals=observed.attempt.refusals + 1), now)
    return observed


def sending(observed: ObservedState, whole_mode: int) -> ObservedState:
    """Note that a mode and the PIN are about to go out."""
    mode = whole_mode & BOTH
    if mode & CONTROL and observed.traits.shares_wire:
        # A swap of IDs can come and go unnoticed. This write will tell.
        observed = _without_neighbours_modes(observed)
    return _attempt(observed._replace(writing=mode, confirmed=False), last_sent=mode)


def write_ended(observed: ObservedState, *, maybe_taken: bool) -> ObservedState:
    """Note that no reply has told the mode, and whether the display may have acted."""
    sent, observed = observed.writing, observed._replace(writing=None)
    if sent is None or not maybe_taken:
        return observed
    may_prompt = observed.may_have_restarted and (
        observed.mode is None or bool(observed.mode & STARTUP)
    )
    return _attempt(
        observed._replace(unanswered=observed.unanswered | {sent}, confirmed=False),
        basis=Basis.LONG_AGO,
        may_have_lifted=observed.attempt.may_have_lifted or (may_prompt and not observed.asleep),
    )


def pin_taken(observed: ObservedState, whole_mode: int, now: datetime) -> ObservedState:
    """Note that lock control has accepted the PIN, which need not mean the mode."""
    mode, attempt = whole_mode & BOTH, observed.attempt
    applied = mode == observed.writing
    if applied and attempt.enable_answered is False and observed.traits.has_enable_write is None:
        observed = _traits(observed, has_enable_write=False)
    observed = _attempt(
        observed,
        pin_taken=True,
        failures=0,
        ignored=attempt.ignored + (not applied and not observed.asleep),
        may_have_lifted=attempt.may_have_lifted or _may_have_lifted(observed, mode),
    )
    observed = told(observed, whole_mode)._replace(
        writing=None,
        confirmed=True,
        may_have_restarted=observed.asleep,
        tried_asleep=observed.asleep and not applied,
    )
    return (
        _weighed(observed, now)
        if attempt.refusals or _was_trying_control_lock(observed)
        else observed
    )


def pin_denied(observed: ObservedState, now: datetime) -> ObservedState:
    """Note an error status: for the PIN, for a mode that it lacks, or for being asleep."""
    if observed.asleep:
        return _attempt(observed._replace(tried_asleep=True), pin_denied=True)
    if _was_trying_control_lock(observed):
        return _weighed(_attempt(observed, failures=0, refusals=observed.attempt.refusals + 1), now)
    observed = _attempt(observed, pin_denied=True)
    return observed if observed.attempt.typed else pin_changed(observed)


def pin_replaced(observed: ObservedState) -> ObservedState:
    """Another PIN is stored, so what the last one met with says nothing."""
    return began(observed._replace(pin_stands=True), poll_is_fresh=False)


def pin_changed(observed: ObservedState) -> ObservedState:
    """Note that the stored PIN is not the display's."""
    return observed._replace(pin_stands=False)


def enable_written(observed: ObservedState, *, answered: bool) -> ObservedState:
    """Note security enable write, whose reply does not tell the mode."""
    if answered:
        observed = _traits(observed, has_enable_write=True)
    return _attempt(
        write_ended(observed, maybe_taken=True), enable_answered=answered, last_sent=None
    )


def keys_changed(
    observed: ObservedState, keys: Keys, *, obeyed: bool | None = None
) -> ObservedState:
    """Note how the key and IR locks stand and, once they are seen to, whether that worked."""
    return _attempt(observed._replace(keys=keys), keys_obeyed=obeyed)


def waking(observed: ObservedState, now: datetime) -> ObservedState:
    """Note that we are about to wake it, after which all is worth trying again."""
    return observed._replace(
        woken_by_us=True, woken_at=now, tried_asleep=False, attempt=Attempt(woken=True)
    )


def wake_ended(observed: ObservedState) -> ObservedState:
    """Note that it is back in standby, or that the owner has chosen its power since."""
    return observed._replace(woken_by_us=False)


def _may_have_lifted(observed: ObservedState, mode: int) -> bool:
    """At the prompt, the right PIN lifts it and the reply gives the mode in force."""
    if not mode or observed.asleep or observed.attempt.pin_taken or observed.writing is None:
        return False
    if mode != observed.writing:
        return observed.mode in (None, mode) or not _may_be_clamped(
            observed, observed.writing, mode
        )
    # Sending the mode in force gets the same reply either way.
    if mode & STARTUP:
        return observed.may_have_restarted and observed.mode in (None, mode)
    return observed.may_have_restarted and observed.mode == mode and not observed.traits.has_read


def _may_be_clamped(observed: ObservedState, sent: int, mode: int) -> bool:
    """Return whether a two-mode display may have made this mode of the one sent."""
    return bool(sent & CONTROL) and mode == STARTUP and not observed.traits.has_four_modes


def _without_neighbours_modes(observed: ObservedState) -> ObservedState:
    """Forget a control lock that its manual lacks: a neighbour may have shown that."""
    if observed.traits.has_four_modes and observed.traits.family_modes == 2:
        return _traits(observed, has_four_modes=None)
    return observed


def _was_trying_control_lock(observed: ObservedState) -> bool:
    return bool((observed.attempt.last_sent or 0) & CONTROL) and not observed.traits.has_four_modes


def _weighed(observed: ObservedState, now: datetime) -> ObservedState:
    if not observed.showed_two_modes:
        return observed
    since = now if observed.family_has_control_lock else None
    return _traits(observed, has_four_modes=False)._replace(two_mode_since=since)


def _attempt(observed: ObservedState, **changes: Any) -> ObservedState:
    return observed._replace(attempt=observed.attempt._replace(**changes))


def _traits(observed: ObservedState, **changes: Any) -> ObservedState:
    return observed._replace(traits=observed.traits._replace(**changes))
