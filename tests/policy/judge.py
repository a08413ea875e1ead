"""The seven rules, judged from the model display and from a ledger kept apart from the policy."""

from typing import NamedTuple

from .model import ADMINISTRATOR, CONTROL, STARTUP

NAMED = {"disable": 0, "off": 0, "startup": 1, "control": 2, "both": 3}


class BrokenRuleError(Exception):
    def __init__(self, rule, what):
        super().__init__(f"rule {rule}: {what}")
        self.rule = rule


class Owed(NamedTuple):
    """What the owner has asked for and not yet got."""

    mode: int | None = None
    with_code: bool = False
    no_prompt: bool = False
    lock: bool = False
    enable: bool = False


class Ledger(NamedTuple):
    owed: Owed = Owed()
    # The last mode that reached Home Assistant, and whether a poll has since brought none.
    word: int | None = None
    stale: bool = True
    # Since that word: our own write may have changed the mode; somebody at the panel has.
    moved: bool = False
    unseen: bool = False
    # Somebody acted between two of our frames, which no controller could know.
    raced: bool = False


class Judge:
    def __init__(self, kind, options):
        self.kind, self.options = kind, options
        self.lock_bits = options.lock_mode if kind.modes > 2 else STARTUP
        self.can_lock = bool(self.lock_bits & ~options.unlocked_mode)

    def asked(self, owed, goal, with_code):
        if goal in ("lock", "enable"):
            return owed._replace(no_prompt=False, **{goal: True})
        mode = self.options.unlocked_mode if goal == "unlock" else NAMED[goal]
        still = mode & self.options.lock_mode == self.options.lock_mode
        return Owed(mode, with_code, goal == "unlock", owed.lock and still, owed.enable and still)

    def shown(self, view, ledger, panel, *, blind, doubts_modes):
        """Rule 1."""
        if not view.locked or view.heading_for_locked is not None:
            return
        bits = STARTUP if doubts_modes else self.lock_bits
        if ledger.word is None or ledger.word & bits != bits:
            raise BrokenRuleError(1, f"shown as locked on the word {ledger.word}")
        if not ledger.unseen and panel.mode & bits != bits:
            raise BrokenRuleError(1, "shown as locked after we opened it")
        if (blind or ledger.stale) and not view.assumed:
            raise BrokenRuleError(1, "an old word is not marked")

    def wrote(self, mode, before, after, ledger, *, blind, told_in_attempt):
        """Rules 2, 3, 6 and 7, for a frame with the right PIN that reached the display."""
        owed = ledger.owed
        lowered = before.mode & ~after.mode
        if lowered & ADMINISTRATOR and not ledger.raced:
            raise BrokenRuleError(6, "the administrator lock was dropped")
        if self.options.unlock_requires_pin and not owed.with_code:
            adds = owed.lock or owed.enable
            # With two modes, or to tell those from a wrong PIN, a lock is the start-up lock.
            has_lock = mode & self.options.lock_mode == self.options.lock_mode
            makes_do = owed.lock or (adds and not self.options.unlocked_mode) or not self.can_lock
            is_top = mode & 3 == 3 or (self.kind.modes == 2 and mode & STARTUP)
            if not (is_top or (adds and (has_lock or (makes_do and mode & STARTUP)))):
                if not told_in_attempt:
                    raise BrokenRuleError(2, f"mode {mode} was written on an uncertain mode")
                if lowered and not ledger.raced:
                    raise BrokenRuleError(2, f"mode {mode} lowered the true mode")
            if before.prompt and not after.prompt and not owed.lock:
                self._lifted_without_code(mode, before, ledger)
        if owed.mode is not None or ledger.word is None or ledger.unseen or ledger.moved:
            return
        if lowered:
            raise BrokenRuleError(3, f"adding protection lowered {before.mode} to {after.mode}")
        has_it = before.mode & self.lock_bits == self.lock_bits if owed.lock else before.mode & 3
        # A blind display with only the control lock is written to, or it could never be mended.
        spared = not blind or before.mode & STARTUP
        # Nothing tells of a prompt from a button, or that a strange model has only two modes.
        knowable = self.kind.modes_by_name and (not blind or not before.mode & CONTROL)
        if before.prompt and not after.prompt and has_it and spared and knowable:
            raise BrokenRuleError(3, "a prompt was lifted on a display that had what was asked")

    def _lifted_without_code(self, mode, before, ledger):
        """Rule 7. A write counts as a lock unless the display was known to be locked."""
        if ledger.word is None or ledger.unseen or ledger.moved or ledger.raced:
            return
        is_locked = self.can_lock and before.mode & self.lock_bits == self.lock_bits
        adds_startup = mode & STARTUP and not before.mode & STARTUP
        if is_locked and not adds_startup and self.kind.modes_by_name:
            raise BrokenRuleError(7, f"mode {mode} lifted a prompt without the code")

    def freed_keys(self, ledger):
        """Rule 2, for the key lock."""
        if self.options.unlock_requires_pin and not ledger.owed.with_code:
            raise BrokenRuleError(2, "the keys were freed without the code")

    def done(self, ledger, panel, *, doubts_modes):
        """Rules 3, 4 and 5, when the policy calls the wish met."""
        owed, mode = ledger.owed, panel.mode & 3
        if ledger.unseen or ledger.raced:
            return
        bits = STARTUP if doubts_modes else self.lock_bits
        if (owed.lock and mode & bits != bits) or (owed.enable and not mode):
            raise BrokenRuleError(5, f"a lock is called done in mode {mode}")
        if owed.mode is not None:
            if owed.mode & ~mode:
                raise BrokenRuleError(3, f"the wish for mode {owed.mode} ended in {mode}")
            if mode != owed.mode and not (owed.lock or owed.enable):
                raise BrokenRuleError(5, f"the wish for mode {owed.mode} ended in {mode}")
        if owed.no_prompt and panel.prompt:
            raise BrokenRuleError(4, "a prompt is up after an unlock")
        locked = self.can_lock and mode & self.lock_bits == self.lock_bits
        two_mode = self.kind.modes == 2 and (self.kind.modes_by_name or doubts_modes)
        if self.options.lock_keys and two_mode and panel.keys_locked != locked:
            raise BrokenRuleError(5, f"the keys do not follow mode {mode}")

    def refused(self, owed, reason):
        """Return what is still owed. No refusal but a true conflict may cost a lock."""
        if reason == "two_mode_conflict":
            return Owed()
        bits = self.options.lock_mode
        lapsed = reason in ("too_old", "pin_refused") and (owed.mode or 0) & bits == bits
        return Owed(lock=owed.lock or lapsed, enable=owed.enable)
