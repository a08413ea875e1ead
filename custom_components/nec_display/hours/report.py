"""Report where a group's displays do not follow its opening hours, in one notification."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import NamedTuple

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_ON, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..device import NecDevice
from ..groups.faults import async_notify
from ..security.protection import Protection
from ..storage.entry import CONF_SKIP_UNLOCKABLE
from ..targets import Member, deleted_parts, displays_in
from ..texts import escape_markdown, translated
from .group_hours import GroupHours
from .holds import TAG_PREFIX, KeptLocked, LockTask, PowerTask

# Seconds for which a problem must last before it is reported, because a change may be under way.
GRACE = 180.0
_MAX_NAMES_LISTED = 100


class Problem(StrEnum):
    """A problem to report. The notification lists the problems in this order.

    The text for each problem is the translation `common.hours_<value>`.
    """

    NO_DISPLAYS = "no_displays"
    PART_DELETED = "part_deleted"
    INPUT_UNKNOWN = "input_unknown"
    NEEDS_PIN = "needs_pin"
    NO_SECURITY = "no_security"
    NOT_LOADED = "not_loaded"
    LOCK_UNREACHABLE = "lock_unreachable"
    LOCK_ASLEEP = "lock_asleep"
    NOT_LOCKED = "not_locked"
    ASSUMED = "assumed"
    NOT_TURNED_OFF = "not_turned_off"
    LAN_POWER = "lan_power"
    ECO_STANDBY = "eco_standby"
    LOW_POWER = "low_power"
    OPEN_UNREACHABLE = "open_unreachable"
    NOT_TURNED_ON = "not_turned_on"
    UNLOCK_ASLEEP = "unlock_asleep"
    NOT_UNLOCKED = "not_unlocked"
    LOCKED_BY_HAND = "locked_by_hand"
    HELD_BY_TAG = "held_by_tag"
    PHONE_MISSING = "phone_missing"


# Waiting does not solve these problems, so they are reported at once.
_REPORTED_AT_ONCE = {
    Problem.PART_DELETED,
    Problem.NEEDS_PIN,
    Problem.NO_SECURITY,
    Problem.LAN_POWER,
    Problem.ECO_STANDBY,
    Problem.LOW_POWER,
    Problem.LOCKED_BY_HAND,
    Problem.HELD_BY_TAG,
}
# A display that has had some problem for `GRACE` seconds has its next problem listed at once. These
# problems can last for days, so they do not count towards that time.
_BACKGROUND_PROBLEMS = {Problem.ASSUMED, Problem.LAN_POWER, Problem.ECO_STANDBY, Problem.LOW_POWER}
# These problems are not sent to the notify entities. A display that unlocks as soon as somebody
# turns it on is no reason to disturb the owner.
_NOT_FOR_PHONES = {Problem.UNLOCK_ASLEEP}


class Finding(NamedTuple):
    """A problem, and the display, entity or group that has it."""

    problem: Problem
    subject_id: str
    name: str

    @property
    def key(self) -> str:
        """Return what identifies the finding across restarts and renames."""
        return f"{self.problem}:{self.subject_id}"


class Reporter:
    """Keeps a group's notification up to date, and sends new problems to its notify entities."""

    def __init__(self, hass: HomeAssistant, group: GroupHours) -> None:
        """Start with no notification."""
        self._hass = hass
        self._group = group
        self._notification_id = f"{DOMAIN}_hours_{group.entry.entry_id}"
        # When each finding was first seen, by its key.
        self._first_seen: dict[str, float] = {}
        # Since when each display, entity or group has had any problem. The key includes whether the
        # group is closed, so that the time starts again at each opening and closing.
        self._subject_first_seen: dict[tuple[str, bool | None], float] = {}
        self._shown = ""

    @callback
    def async_update(self, members: list[Member]) -> None:
        """Report the problems that have lasted long enough, and withdraw those that are solved."""
        stored, now = self._group.stored, self._hass.loop.time()
        found = [] if stored.paused else list(self._findings(members))
        self._first_seen = {each.key: self._first_seen.get(each.key, now) for each in found}
        reportable = [
            each
            for each in found
            if each.problem in _REPORTED_AT_ONCE
            or each.key in stored.notified
            or now - self._first_seen[each.key] >= GRACE
        ]
        # A display stays listed when only the cause changes, as from unreachable to asleep.
        subjects = {
            each: (each.subject_id, stored.closed)
            for each in found
            if each.problem not in _BACKGROUND_PROBLEMS
        }
        began = {key: self._subject_first_seen.get(key, now) for key in subjects.values()}
        self._subject_first_seen = began
        due = {*reportable, *(each for each, key in subjects.items() if now - began[key] >= GRACE)}
        # A notification that the owner has dismissed comes back only when it has changed.
        if (message := self._message(due, escape_markdown)) != self._shown:
            self._shown = message
            if message:
                persistent_notification.async_create(
                    self._hass, message, self._title, self._notification_id
                )
            else:
                self.async_dismiss()
        keys = sorted(each.key for each in reportable if each.problem not in _NOT_FOR_PHONES)
        has_new_problem, stored.notified = bool(set(keys) - set(stored.notified)), keys
        if has_new_problem:
            for phone in self._group.settings.notify:
                send = async_notify(self._hass, phone, self._title, self._message(due, escape=str))
                self._group.entry.async_create_background_task(self._hass, send, "notify")

    @callback
    def async_dismiss(self) -> None:
        """Remove the notification."""
        persistent_notification.async_dismiss(self._hass, self._notification_id)

    def _findings(self, members: list[Member]) -> Iterator[Finding]:
        hass, group, entry = self._hass, self._group, self._group.entry
        if deleted_parts(hass, entry):
            yield Finding(Problem.PART_DELETED, entry.entry_id, entry.title)
        elif not members:
            yield Finding(Problem.NO_DISPLAYS, entry.entry_id, entry.title)
        for entity_id in group.unknown_inputs:
            state = hass.states.get(entity_id)
            yield Finding(Problem.INPUT_UNKNOWN, entity_id, state.name if state else entity_id)
        for phone in group.settings.notify:
            if (state := hass.states.get(phone)) is None or state.state == STATE_UNAVAILABLE:
                yield Finding(Problem.PHONE_MISSING, phone, state.name if state else phone)
        member_ids = {member.entry.entry_id for member in members}
        for display in displays_in(hass, {}):
            is_member = display.entry.entry_id in member_ids
            for problem in self._problems_of(display, is_member=is_member):
                yield Finding(problem, display.entry.entry_id, display.name)

    def _problems_of(self, display: Member, *, is_member: bool) -> Iterator[Problem]:
        group = self._group
        if display.entry.state is not ConfigEntryState.LOADED or display.is_disabled:
            if is_member and group.stored.closed:
                yield Problem.NOT_LOADED
            return
        device = display.entry.runtime_data
        state = device.hours.state
        # A display that has left the group is still reported on until it has been opened.
        if not (is_member or group.source in state.group_sources):
            return
        if group.source in state.active:
            problem = _problem_while_closed(device)
        else:
            problem = None if state.is_held_by_group else self._problem_while_open(device)
        is_skipped = problem is Problem.NO_SECURITY and group.entry.options.get(
            CONF_SKIP_UNLOCKABLE
        )
        if problem and not is_skipped:
            yield problem
        if state.assumed:
            yield Problem.ASSUMED
        if state.left_on_for and group.settings.switch_power:
            yield Problem(state.left_on_for)

    def _problem_while_open(self, device: NecDevice) -> Problem | None:
        state = device.hours.state
        may_be_locked = device.security.state.view.locked is not False and (
            device.protection is not Protection.NO_SECURITY
        )
        must_unlock = state.lock_task is LockTask.UNLOCK and may_be_locked
        if must_unlock or state.power_task is PowerTask.ON:
            if not device.coordinator.last_update_success:
                return Problem.OPEN_UNREACHABLE
            if state.power_task is PowerTask.ON:
                return Problem.NOT_TURNED_ON
            if device.protection is Protection.NEEDS_PIN:
                return Problem.NEEDS_PIN
            return Problem.UNLOCK_ASLEEP if device.display.asleep else Problem.NOT_UNLOCKED
        if not all(is_running_automation(self._hass, source) for source in state.active):
            return Problem.HELD_BY_TAG
        if state.kept_locked is KeptLocked.BY_HAND and not state.active:
            return Problem.LOCKED_BY_HAND
        return None

    @property
    def _title(self) -> str:
        return self._text("title").format(name=self._group.entry.title)

    def _message(self, findings: set[Finding], escape: Callable[[str], str]) -> str:
        names: defaultdict[Problem, list[str]] = defaultdict(list)
        for finding in findings:
            names[finding.problem].append(escape(finding.name))
        return "\n".join(
            f"- {_listed(names[problem])}: {self._text(problem)}"
            for problem in Problem
            if problem in names
        )

    def _text(self, key: str) -> str:
        return translated(self._hass, self._hass.config.language, f"common.hours_{key}")


def is_running_automation(hass: HomeAssistant, source: str) -> bool:
    """Return whether a tag is the entity ID of an automation that is on.

    The blueprint uses its automation's entity ID as the tag.
    """
    tag = source.removeprefix(TAG_PREFIX)
    return tag.startswith("automation.") and hass.states.is_state(tag, STATE_ON)


def _problem_while_closed(device: NecDevice) -> Problem | None:
    state, security = device.hours.state, device.security.state
    if device.protection is Protection.NO_SECURITY:
        return Problem.NO_SECURITY
    if not state.must_lock:
        return Problem.NOT_TURNED_OFF if state.power_task is PowerTask.OFF else None
    if device.protection is Protection.NEEDS_PIN:
        return Problem.NEEDS_PIN
    if device.protection is Protection.UNREACHABLE:
        return Problem.LOCK_UNREACHABLE
    if not device.display.asleep:
        return Problem.NOT_LOCKED
    # A display that reported being locked before it went to sleep has no problem. Its lock is only
    # checked again when it wakes.
    was_reported = security.view.locked and not security.observed.is_mode_unreadable(
        security.options
    )
    return None if was_reported else Problem.LOCK_ASLEEP


def _listed(names: list[str]) -> str:
    more = len(names) - _MAX_NAMES_LISTED
    return ", ".join(sorted(names)[:_MAX_NAMES_LISTED]) + (f", … (+{more})" if more > 0 else "")
