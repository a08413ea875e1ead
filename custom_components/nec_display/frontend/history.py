"""Turn the logbook's records into one line for each time that displays were locked or unlocked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.lock import LockState
from homeassistant.components.logbook.processor import EventProcessor
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from ..const import EVENT_CHANGED_AT_DISPLAY, EVENT_LOCKING_AGAIN, EVENT_OPENING_HOURS
from ..targets import displays_in
from .building import Json, may, may_see

# Changes with one cause belong to one line while at most this many seconds lie between them. The
# displays of a chain take their turns, and one that has to start first takes half a minute.
_LONGEST_GAP = 90.0
_OUR_CAUSES = {
    EVENT_CHANGED_AT_DISPLAY: "display",
    EVENT_LOCKING_AGAIN: "again",
    EVENT_OPENING_HOURS: "hours",
}


class Cause(NamedTuple):
    """Who or what made a change. `name` is a group's or an automation's name, or a user's ID."""

    kind: str
    name: str | None = None


@dataclass
class Change:
    """One display's change from unlocked to locked, or the other way."""

    time: float
    lock: str
    is_locked: bool
    cause: Cause | None


@dataclass
class Line:
    """Changes of the same kind and cause. `times` has each one's time, by the display's lock."""

    is_locked: bool
    cause: Cause
    times: dict[str, float] = field(default_factory=dict)


async def async_describe_history(hass: HomeAssistant, user: User, days: int) -> list[Json]:
    """Return the lines of the last days for the displays that the user may see, newest first."""
    members = (each for each in displays_in(hass, {}) if each.lock and may_see(user, each))
    if not (entry_ids := {member.lock_id: member.entry.entry_id for member in members}):
        return []
    recorder, now = get_instance(hass), dt_util.utcnow()
    processor = EventProcessor(
        hass,
        (EVENT_CHANGED_AT_DISPLAY,),
        list(entry_ids),
        timestamp=True,
        include_entity_name=False,
    )
    # The recorder writes in batches, and the newest changes are the ones that the user looks for.
    await recorder.async_block_till_done()
    lines = await recorder.async_add_executor_job(
        lambda: lines_of(changes_in(processor.get_events(now - timedelta(days=days), now)))
    )
    names = await _async_user_names(hass, user)
    return [
        {
            "is_locked": line.is_locked,
            "cause": line.cause.kind,
            "name": names.get(line.cause.name) if line.cause.kind == "user" else line.cause.name,
            "displays": [(entry_ids[lock], time) for lock, time in line.times.items()],
        }
        for line in reversed(lines)
    ]


def changes_in(records: Iterable[Mapping[str, Any]]) -> list[Change]:
    """Return the real changes. A lock that returns from an outage in the same state has none."""
    changes: list[Change] = []
    latest: dict[str, Change] = {}
    # Each lock's last state, and its last state that was either locked or unlocked.
    previous: dict[str, str] = {}
    settled: dict[str, str] = {}
    for record in records:
        lock, state = record["entity_id"], record.get("state")
        if state is None:
            # While Home Assistant starts, the event for a change at the display is held back, and
            # is then recorded after the state.
            if (change := latest.get(lock)) and change.cause is None:
                change.cause = Cause("display")
            continue
        was_requested = previous.get(lock) in (LockState.LOCKING, LockState.UNLOCKING)
        previous[lock] = state
        if state not in (LockState.LOCKED, LockState.UNLOCKED):
            continue
        cause = _cause_of(record) or (Cause("home_assistant") if was_requested else None)
        before, settled[lock] = settled.get(lock), state
        # The state before a lock's first record is not known, so only a cause shows a change.
        if state != before and (before or cause):
            latest[lock] = Change(record["when"], lock, state == LockState.LOCKED, cause)
            changes.append(latest[lock])
    return changes


def lines_of(changes: Iterable[Change]) -> list[Line]:
    """Return the changes as lines, oldest first."""
    lines: list[Line] = []
    # The newest line of each kind and cause, with the time of its last change.
    newest: dict[tuple[bool, Cause], tuple[Line, float]] = {}
    for change in changes:
        cause = change.cause or Cause("unknown")
        line, last_time = newest.get((change.is_locked, cause), (None, 0.0))
        # Changes at two displays' panels are two things that happened.
        continues = cause.kind != "display" and change.time - last_time <= _LONGEST_GAP
        if line is None or not continues or change.lock in line.times:
            lines.append(line := Line(change.is_locked, cause))
        line.times[change.lock] = change.time
        newest[change.is_locked, cause] = (line, change.time)
        # After a change the other way, the same cause starts a new line.
        newest.pop((not change.is_locked, cause), None)
    return lines


def _cause_of(record: Mapping[str, Any]) -> Cause | None:
    name = record.get("context_name")
    if kind := _OUR_CAUSES.get(record.get("context_event_type", "")):
        return Cause(kind, name if kind == "hours" else None)
    # An automation, a script or a voice assistant has a name. It goes before the user who ran it.
    if name:
        return Cause("named", name)
    if user_id := record.get("context_user_id"):
        return Cause("user", user_id)
    return None


async def _async_user_names(hass: HomeAssistant, user: User) -> dict[str | None, str | None]:
    """Return the names by user ID. As in Activity, only administrators see every account's name."""
    users = await hass.auth.async_get_users() if user.is_admin else [user]
    people = (
        each for each in hass.states.async_all("person") if may(user, each.entity_id, POLICY_READ)
    )
    return {each.id: each.name for each in users} | {
        person.attributes.get("user_id"): person.name for person in people
    }
