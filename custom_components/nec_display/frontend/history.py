"""Turn the logbook's records into one line for each time that displays were locked or unlocked."""

from collections.abc import Iterable, Iterator, Mapping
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


class Change(NamedTuple):
    """One display's change from unlocked to locked, or the other way."""

    time: float
    lock: str
    is_locked: bool
    cause: Cause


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


def changes_in(records: Iterable[Mapping[str, Any]]) -> Iterator[Change]:
    """Yield the real changes. A lock that returns from an outage in the same state has none."""
    # Each lock's last state, and whether it was locked when that was last known.
    previous: dict[str, str] = {}
    was_locked: dict[str, bool] = {}
    for record in records:
        lock, state = record["entity_id"], record.get("state")
        if state is None:
            # A change at the display is taken from its event. The lock's state may never show it,
            # because a display can be locked again by the poll that ends an outage or a restart.
            if (is_locked := record["is_locked"]) is not None:
                was_locked[lock] = is_locked
                yield Change(record["when"], lock, is_locked, Cause("display"))
            continue
        before, previous[lock] = previous.get(lock), state
        if state not in (LockState.LOCKED, LockState.UNLOCKED):
            continue
        is_locked = state == LockState.LOCKED
        cause = _cause_of(record)
        if before == (LockState.LOCKING if is_locked else LockState.UNLOCKING):
            cause = cause or Cause("home_assistant")
        elif before in (LockState.LOCKING, LockState.UNLOCKING):
            # The request has failed, and the context is that of someone who wanted the opposite.
            cause = None
        # The state before a lock's first record is not known, so only a cause shows a change.
        is_change = was_locked[lock] != is_locked if lock in was_locked else bool(cause)
        was_locked[lock] = is_locked
        if is_change:
            yield Change(record["when"], lock, is_locked, cause or Cause("unknown"))


def lines_of(changes: Iterable[Change]) -> list[Line]:
    """Return the changes as lines, oldest first."""
    lines: list[Line] = []
    # The index of the newest line of each kind and cause, with the time of its last change.
    newest: dict[tuple[bool, Cause], tuple[int, float]] = {}
    # The index of each display's newest line. A change joins only a later line, so that a display's
    # lines stay in order and its newest line has its present state.
    line_of: dict[str, int] = {}
    for time, lock, is_locked, cause in changes:
        index, last_time = newest.get((is_locked, cause), (-1, 0.0))
        # Changes at two displays' panels are two things that happened.
        continues = cause.kind != "display" and time - last_time <= _LONGEST_GAP
        if not continues or index <= line_of.get(lock, -1):
            index = len(lines)
            lines.append(Line(is_locked, cause))
        lines[index].times[lock] = time
        line_of[lock], newest[is_locked, cause] = index, (index, time)
        # After a change the other way, the same cause starts a new line.
        newest.pop((not is_locked, cause), None)
    return lines


def _cause_of(record: Mapping[str, Any]) -> Cause | None:
    name = record.get("context_name")
    if kind := _OUR_CAUSES.get(record.get("context_event_type", "")):
        return Cause(kind, name if kind == "hours" else None)
    # An automation or a voice assistant has a name. A scene or a script that a user runs has none,
    # because the logbook takes that user's action for the cause.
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
