"""Describe the displays and the opening hours as one user may see them.

The cards only draw these descriptions. What counts as locked, what needs attention and who gets
which button is all decided here. `www/types.d.ts` has the same fields for the JavaScript side.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Any

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_CODE_FORMAT, CONF_MODEL, CONF_PIN, STATE_UNAVAILABLE, Platform
from homeassistant.core import HomeAssistant

from ..button import IDENTIFY
from ..const import PLAYER_KEY
from ..device import NecDevice
from ..features.schedule_source import has_weekly_hours
from ..features.video_wall import lacks_tile_matrix
from ..groups.state import MemberStatus, member_state_of
from ..hours.entities import FOLLOW_HOURS
from ..hours.manager import HOURS
from ..protocol.diagnosis import OVERHEATING
from ..security.access import default_code
from ..security.offers import is_offer_open
from ..security.protection import Protection
from ..storage.entry import AnyNecConfigEntry, entity_id_of, group_lock_id
from ..storage.issues import Issue, entries_with
from ..targets import Member, members_of

type Json = dict[str, Any]


class Attention(StrEnum):
    """Why a display needs the owner, the most urgent reason first."""

    # The display is unlocked while opening hours or `close_up` hold it closed.
    OPEN = "open"
    OVERHEATING = "overheating"
    NEEDS_PIN = "needs_pin"
    WRONG_DISPLAY = "wrong_display"
    UNREACHABLE = "unreachable"
    NOT_LOADED = "not_loaded"
    # A lock is pending, because the display is in standby or for another reason.
    ASLEEP = "asleep"
    PENDING = "pending"
    UNCONFIRMED = "unconfirmed"
    # The display counts as locked but its buttons work, and a repair offers to lock them.
    BUTTONS_FREE = "buttons_free"
    FAULT = "fault"
    # The display is unlocked, and no opening hours say that it should be.
    UNLOCKED = "unlocked"


# How reassuring each protection looks. Any other gets "alarm" if it needs attention, or "neutral".
_TONES = {
    Protection.LOCKED: "safe",
    Protection.ASSUMED: "caution",
    Protection.STARTUP_ONLY: "caution",
    Protection.PENDING: "caution",
    Protection.NO_SECURITY: "neutral",
}


def may(user: User, entity_id: str | None, policy: str = POLICY_CONTROL) -> bool:
    """Return whether the user has this permission for an entity."""
    return entity_id is not None and user.permissions.check_entity(entity_id, policy)


def may_see(user: User, member: Member) -> bool:
    """Return whether the user may see a display. One with no lock yet is for administrators."""
    return may(user, member.lock_id, POLICY_READ) if member.lock else user.is_admin


def usable_entity(
    hass: HomeAssistant, user: User, entry: AnyNecConfigEntry, platform: Platform, key: str
) -> str | None:
    """Return the ID of one of an entry's entities, if it is enabled and the user may control it."""
    entity_id = entity_id_of(hass, entry, platform, key)
    return entity_id if may(user, entity_id) and hass.states.get(entity_id or "") else None


def describe_groups(hass: HomeAssistant, user: User) -> tuple[list[Json], dict[str, bool]]:
    """Return the groups with opening hours that the user may see, and the displays that follow any.

    The second value says, by a display's entry ID, whether one of its groups is closed.
    """
    groups, is_closed = [], dict[str, bool]()
    for hours in hass.data[HOURS].groups.values():
        entry, stored = hours.entry, hours.stored
        members = members_of(hass, entry)
        if not stored.paused and stored.closed is not None:
            for key in (member.entry.entry_id for member in members):
                is_closed[key] = stored.closed or is_closed.get(key, False)
        if may(user, lock := group_lock_id(hass, entry), POLICY_READ):
            groups.append(
                {
                    "id": entry.entry_id,
                    "name": entry.title,
                    "lock": lock,
                    "members": [each.entry.entry_id for each in members if may_see(user, each)],
                    "closed": stored.closed,
                    "next_change": hours.next_change and hours.next_change.isoformat(),
                    "paused": stored.paused,
                    "switch": usable_entity(hass, user, entry, Platform.SWITCH, FOLLOW_HOURS.key),
                    "is_weekly": has_weekly_hours(hours.settings),
                }
            )
    return groups, is_closed


def describe_display(
    hass: HomeAssistant, user: User, member: Member, *, is_closed: bool | None
) -> Json:
    """Return a display's row. `is_closed` is None if the display follows no opening hours."""
    entry = member.entry
    row: Json = {
        "id": entry.entry_id,
        "device_id": member.lock and member.lock.device_id,
        "lock": member.lock_id,
        "name": member.name,
        "area_id": member.area_id,
        "model": entry.data[CONF_MODEL],
        "is_locked": False,
        "is_lockable": True,
        "may_control": False,
        "marks": [],
        "faults": [],
    }
    is_disabled = bool(entry.disabled_by) or member.is_disabled
    if entry.state is not ConfigEntryState.LOADED or is_disabled:
        # The owner knows that a display is disabled. That matters only while it should be locked.
        is_problem = is_closed or not is_disabled
        return row | {
            "status": "disabled" if is_disabled else "not_loaded",
            "tone": "alarm" if is_problem else "neutral",
            "attention": [Attention.NOT_LOADED] if is_problem else [],
        }

    device = entry.runtime_data
    # A missing PIN is listed under attention, so the status can say whether the display is locked.
    status = device.protection_given(has_pin=True)
    if device.hours.state.active:
        is_closed = True
    attention = list(_attention(device, status, is_closed=is_closed))
    is_exposed = status is Protection.UNREACHABLE or is_closed is not False
    return row | {
        "status": status,
        "tone": _TONES.get(status, "alarm" if is_exposed else "neutral"),
        "attention": sorted(attention, key=list(Attention).index),
        "is_locked": member_state_of(hass, member).status is MemberStatus.LOCKED,
        "is_lockable": status is not Protection.NO_SECURITY,
        "may_control": may(user, member.lock_id),
        "marks": list(_marks(device, status)),
        "faults": device.faults or [],
        "code": _code_needed(hass, member),
        "player": usable_entity(hass, user, entry, Platform.MEDIA_PLAYER, PLAYER_KEY),
        "identify": usable_entity(hass, user, entry, Platform.BUTTON, IDENTIFY.key),
        "can_tile": not lacks_tile_matrix(member),
    }


def _attention(
    device: NecDevice, status: Protection, *, is_closed: bool | None
) -> Iterator[Attention]:
    entry = device.config_entry
    # An owner may choose to store no PIN. That is a problem only if opening hours need it.
    wants_pin = CONF_PIN in entry.data or is_closed is not None
    needs_pin = device.protection is Protection.NEEDS_PIN and wants_pin
    if needs_pin:
        yield Attention.NEEDS_PIN
    if faults := set(device.faults or ()):
        yield from [Attention.OVERHEATING] if faults & OVERHEATING else []
        yield from [Attention.FAULT] if faults - OVERHEATING else []
    if not device.coordinator.last_update_success:
        is_replaced = entry in entries_with(device.hass, Issue.WRONG_DISPLAY)
        yield Attention.WRONG_DISPLAY if is_replaced else Attention.UNREACHABLE
    elif status is Protection.PENDING:
        if not needs_pin:
            yield Attention.ASLEEP if device.display.asleep else Attention.PENDING
    elif status is Protection.STARTUP_ONLY:
        if is_offer_open(device.hass, entry):
            yield Attention.BUTTONS_FREE
    elif is_closed is not False and not device.security.state.view.target_locked:
        if status is Protection.UNLOCKED:
            yield Attention.OPEN if is_closed else Attention.UNLOCKED
        elif status is Protection.UNCONFIRMED and device.coordinator.in_contact:
            yield Attention.UNCONFIRMED


def _marks(device: NecDevice, status: Protection) -> Iterator[str]:
    """Yield what the status leaves unsaid."""
    view = device.security.state.view
    if view.target_locked is False:
        yield "unlocking"
    elif view.target_locked and status is not Protection.PENDING:
        yield "lock_pending" if status is Protection.UNREACHABLE else "locking"
    if view.assumed and status in (Protection.STARTUP_ONLY, Protection.UNLOCKED):
        yield "assumed"
    if device.display.asleep and status is not Protection.UNREACHABLE:
        yield "standby"


def _code_needed(hass: HomeAssistant, member: Member) -> dict[str, str]:
    """Return why a lock or an unlock of this display needs a typed code, for each that does."""
    security = member.entry.runtime_data.security
    if security.access.stored_pin is None:
        if default_code(member.lock):
            return {}
        reason = "pin_refused" if CONF_PIN in member.entry.data else "no_pin"
        return {"lock": reason, "unlock": reason}
    state = hass.states.get(member.lock_id)
    # An unavailable lock keeps no attributes, so its option decides.
    asks = not state or state.state == STATE_UNAVAILABLE or state.attributes.get(ATTR_CODE_FORMAT)
    return {"unlock": "option"} if asks and security.state.options.unlock_requires_pin else {}
