"""What the owner means by locked, and how far we may go to get there."""

from typing import NamedTuple

# The two bits of the mode that we manage.
OFF, STARTUP, CONTROL, BOTH = range(4)


class Options(NamedTuple):
    """One display's options."""

    lock_mode: int = CONTROL
    unlocked_mode: int = OFF
    unlock_requires_pin: bool = False
    keep_locked: bool = False
    lock_keys: bool = False
    wake_to_lock: bool = False
    read_by_wrong_pin: bool = False

    def lock_bits(self, two_mode: bool) -> int:
        """Return what locking adds. A two-mode display has only the start-up lock."""
        return STARTUP if two_mode else self.lock_mode

    def is_locked(self, mode: int, two_mode: bool) -> bool:
        """Return whether the mode has all that locking adds, and that is more than unlocked."""
        bits = self.lock_bits(two_mode)
        return mode & bits == bits and bool(bits & ~self.unlocked_mode)
