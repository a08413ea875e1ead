"""Put the evidence together as the report."""

from statistics import median
from typing import Any

from ..protocol import Reading
from .evidence import Evidence, UnsettledError
from .findings import POINTS
from .recorder import Phase, Reaction

_WRONG_PIN = "It would take a wrong PIN."
_PERSON = "It takes a person at the display."
_ACTS = "It would take a command that cannot be undone."
_OTHER_SETTING = "It would take changing a setting that the check leaves alone."

_BEYOND_ANY_CHECK = {
    "enable_write_stores_pin": _WRONG_PIN,
    "lockout_after": _WRONG_PIN,
    "default_pin": _WRONG_PIN,
    "longer_passwords": _OTHER_SETTING,
    "control_lock_stops_buttons": _PERSON,
    "entered_pin_lasts": _PERSON,
    "prompts_after_mains": _PERSON,
    "key_lock_undone_at_panel": _PERSON,
    "key_lock_stops_power_key": _PERSON,
    "on_screen_information_lasts": _PERSON,
    "light_and_presence_units": _PERSON,
    "reset_clears_mode": _ACTS,
    "locks_stop_remote_key_commands": _ACTS,
    "tile_matrix_digits": _ACTS,
    "tile_position": _OTHER_SETTING,
    "key_lock_record_is_shared": _OTHER_SETTING,
    "clock_is_local_time": _OTHER_SETTING,
    "schedule_year_base": _OTHER_SETTING,
}


def findings(seen: Evidence) -> dict[str, Any]:
    """Return what is supported, how fast, and each point as settled or open."""
    settled: dict[str, Any] = {}
    unsettled: dict[str, str] = {}
    for point in POINTS:
        try:
            settled[point.__name__] = point(seen)
        except UnsettledError as why:
            unsettled[point.__name__] = str(why)
    answers = seen.heard.on
    return {
        "settled": settled,
        "not_settled": unsettled | _BEYOND_ANY_CHECK,
        "supported": {
            text: answer.value.maximum if isinstance(answer.value, Reading) else None
            for text, answer in answers.items()
            if answer.reaction is Reaction.ANSWERS
        },
        "unsupported": {
            text: answer.reaction.value
            for text, answer in answers.items()
            if answer.reaction is not Reaction.ANSWERS
        },
        "reply_ms": _reply_times(seen),
        "start_seconds": [round(seconds) for seconds in seen.tried.start_seconds],
        "frames": [frame._asdict() | {"phase": frame.phase.value} for frame in seen.heard.frames],
    }


def _reply_times(seen: Evidence) -> dict[str, int] | None:
    times = [
        frame.ms
        for frame in seen.heard.frames
        if frame.phase is not Phase.EARLIER and frame.request and frame.reply not in (None, "noise")
    ]
    if not times:
        return None
    return {"least": min(times), "median": round(median(times)), "most": max(times)}
