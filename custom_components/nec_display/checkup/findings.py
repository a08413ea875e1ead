"""Draw the check's findings from the evidence. A finding's function name is its report key."""

from ..policy.options import BOTH, CONTROL, OFF, STARTUP
from ..protocol.commands import READ_FIRMWARE, READ_MODEL, READ_POWER
from ..protocol.families import catalog, opcodes, values
from ..protocol.sources import (
    INPUT,
    INPUT_SOURCES,
    LOCK_SETTINGS,
    MAC_SOURCES,
    MAIN_INPUT,
    POWER_SAVE_MODE,
    SECURE_MODE,
)
from ..security.state import mode_name
from .evidence import Evidence, UnsettledError
from .recorder import PRESENCE_SETTINGS, SUMMER_TIME, Frame, Reaction, Recorder
from .trial import Scope


def unknown_command(seen: Evidence) -> str:
    """Return whether a command that it lacks gets BE or silence."""
    seen.require_reading()
    reactions = {a.reaction for a in seen.heard.on.values() if a.command.kind == "A"}
    if not (refusals := reactions & {Reaction.BUSY, Reaction.SILENT}):
        raise UnsettledError("The display knew every command.")
    return refusals.pop().value if len(refusals) == 1 else "either"


def plain_text_names(seen: Evidence) -> bool:
    """Return whether the model comes as itself, and not as hex of ASCII."""
    answer = seen.answered(READ_MODEL.text)
    return str(answer.value).encode().hex() not in answer.text.lower()


def lower_case_replies(seen: Evidence) -> bool:
    """Return whether it sends lower-case hex."""
    return seen.answered(READ_MODEL.text).text.startswith("c")


def reports_mode(seen: Evidence) -> bool:
    """Return whether it has security enable read."""
    return seen.asked(SECURE_MODE.key).reaction is Reaction.ANSWERS


def misspells_mode_reply(seen: Evidence) -> bool:
    """Return whether that reply is CB0A02."""
    return seen.answered(SECURE_MODE.key).text.upper().startswith("CB0A")


def administrator_bit(seen: Evidence) -> bool:
    """Return True if the mode has a third bit."""
    if seen.answered(SECURE_MODE.key).value > BOTH:
        return True
    raise UnsettledError("It is not set now, and the check never changes it.")


def mac_commands(seen: Evidence) -> list[str]:
    """Return the commands that give a MAC address."""
    return [s.key for s in MAC_SOURCES if seen.asked(s.key).reaction is Reaction.ANSWERS]


def needs_gap(seen: Evidence) -> bool:
    """Return False if it kept up with requests that followed its replies at once."""
    seen.require_reading()
    if not seen.without_gap:
        raise UnsettledError("The 600 ms were kept, and the check breaks no timing rule.")
    answered = [a for a in seen.heard.on.values() if a.reaction is Reaction.ANSWERS]
    if any(answer.frames[0].reply in (None, "B BE", "B be", "noise") for answer in answered):
        raise UnsettledError("Without the pause, some requests had to be sent again.")
    return False


def presence_opcodes(seen: Evidence) -> list[str]:
    """Return which op codes of a presence sensor it has."""
    opcodes = [
        *(source.key for source in catalog.PRESENCE),
        *(f"{n:04X}" for n in PRESENCE_SETTINGS),
    ]
    return [text for text in opcodes if seen.asked(text).reaction is Reaction.ANSWERS]


def input_beyond_0060(seen: Evidence) -> str:
    """Return what 0060 reads while 1106 has an input that 0060 lacks."""
    showing = seen.answered(MAIN_INPUT.key).value.value
    if values.INPUTS.get(showing) not in ("HDMI 3", "HDMI 4"):
        raise UnsettledError("Neither HDMI 3 nor HDMI 4 was showing.")
    if (shown := seen.heard.value(INPUT.opcode)) is None:
        return seen.asked(INPUT.key).reaction.value
    return {showing: "true", values.HDMI_1: "hdmi_1"}.get(shown, f"{shown:02X}")


def hides_power_save_mode(seen: Evidence) -> bool:
    """Return whether an M keeps back the mode of its power save."""
    if seen.family.name != "M":
        # In any other series, no answer may mean that there is no such setting.
        seen.answered(POWER_SAVE_MODE.key)
    return seen.asked(POWER_SAVE_MODE.key).reaction in (
        Reaction.BUSY,
        Reaction.SILENT,
        Reaction.ERROR,
    )


def swaps_firmware_header(seen: Evidence) -> bool:
    """Return whether the firmware reply has the monitor ID in the controller's place."""
    return seen.answered(READ_FIRMWARE.text).swapped_header


def summer_time_digits(seen: Evidence) -> str:
    """Return whether the summer time rule counts in decimal digits or in hex."""
    rule = seen.answered(SUMMER_TIME.text).text.upper().removeprefix("CB010000")
    months = {rule[:2], rule[10:12]}
    if months & {"10", "11", "12"}:
        return "decimal"
    if months & {"0A", "0B", "0C"}:
        return "hex"
    raise UnsettledError("The rule has no month after September.")


_READING_POINTS = (
    unknown_command,
    plain_text_names,
    lower_case_replies,
    reports_mode,
    misspells_mode_reply,
    administrator_bit,
    mac_commands,
    needs_gap,
    presence_opcodes,
    input_beyond_0060,
    hides_power_save_mode,
    swaps_firmware_header,
    summer_time_digits,
)


# The longest setting. A real M551 starts in 30 s, so a start this slow is the delay's doing.
_LONGEST_DELAY = 50


def modes(seen: Evidence) -> list[str]:
    """Return the modes that took."""
    tried = seen.tried
    # It is the last to be tried, so all the others had a display that was listening.
    if len(tried.modes) < 4 or not tried.has(STARTUP):
        raise seen.missed(Scope.MODES)
    return [mode_name(mode) for mode in sorted(tried.modes) if tried.has(mode)]


def missing_mode(seen: Evidence) -> str:
    """Return what a two-mode display does with mode 02."""
    if mode_name(CONTROL) in modes(seen):
        raise UnsettledError("The display has the control lock.")
    first, second = seen.tried.modes[CONTROL]
    if first != second:
        raise UnsettledError("Two tries got different replies.")
    if first.reaction is Reaction.ANSWERS:
        return "ignore" if first.told == OFF else "clamp"
    return first.reaction.value


def enable_write(seen: Evidence) -> str:
    """Return what comes of CA0C01 with the right PIN."""
    if seen.tried.enable_write:
        return seen.tried.enable_write
    seen.answered(SECURE_MODE.key)
    raise seen.missed(Scope.MODES)


def security_in_standby(seen: Evidence) -> str:
    """Return what comes of lock control in standby."""
    if seen.heard.is_nameless_asleep:
        raise UnsettledError("It does not say who it is in standby, so it gets no PIN there.")
    if seen.tried.in_standby is None:
        raise seen.missed(Scope.STANDBY)
    return seen.tried.in_standby


def answered_in_standby(seen: Evidence) -> list[str]:
    """Return the questions that it answers in standby."""
    answers = seen.heard.standby
    if len(answers) < len(seen.heard.worth_asking_asleep()):
        raise seen.missed(Scope.STANDBY)
    return [text for text, answer in answers.items() if answer.reaction is Reaction.ANSWERS]


def only_power_in_standby(seen: Evidence) -> bool:
    """Return whether its power is all that it tells in standby."""
    return answered_in_standby(seen) == [READ_POWER.text]


def leaves_network_in_standby(seen: Evidence) -> bool:
    """Return whether it cannot be reached in standby, with its settings as they are."""
    if not seen.on_lan:
        raise UnsettledError("The display is on a serial port.")
    if any(answer.reaction is Reaction.ANSWERS for answer in seen.heard.standby.values()):
        return False
    if seen.tried.slept and seen.left_asleep:
        return True
    raise seen.missed(Scope.STANDBY)


def prompts_at_start(seen: Evidence) -> dict[str, bool]:
    """Return, for each mode tried, whether it came out of standby at the PIN prompt."""
    if not seen.tried.prompts:
        raise seen.missed(Scope.STANDBY)
    return {mode_name(mode): prompts for mode, prompts in sorted(seen.tried.prompts.items())}


def started_when_backlight_answers(seen: Evidence) -> bool:
    """Return whether it takes the PIN as soon as it reports its backlight."""
    if not seen.tried.ready_with_backlight:
        raise seen.missed(Scope.STANDBY)
    seen.answered(next(iter(catalog.BACKLIGHT)).key)
    return all(seen.tried.ready_with_backlight)


def power_on_delay_holds_commands(seen: Evidence) -> bool:
    """Return whether it is deaf for as long as its power-on delay."""
    if not seen.tried.start_seconds:
        raise seen.missed(Scope.STANDBY)
    delay = seen.answered(catalog.POWER_ON_DELAY.key).value.value
    if min(seen.tried.start_seconds) < delay:
        return False
    if delay < _LONGEST_DELAY:
        raise UnsettledError("The start took longer than the delay. Try with the longest delay.")
    return True


_TRYING_POINTS = (
    modes,
    missing_mode,
    enable_write,
    security_in_standby,
    answered_in_standby,
    only_power_in_standby,
    leaves_network_in_standby,
    prompts_at_start,
    started_when_backlight_answers,
    power_on_delay_holds_commands,
)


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


_USE_POINTS = (old_hdmi_code, silent_input_change, volume_unmutes, answers_lock_write_with_cb32)

POINTS = (*_READING_POINTS, *_USE_POINTS, *_TRYING_POINTS)
