"""How each thing that happens changes the knowledge."""

from datetime import datetime
from typing import Any

from .knowledge import (
    MISSED_READS_UNTIL_UNKNOWN,
    TRIES,
    Attempt,
    Basis,
    ChangedBy,
    Keys,
    Knowledge,
    Memory,
    Traits,
)
from .options import BOTH, CONTROL, STARTUP


def started(memory: Memory, traits: Traits, *, pin_stands: bool) -> Knowledge:
    """Home Assistant has started, and the display may have done anything meanwhile."""
    return doubted(Knowledge(*memory, traits=traits, pin_stands=pin_stands))


def doubted(known: Knowledge) -> Knowledge:
    """Forget a finding of two modes that goes against the display's family."""
    if known.traits.has_four_modes is False and known.family_has_control_lock:
        return _traits(known, has_four_modes=None)._replace(two_mode_since=None)
    return known


def traits_learned(known: Knowledge, traits: Traits) -> Knowledge:
    """Take over what polls and new firmware have shown."""
    return known._replace(traits=traits)


def asked(known: Knowledge) -> Knowledge:
    """Somebody has made a request, so everything is worth another try."""
    return doubted(known)._replace(tried_asleep=False, woken_at=None)


def began(known: Knowledge, *, poll_is_fresh: bool, typed: bool = False) -> Knowledge:
    """Start an attempt afresh."""
    basis = Basis.LAST_POLL if poll_is_fresh and known.confirmed else Basis.LONG_AGO
    return known._replace(attempt=Attempt(basis, typed))


def identified(known: Knowledge) -> Knowledge:
    """Note that the right display has just answered."""
    return _attempt(known, identified=True)


def told(known: Knowledge, whole_mode: int) -> Knowledge:
    """Take the display's word."""
    mode = whole_mode & BOTH
    sent = known.unanswered if known.writing is None else known.unanswered | {known.writing}
    changed_by = known.changed_by
    if mode != known.last_word:
        if mode in sent or any(_may_be_clamped(known, each, mode) for each in sent):
            changed_by = ChangedBy.HOME_ASSISTANT
        elif known.last_word is not None:
            changed_by = ChangedBy.DISPLAY
    if whole_mode > STARTUP:
        known = _traits(known, has_four_modes=True)._replace(two_mode_since=None)
    return known._replace(
        last_word=mode,
        other_bits=whole_mode & ~BOTH,
        changed_by=changed_by,
        confirmed=known.writing is None,
        missed_reads=0,
        unanswered=frozenset(),
        attempt=known.attempt._replace(basis=Basis.THIS_ATTEMPT),
    )


def not_told(known: Knowledge, *, expected: bool) -> Knowledge:
    """Note a poll that brought no mode. An awake display that withholds it loses our trust."""
    missed = min(known.missed_reads + 1, MISSED_READS_UNTIL_UNKNOWN)
    return known._replace(confirmed=False, missed_reads=missed if expected else known.missed_reads)


def power_seen(known: Knowledge, *, asleep: bool) -> Knowledge:
    """Note its power state."""
    return known._replace(
        asleep=asleep,
        # What it said awake is an assumption from the moment that it sleeps.
        confirmed=known.confirmed and (known.asleep or not asleep),
        tried_asleep=known.tried_asleep and asleep,
        may_have_restarted=known.may_have_restarted or asleep,
    )


def unwatched(known: Knowledge) -> Knowledge:
    """Note a gap in contact that a restart could hide in."""
    return known._replace(may_have_restarted=True)


def reset(known: Knowledge) -> Knowledge:
    """Note a reset, which may clear the mode and the key locks."""
    keys = Keys.FREED if known.keys.are_locked else known.keys
    known = known._replace(last_word=None, keys=keys, confirmed=False)
    return _attempt(known, basis=Basis.LONG_AGO)


def out_of_reach(known: Knowledge, reason: str) -> Knowledge:
    """Note a failure that trying again now would not mend."""
    if reason == "wrong_display" and known.traits.shares_wire:
        # IDs can be swapped with no break in contact, so the last word may be a neighbour's.
        known = _without_neighbours_modes(known)._replace(last_word=None)
    known = known._replace(confirmed=False, tried_asleep=False, may_have_restarted=True)
    return _attempt(known, out_of_reach=True, trouble=reason)


def not_saved(known: Knowledge) -> Knowledge:
    """End the attempt, because its next step must wait for a write to disk that has failed."""
    return _attempt(known, out_of_reach=True, trouble="not_saved")


def unclear(known: Knowledge, reason: str, *, tries: int = 1) -> Knowledge:
    """Note BE, silence or noise, which standby accounts for if it is asleep."""
    known = known._replace(tried_asleep=known.asleep)
    failures = min(known.attempt.failures + tries, TRIES)
    return _attempt(known, failures=failures, checked=False, trouble=reason)


def checked(known: Knowledge, now: datetime, *, asleep: bool, for_lock: bool) -> Knowledge:
    """Note that it has told its power state and, if that is on, has finished starting."""
    known = _attempt(power_seen(known, asleep=asleep), checked=True)
    if asleep:
        return known._replace(tried_asleep=bool(known.attempt.failures))
    # A lock makes do with the start-up lock; a chosen mode is not given up on silence alone.
    conclusive = for_lock or not known.family_has_control_lock
    if known.attempt.failures >= TRIES and conclusive and _was_trying_control_lock(known):
        return _weighed(_attempt(known, failures=0, refusals=known.attempt.refusals + 1), now)
    return known


def sending(known: Knowledge, whole_mode: int) -> Knowledge:
    """Note that a mode and the PIN are about to go out."""
    mode = whole_mode & BOTH
    if mode & CONTROL and known.traits.shares_wire:
        # A swap of IDs can come and go unnoticed. This write will tell.
        known = _without_neighbours_modes(known)
    return _attempt(known._replace(writing=mode, confirmed=False), last_sent=mode)


def write_ended(known: Knowledge, *, maybe_taken: bool) -> Knowledge:
    """Note that no reply has told the mode, and whether the display may have acted."""
    sent, known = known.writing, known._replace(writing=None)
    if sent is None or not maybe_taken:
        return known
    may_prompt = known.may_have_restarted and (known.mode is None or bool(known.mode & STARTUP))
    return _attempt(
        known._replace(unanswered=known.unanswered | {sent}, confirmed=False),
        basis=Basis.LONG_AGO,
        may_have_lifted=known.attempt.may_have_lifted or (may_prompt and not known.asleep),
    )


def pin_taken(known: Knowledge, whole_mode: int, now: datetime) -> Knowledge:
    """Note that lock control has accepted the PIN, which need not mean the mode."""
    mode, attempt = whole_mode & BOTH, known.attempt
    applied = mode == known.writing
    if applied and attempt.enable_answered is False and known.traits.has_enable_write is None:
        known = _traits(known, has_enable_write=False)
    known = _attempt(
        known,
        pin_taken=True,
        failures=0,
        ignored=attempt.ignored + (not applied and not known.asleep),
        may_have_lifted=attempt.may_have_lifted or _may_have_lifted(known, mode),
    )
    known = told(known, whole_mode)._replace(
        writing=None,
        confirmed=True,
        may_have_restarted=known.asleep,
        tried_asleep=known.asleep and not applied,
    )
    return _weighed(known, now) if attempt.refusals or _was_trying_control_lock(known) else known


def pin_denied(known: Knowledge, now: datetime) -> Knowledge:
    """Note an error status: for the PIN, for a mode that it lacks, or for being asleep."""
    if known.asleep:
        return _attempt(known._replace(tried_asleep=True), pin_denied=True)
    if _was_trying_control_lock(known):
        return _weighed(_attempt(known, failures=0, refusals=known.attempt.refusals + 1), now)
    known = _attempt(known, pin_denied=True)
    return known if known.attempt.typed else pin_changed(known)


def pin_replaced(known: Knowledge) -> Knowledge:
    """Another PIN is stored, so what the last one met with says nothing."""
    return began(known._replace(pin_stands=True), poll_is_fresh=False)


def pin_changed(known: Knowledge) -> Knowledge:
    """Note that the stored PIN is not the display's."""
    return known._replace(pin_stands=False)


def enable_written(known: Knowledge, *, answered: bool) -> Knowledge:
    """Note security enable write, whose reply does not tell the mode."""
    if answered:
        known = _traits(known, has_enable_write=True)
    return _attempt(write_ended(known, maybe_taken=True), enable_answered=answered, last_sent=None)


def keys_changed(known: Knowledge, keys: Keys, *, obeyed: bool | None = None) -> Knowledge:
    """Note how the key and IR locks stand and, once they are seen to, whether that worked."""
    return _attempt(known._replace(keys=keys), keys_obeyed=obeyed)


def waking(known: Knowledge, now: datetime) -> Knowledge:
    """Note that we are about to wake it, after which all is worth trying again."""
    return known._replace(
        woken_by_us=True, woken_at=now, tried_asleep=False, attempt=Attempt(woken=True)
    )


def wake_ended(known: Knowledge) -> Knowledge:
    """Note that it is back in standby, or that the owner has chosen its power since."""
    return known._replace(woken_by_us=False)


def _may_have_lifted(known: Knowledge, mode: int) -> bool:
    """At the prompt, the right PIN lifts it and the reply gives the mode in force."""
    if not mode or known.asleep or known.attempt.pin_taken or known.writing is None:
        return False
    if mode != known.writing:
        return known.mode in (None, mode) or not _may_be_clamped(known, known.writing, mode)
    # Sending the mode in force gets the same reply either way.
    if mode & STARTUP:
        return known.may_have_restarted and known.mode in (None, mode)
    return known.may_have_restarted and known.mode == mode and not known.traits.has_read


def _may_be_clamped(known: Knowledge, sent: int, mode: int) -> bool:
    """Return whether a two-mode display may have made this mode of the one sent."""
    return bool(sent & CONTROL) and mode == STARTUP and not known.traits.has_four_modes


def _without_neighbours_modes(known: Knowledge) -> Knowledge:
    """Forget a control lock that its manual lacks: a neighbour may have shown that."""
    if known.traits.has_four_modes and known.traits.family_modes == 2:
        return _traits(known, has_four_modes=None)
    return known


def _was_trying_control_lock(known: Knowledge) -> bool:
    return bool((known.attempt.last_sent or 0) & CONTROL) and not known.traits.has_four_modes


def _weighed(known: Knowledge, now: datetime) -> Knowledge:
    if not known.showed_two_modes:
        return known
    since = now if known.family_has_control_lock else None
    return _traits(known, has_four_modes=False)._replace(two_mode_since=since)


def _attempt(known: Knowledge, **changes: Any) -> Knowledge:
    return known._replace(attempt=known.attempt._replace(**changes))


def _traits(known: Knowledge, **changes: Any) -> Knowledge:
    return known._replace(traits=known.traits._replace(**changes))
