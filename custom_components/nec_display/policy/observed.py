"""What is known of a display, and how surely. `events` is the only way to change it."""

from datetime import datetime
from enum import IntEnum, StrEnum, auto
from typing import NamedTuple

from .options import Options

MISSED_READS_UNTIL_UNKNOWN = 2
TRIES = 3


class ChangedBy(StrEnum):
    """Where the mode was last changed."""

    HOME_ASSISTANT = "home_assistant"
    DISPLAY = "display"


class Keys(StrEnum):
    """What we have done to the key and IR locks."""

    UNTOUCHED = "untouched"
    # We may have locked them, and the values from before that are not stored.
    UNKNOWN = "unknown"
    # Their values are on disk, and they may or may not be locked.
    SAVED = "saved"
    # We locked them, and somebody has since changed that.
    FREED = "freed"
    # The display has a lock for only one of the two.
    PARTLY_LOCKED = "partly_locked"
    LOCKED = "locked"

    @property
    def are_locked(self) -> bool:
        """Return whether they are locked as far as the display allows."""
        return self in (Keys.PARTLY_LOCKED, Keys.LOCKED)


class Basis(IntEnum):
    """When the display last told its mode."""

    LONG_AGO = auto()
    LAST_POLL = auto()
    THIS_ATTEMPT = auto()


class Traits(NamedTuple):
    """What kind of display it is. None is not known."""

    has_read: bool | None = None
    has_enable_write: bool | None = None
    has_four_modes: bool | None = None
    # By its manual: 1 (only off), 2, 4, or 8 where there is a bit that we do not manage.
    family_modes: int | None = None
    shares_wire: bool = False


class Attempt(NamedTuple):
    """What has been tried since the last request or poll."""

    basis: Basis = Basis.LONG_AGO
    # It uses a typed code, not the stored PIN.
    typed: bool = False
    identified: bool = False
    pin_taken: bool = False
    pin_denied: bool = False
    may_have_lifted: bool = False
    last_sent: int | None = None
    # Unclear answers in a row, and whether the display has been looked at since the last.
    failures: int = 0
    checked: bool = False
    # Why the last exchange failed, and whether that ends the attempt.
    trouble: str | None = None
    out_of_reach: bool = False
    # Signs that the display lacks the control lock: errors, and writes that did not take.
    refusals: int = 0
    ignored: int = 0
    # None until security enable write is tried.
    enable_answered: bool | None = None
    # None until the keys are seen to.
    keys_obeyed: bool | None = None
    woken: bool = False


class SavedObservation(NamedTuple):
    """The part of the knowledge that outlasts a restart."""

    mode: int | None = None
    other_bits: int = 0
    changed_by: ChangedBy | None = None
    locked_by_us: bool = False
    keys: Keys = Keys.UNTOUCHED
    woken_by_us: bool = False


class ObservedState(NamedTuple):
    """It begins with the fields of `SavedObservation`."""

    # The display's last word: the bits that we manage, and the rest.
    last_reported_mode: int | None = None
    other_bits: int = 0
    changed_by: ChangedBy | None = None
    locked_by_us: bool = False
    keys: Keys = Keys.UNTOUCHED
    # We owe it a return to standby.
    woken_by_us: bool = False

    traits: Traits = Traits()
    # Nothing has happened since the last word to make it an assumption.
    confirmed: bool = False
    missed_reads: int = 0
    # The mode that is on the wire, and those that went out and got no answer.
    writing: int | None = None
    unanswered: frozenset[int] = frozenset()
    asleep: bool = False
    tried_asleep: bool = False
    may_have_restarted: bool = True
    pin_stands: bool = True
    woken_at: datetime | None = None
    # When it refused the control lock although its family has one.
    two_mode_since: datetime | None = None
    attempt: Attempt = Attempt()

    @property
    def mode(self) -> int | None:
        """Return the last word, unless it is withheld or we may have lowered it since."""
        word = self.last_reported_mode
        if word is None or self.missed_reads >= MISSED_READS_UNTIL_UNKNOWN:
            return None
        return None if any(word & ~sent for sent in self.unanswered) else word

    @property
    def lowering(self) -> bool:
        """Return whether the write that is on the wire takes something from the last word."""
        return self.writing is not None and bool((self.last_reported_mode or 0) & ~self.writing)

    @property
    def certain(self) -> bool:
        """Return whether the display has told its mode in this attempt, and after any write."""
        return self.attempt.basis is Basis.THIS_ATTEMPT

    @property
    def two_mode(self) -> bool:
        """Return whether it lacks the control lock: by its family, until it shows itself."""
        if self.traits.has_four_modes is None:
            return self.traits.family_modes == 2
        return not self.traits.has_four_modes

    @property
    def family_has_control_lock(self) -> bool:
        """Return whether its manual promises more than two modes."""
        return (self.traits.family_modes or 0) > 2

    @property
    def lacks_security(self) -> bool:
        """Return whether its manual has no secure mode, and it has never shown one."""
        return (
            self.traits.family_modes == 1
            and self.last_reported_mode is None
            and not self.traits.has_read
        )

    @property
    def showed_two_modes(self) -> bool:
        """Return whether it has turned the control lock down often enough in this attempt.

        A wrong PIN, a prompt and a passing fault each look the same once.
        """
        attempt, patience = self.attempt, 1 if self.two_mode else 2
        often = attempt.refusals >= patience or attempt.ignored > patience
        return often and attempt.pin_taken and not self.traits.has_four_modes

    @property
    def memory(self) -> SavedObservation:
        """Return what to store, such that no crash leaves an open display shown as locked."""
        return SavedObservation(
            None if self.lowering else self.mode,
            self.other_bits,
            self.changed_by,
            self.locked_by_us,
            self.keys,
            self.woken_by_us,
        )

    def is_mode_unreadable(self, options: Options) -> bool:
        """Return whether only a write makes it tell its mode."""
        # Only a PIN that is known to be right shows which ones are wrong.
        return self.traits.has_read is False and not (options.read_by_wrong_pin and self.pin_stands)
