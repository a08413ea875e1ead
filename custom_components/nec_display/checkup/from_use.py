"""The points that changes made before the check settle. Each point's name is its report key."""

from ..protocol.families import catalog, opcodes, values
from ..protocol.sources import INPUT, INPUT_SOURCES, LOCK_SETTINGS
from .evidence import Evidence, UnsettledError
from .recorder import Frame, Recorder
from .trial import Scope

_SET_INPUT = tuple(f"E {source.key}" for source in INPUT_SOURCES)
_SET_MUTE, _SET_VOLUME = f"E {catalog.MUTE.key}", f"E {catalog.VOLUME.key}"
_SET_LOCKS = "A CA33"
# The longer ago, the likelier that the remote has changed the mute since.
_MUTE_LASTS = 600.0


def recall(recorder: Recorder) -> None:
    """Take in the exchanges that these points rest on."""
    recorder.recall(*_SET_INPUT, _SET_LOCKS)
    recorder.recall(_SET_MUTE, _SET_VOLUME, within=_MUTE_LASTS)


def _written(frame: Frame) -> int:
    return int((frame.request or "")[-4:], 16)


def _showing(seen: Evidence) -> int | None:
    seen.require_reading()
    return seen.heard.value(opcodes.MAIN_INPUT) or seen.heard.value(opcodes.INPUT)


def old_hdmi_code(seen: Evidence) -> bool:
    """Return whether HDMI was set with 04."""
    advice = "Change to HDMI 1 from Home Assistant"
    change = seen.earlier(_SET_INPUT, advice)
    if not (change.request or "").startswith(f"E {INPUT.key}"):
        raise UnsettledError("Its inputs are chosen with 1106.")
    if _written(change) not in (values.OLD_HDMI, values.HDMI_1) or _showing(seen) != values.HDMI_1:
        raise UnsettledError(f"The last change was not to HDMI 1. {advice} first.")
    return _written(change) == values.OLD_HDMI


def silent_input_change(seen: Evidence) -> bool:
    """Return whether the last change of input took with no reply."""
    change = seen.earlier(_SET_INPUT, "Change the input from Home Assistant")
    if (change.reply or "").startswith("F 00"):
        return False
    if change.reply is None and _written(change) == _showing(seen):
        return True
    raise UnsettledError("The last change of input was not seen to take.")


def volume_unmutes(seen: Evidence) -> bool:
    """Return whether a mute was gone after a change of volume."""
    advice = "Mute it from Home Assistant, then set the volume"
    mute, last = seen.earlier(_SET_MUTE, advice), seen.earlier((_SET_MUTE, _SET_VOLUME), advice)
    both_taken = all((frame.reply or "").startswith("F 00") for frame in (mute, last))
    if last is mute or _written(mute) not in catalog.MUTED.on or not both_taken:
        raise UnsettledError(f"The volume was not set while it was muted. {advice}.")
    return seen.answered(catalog.MUTE.key).value.value not in catalog.MUTED.on


def answers_lock_write_with_cb32(seen: Evidence) -> bool:
    """Return whether a write of the key lock is answered as the SDK expects."""
    seen.answered(LOCK_SETTINGS.key)
    change = seen.earlier(_SET_LOCKS, "Change the key lock from Home Assistant")
    if not (reply := (change.reply or "").upper()).startswith(("B CB32", "B CB33")):
        raise seen.missed(Scope.READ)
    return reply.startswith("B CB32")


POINTS = (old_hdmi_code, silent_input_change, volume_unmutes, answers_lock_write_with_cb32)
