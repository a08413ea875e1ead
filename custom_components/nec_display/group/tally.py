"""How each display of a group stands, and what that makes of the whole."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from homeassistant.components.lock import LockState
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_ASSUMED_STATE, ATTR_CODE_FORMAT, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant

from ..const import CONF_PIN_REFUSED
from ..policy.view import Guards
from ..security.protection import Protection, worst_of
from .members import Member


class Status(StrEnum):
    """Locked, or the reason why a display does not count as that."""

    LOCKED = "locked"
    UNLOCKED = "unlocked"
    UNLOCKING = "unlocking"
    LOCKING = "locking"
    NO_SECURITY = "no_security"
    # With these two, a lock is waiting.
    ASLEEP = "asleep"
    PIN_REFUSED = "pin_refused"
    # With the rest, nobody can say.
    UNKNOWN = "unknown"
    UNAVAILABLE = "unavailable"
    NOT_LOADED = "not_loaded"
    DISABLED = "disabled"


_ON_THE_WAY = {Status.LOCKING, Status.ASLEEP, Status.PIN_REFUSED}
_IN_DOUBT = {Status.UNKNOWN, Status.UNAVAILABLE, Status.NOT_LOADED, Status.DISABLED}
_PARTS = {
    Guards.NOTHING: set(),
    Guards.STARTUP: {Guards.STARTUP},
    Guards.BUTTONS: {Guards.BUTTONS},
    Guards.BOTH: {Guards.STARTUP, Guards.BUTTONS},
}


class Standing(NamedTuple):
    """What one display's lock shows."""

    lock_id: str
    name: str
    status: Status
    assumed: bool = False
    code_format: str | None = None
    guards: Guards | None = None
    protection: Protection = Protection.UNREACHABLE


def standing_of(hass: HomeAssistant, member: Member) -> Standing:
    """Return how the display stands now."""
    entry, state = member.entry, hass.states.get(member.lock_id)
    if entry.state is not ConfigEntryState.LOADED:
        is_disabled = entry.disabled_by or member.is_disabled
        status = Status.DISABLED if is_disabled else Status.NOT_LOADED
        return Standing(member.lock_id, member.name, status)
    protection = entry.runtime_data.protection
    if member.is_disabled or state is None or state.state == STATE_UNAVAILABLE:
        status = Status.DISABLED if entry.disabled_by or member.is_disabled else Status.UNAVAILABLE
        return Standing(member.lock_id, member.name, status, protection=protection)
    status = Status(state.state) if state.state in Status else Status.UNKNOWN
    if status is Status.LOCKING and entry.data.get(CONF_PIN_REFUSED):
        status = Status.PIN_REFUSED
    elif status is Status.LOCKING and entry.runtime_data.display.asleep:
        status = Status.ASLEEP
    elif status is Status.UNKNOWN and member.lacks_security:
        status = Status.NO_SECURITY
    assumed = state.attributes.get(ATTR_ASSUMED_STATE, False)
    code_format = state.attributes.get(ATTR_CODE_FORMAT)
    guards = state.attributes.get("guards")
    return Standing(member.lock_id, member.name, status, assumed, code_format, guards, protection)


def _guarded_by_all(each: set[Guards | None]) -> Guards | None:
    """Return what they have in common, or None if that hangs on one that is not known."""
    common = _PARTS[Guards.BOTH].intersection(*(_PARTS[one] for one in each if one))
    if not each or (common and None in each):
        return None
    return next(guards for guards, parts in _PARTS.items() if parts == common)


class Tally:
    """The standings of all of a group's displays at one moment."""

    def __init__(self, standings: Iterable[Standing]) -> None:
        """Sum them up."""
        self.standings = list(standings)
        self.not_locked = [each for each in self.standings if each.status is not Status.LOCKED]
        self.assumed = any(each.assumed for each in self.standings)
        self.code_format = next(filter(None, (each.code_format for each in self.standings)), None)
        self.guards = _guarded_by_all({each.guards for each in self.standings})
        self.protection = worst_of(each.protection for each in self.standings)
        self._statuses = {each.status for each in self.standings}
        self._others = self._statuses - {Status.LOCKED}

    @property
    def state(self) -> LockState:
        """Return `locked` only if all are, and `locking` only if all will be."""
        if not self._others:
            return LockState.LOCKED if self.standings else LockState.UNLOCKED
        if self._others <= _ON_THE_WAY:
            return LockState.LOCKING
        # Cloud assistants count this as locked, so it ends with the first open display.
        return LockState.UNLOCKING if self._others == {Status.UNLOCKING} else LockState.UNLOCKED

    def overstates(self, standing: Standing) -> bool:
        """Return whether it claims protection that this display no longer has."""
        if self.state is LockState.LOCKED and standing.status is not Status.LOCKED:
            return True
        if worst_of((self.protection, standing.protection)) is not self.protection:
            return True
        return bool(self.guards) and _guarded_by_all({self.guards, standing.guards}) != self.guards

    @property
    def is_uniform(self) -> bool:
        """Return whether all are locked, or all are unlocked."""
        return self._statuses in ({Status.LOCKED}, {Status.UNLOCKED})

    @property
    def may_be_locked(self) -> bool:
        """Return whether none is known to be anything but locked."""
        return self._others <= _IN_DOUBT
