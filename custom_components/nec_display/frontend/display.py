"""Describe one display for its own card: its inputs, its keypad, its timers and its check."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.const import WEEKDAYS, Platform
from homeassistant.helpers import entity_registry as er

from ..button import ENTER_PIN
from ..checkup.recorder import WHEN_ON, Phase
from ..checkup.run import Report, last_report, running_check
from ..const import CONF_MONITOR_ID
from ..device import NecDevice
from ..features.schedule_input import DAYS, ENABLED, TURN_OFF, TURN_ON
from ..protocol import input_names
from ..protocol.schedule_forms import Repeat
from ..protocol.schedule_week import DAY, WEEK
from ..remote import REMOTE
from ..storage.entry import entity_id_of, player_entity_id
from .building import Json, may, usable_entity
from .inventory import address_of

# The reasons for which a check ends early that have a text of their own. With any other, contact
# with the display was lost.
STOP_REASONS = (
    "asleep",
    "mode_refused",
    "mode_unknown",
    "not_saved",
    "pin_refused",
    "standby_unsafe",
)
_INTERRUPTIONS = ("not_loaded", "power_changed", "request_pending", "superseded")


def describe_details(user: User, device: NecDevice) -> Json:
    """Return what a display's card needs besides the display's row."""
    entry, inputs = device.config_entry, device.inputs
    player = player_entity_id(device.hass, entry)
    may_read_player = may(user, player, POLICY_READ)
    security = device.security.state
    asks_for_pin = security.options.unlock_requires_pin
    keypad = ("plain" if asks_for_pin else "full") if may_press_keys(user, device) else None
    details: Json = {
        "player": player if may_read_player else None,
        "inputs": inputs.names if may_read_player else [],
        "may_rename": may(user, player)
        and bool(input_names.forms_of(device.display, device.family)),
        "keypad": keypad,
        "enter_pin": usable_entity(device.hass, user, entry, Platform.BUTTON, ENTER_PIN.key),
        "menu_hides_lock": security.observed.is_mode_unreadable(security.options),
    }
    if user.is_admin:
        details |= {
            "address": address_of(entry.data),
            "monitor_id": entry.data[CONF_MONITOR_ID],
            "check": _describe_check(device) | {"needs_code": asks_for_pin},
        }
    return details


def may_press_keys(user: User, device: NecDevice) -> bool:
    """Return whether the user may control the remote entity.

    That entity is disabled by default on most models. The keypad then works only for
    administrators, who could enable it. If it was disabled on purpose, nobody gets a keypad.
    """
    entity_id = entity_id_of(device.hass, device.config_entry, Platform.REMOTE, REMOTE.key)
    remote = er.async_get(device.hass).async_get(entity_id or "")
    if remote and remote.disabled:
        return user.is_admin and remote.disabled_by is er.RegistryEntryDisabler.INTEGRATION
    return may(user, entity_id)


def describe_timers(response: Json) -> Json:
    """Return a display's part of a `get_schedules` response as a week.

    Each day has its `events` and the `spans` in which the display is on, in minutes since midnight.
    `others` are the enabled timers that do not run on fixed weekdays, or switch no power.
    """
    events: list[tuple[int, bool]] = []
    others = []
    for timer in filter(lambda timer: timer[ENABLED], response["schedules"]):
        if timer["repeat"] == Repeat.WEEKLY and timer.keys() & {TURN_ON, TURN_OFF}:
            events += _events_of(timer)
        else:
            others.append(timer)
    events.sort()
    # The last event of the week holds until the first one of the next.
    edges = [(0, events[-1][1] if events else False), *events, (WEEK, False)]
    spans = [(start, end) for (start, is_on), (end, _) in pairwise(edges) if is_on]
    days = [
        {
            "events": [(at - day, is_on) for at, is_on in events if day <= at < day + DAY],
            "spans": [
                (max(start - day, 0), min(end - day, DAY))
                for start, end in spans
                if max(start, day) < min(end, day + DAY)
            ],
        }
        for day in range(0, WEEK, DAY)
    ]
    return {"days": days, "others": others, "is_clock_wrong": "clock_wrong" in response["notes"]}


def verdict_of(report: Report) -> list[str]:
    """Return the keys of the sentences that sum up a check, the most important one first."""
    settled, stopped_by = report["settled"], report["stopped_by"]
    verdict = [
        f"{what}_not_put_back" for what in ("mode", "power") if not report[f"{what}_put_back"]
    ]
    if stopped_by in STOP_REASONS:
        verdict.append(f"stopped_{stopped_by}")
    elif stopped_by not in (None, "no_security"):
        verdict.append("interrupted" if stopped_by in _INTERRUPTIONS else "lost_contact")
    if report["lacks_security"]:
        return [*verdict, "no_security"]
    if modes := settled.get("modes"):
        verdict.append("locks_buttons" if "control" in modes else "locks_startup_only")
    elif not stopped_by:
        verdict.append("answers")
    if "reports_mode" in settled:
        verdict.append("reports_mode" if settled["reports_mode"] else "hides_mode")
    return verdict


def _describe_check(device: NecDevice) -> Json:
    if recorder := running_check(device.hass, device.config_entry):
        phase = recorder.exchanges[-1].phase if recorder.exchanges else Phase.ON
        if not device.check_session.is_running:
            return {"step": "reading", "progress": len(recorder.on) / len(WHEN_ON)}
        return {"step": "standby" if phase in (Phase.STANDBY, Phase.STARTED) else "modes"}
    if report := last_report(device.hass, device.config_entry):
        is_complete = report["stopped_by"] in (None, "no_security")
        is_put_back = report["mode_put_back"] and report["power_put_back"]
        return {
            "time": report["time"],
            "verdict": verdict_of(report),
            "is_fine": is_complete and is_put_back,
        }
    return {}


def _events_of(timer: dict[str, Any]) -> Iterator[tuple[int, bool]]:
    """Yield the minute of the week of each of a timer's events, and whether it turns power on."""
    on, off = (
        int(timer[key][:2]) * 60 + int(timer[key][3:]) if key in timer else None
        for key in (TURN_ON, TURN_OFF)
    )
    for day in (WEEKDAYS.index(name) * DAY for name in timer[DAYS]):
        if on is not None:
            yield day + on, True
        if off is not None:
            # An off time that is earlier than the on time is drawn on the next day.
            yield (day + off + DAY * (off < (on or 0))) % WEEK, False
