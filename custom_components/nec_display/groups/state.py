"""Work out a group's state from its displays, and keep it up to date."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple

from homeassistant.components.lock import LockState
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_CODE_FORMAT,
    EVENT_STATE_CHANGED,
    STATE_UNAVAILABLE,
)
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import CONF_PIN_REFUSED, DOMAIN, LOGGER
from ..device import ANY_PROTECTION
from ..policy.view import Guards
from ..security.protection import Protection, worst_of
from ..storage.entry import NecConfigEntry, NecGroupConfigEntry, lock_entity_id
from ..targets import Member, members_to_lock


class MemberStatus(StrEnum):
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


_ON_THE_WAY = {MemberStatus.LOCKING, MemberStatus.ASLEEP, MemberStatus.PIN_REFUSED}
_IN_DOUBT = {
    MemberStatus.UNKNOWN,
    MemberStatus.UNAVAILABLE,
    MemberStatus.NOT_LOADED,
    MemberStatus.DISABLED,
}
_PARTS = {
    Guards.NOTHING: set(),
    Guards.STARTUP: {Guards.STARTUP},
    Guards.BUTTONS: {Guards.BUTTONS},
    Guards.BOTH: {Guards.STARTUP, Guards.BUTTONS},
}


class MemberState(NamedTuple):
    """What one display's lock shows."""

    lock_id: str
    name: str
    status: MemberStatus
    assumed: bool = False
    code_format: str | None = None
    guards: Guards | None = None
    protection: Protection = Protection.UNREACHABLE


def member_state_of(hass: HomeAssistant, member: Member) -> MemberState:
    """Return how the display stands now."""
    entry, state = member.entry, hass.states.get(member.lock_id)
    if entry.state is not ConfigEntryState.LOADED:
        is_disabled = entry.disabled_by or member.is_disabled
        status = MemberStatus.DISABLED if is_disabled else MemberStatus.NOT_LOADED
        return MemberState(member.lock_id, member.name, status)
    protection = entry.runtime_data.protection
    if member.is_disabled or state is None or state.state == STATE_UNAVAILABLE:
        status = (
            MemberStatus.DISABLED
            if entry.disabled_by or member.is_disabled
            else MemberStatus.UNAVAILABLE
        )
        return MemberState(member.lock_id, member.name, status, protection=protection)
    status = MemberStatus(state.state) if state.state in MemberStatus else MemberStatus.UNKNOWN
    if status is MemberStatus.LOCKING and entry.data.get(CONF_PIN_REFUSED):
        status = MemberStatus.PIN_REFUSED
    elif status is MemberStatus.LOCKING and entry.runtime_data.display.asleep:
        status = MemberStatus.ASLEEP
    elif status is MemberStatus.UNKNOWN and member.lacks_security:
        status = MemberStatus.NO_SECURITY
    assumed = state.attributes.get(ATTR_ASSUMED_STATE, False)
    code_format = state.attributes.get(ATTR_CODE_FORMAT)
    guards = state.attributes.get("guards")
    return MemberState(
        member.lock_id, member.name, status, assumed, code_format, guards, protection
    )


def _guarded_by_all(each: set[Guards | None]) -> Guards | None:
    """Return what they have in common, or None if that hangs on one that is not known."""
    common = _PARTS[Guards.BOTH].intersection(*(_PARTS[one] for one in each if one))
    if not each or (common and None in each):
        return None
    return next(guards for guards, parts in _PARTS.items() if parts == common)


class GroupState:
    """The standings of all of a group's displays at one moment."""

    def __init__(self, members: Iterable[MemberState]) -> None:
        """Sum them up."""
        self.members = list(members)
        self.not_locked = [each for each in self.members if each.status is not MemberStatus.LOCKED]
        self.assumed = any(each.assumed for each in self.members)
        self.code_format = next(filter(None, (each.code_format for each in self.members)), None)
        self.guards = _guarded_by_all({each.guards for each in self.members})
        self.protection = worst_of(each.protection for each in self.members)
        self._statuses = {each.status for each in self.members}
        self._others = self._statuses - {MemberStatus.LOCKED}

    @property
    def state(self) -> LockState:
        """Return `locked` only if all are, and `locking` only if all will be."""
        if not self._others:
            return LockState.LOCKED if self.members else LockState.UNLOCKED
        if self._others <= _ON_THE_WAY:
            return LockState.LOCKING
        # Cloud assistants count this as locked, so it ends with the first open display.
        return (
            LockState.UNLOCKING if self._others == {MemberStatus.UNLOCKING} else LockState.UNLOCKED
        )

    def overstates(self, standing: MemberState) -> bool:
        """Return whether it claims protection that this display no longer has."""
        if self.state is LockState.LOCKED and standing.status is not MemberStatus.LOCKED:
            return True
        if worst_of((self.protection, standing.protection)) is not self.protection:
            return True
        return bool(self.guards) and _guarded_by_all({self.guards, standing.guards}) != self.guards

    @property
    def is_uniform(self) -> bool:
        """Return whether all are locked, or all are unlocked."""
        return self._statuses in ({MemberStatus.LOCKED}, {MemberStatus.UNLOCKED})

    @property
    def may_be_locked(self) -> bool:
        """Return whether none is known to be anything but locked."""
        return self._others <= _IN_DOUBT


# Seconds between two counts. Counting at each change would be quadratic in a lock of all.
_COOLDOWN = 0.5


class GroupTracker:
    """Counts at once after a quiet spell, and when it shows more protection than there is."""

    def __init__(self, hass: HomeAssistant, entry: NecGroupConfigEntry) -> None:
        """Follow nothing yet."""
        self._hass = hass
        self._entry = entry
        self.changed_signal = SignalType[()](f"{DOMAIN}_{entry.entry_id}_changed")
        self.members: dict[str, Member] = {}
        self.state = GroupState(())
        self._standings: dict[str, MemberState] = {}
        self._debouncer = Debouncer(
            hass, LOGGER, cooldown=_COOLDOWN, immediate=True, function=self.async_refresh
        )

    @callback
    def async_start(self) -> None:
        """Count, and go on doing so until the entry is unloaded."""
        hass = self._hass
        for stop in (
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._on_change),
            hass.bus.async_listen(EVENT_STATE_CHANGED, self._on_state, self._is_member),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry),
            async_dispatcher_connect(hass, ANY_PROTECTION, self._on_protection),
            self._debouncer.async_shutdown,
        ):
            self._entry.async_on_unload(stop)
        self.async_refresh()

    @callback
    def async_refresh(self) -> None:
        """Count now."""
        self.members = {each.lock_id: each for each in members_to_lock(self._hass, self._entry)}
        self._standings = {key: self._standing(each) for key, each in self.members.items()}
        if (state := GroupState(self._standings.values())).members != self.state.members:
            self.state = state
            async_dispatcher_send(self._hass, self.changed_signal)

    def _standing(self, member: Member) -> MemberState:
        standing = member_state_of(self._hass, member)
        # A display that is being reloaded is as it was. Nothing tells when that is over.
        if standing.status is MemberStatus.NOT_LOADED and member.entry.setup_lock.locked():
            self._hass.loop.call_soon(self._on_change)
            return self._standings.get(member.lock_id, standing)
        return standing

    @callback
    def _is_member(self, change: EventStateChangedData) -> bool:
        return change["entity_id"] in self.members

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        self._on_display_change(event.data["entity_id"])

    @callback
    def _on_protection(self, entry: NecConfigEntry) -> None:
        self._on_display_change(lock_entity_id(self._hass, entry) or entry.entry_id)

    def _on_display_change(self, lock_id: str) -> None:
        member = self.members.get(lock_id)
        if member and self.state.overstates(self._standing(member)):
            self.async_refresh()
        else:
            self._on_change()

    @callback
    def _on_entry(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._on_change()

    @callback
    def _on_change(self, _event: Event[Any] | None = None) -> None:
        self._debouncer.async_schedule_call()
