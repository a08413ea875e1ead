"""The points that reading alone can settle. Each function's name is its key in the report."""

from ..policy.options import BOTH
from .evidence import Evidence, UnsettledError
from .recorder import Reaction
from .trial import Scope

_HDMI, _HDMI_3_AND_4 = 0x11, (0x82, 0x83)
_CHOOSE_HDMI = "Change to HDMI 1 from Home Assistant"


def unknown_command(seen: Evidence) -> str:
    """Return whether a command that it lacks gets BE or silence."""
    seen.require_reading()
    reactions = {a.reaction for a in seen.heard.on.values() if a.command.kind == "A"}
    if not (refusals := reactions & {Reaction.BUSY, Reaction.SILENT}):
        raise UnsettledError("The display knew every command.")
    return refusals.pop().value if len(refusals) == 1 else "either"


def plain_text_names(seen: Evidence) -> bool:
    """Return whether the model comes as itself, and not as hex of ASCII."""
    answer = seen.answered("C217")
    return str(answer.value).encode().hex() not in answer.text.lower()


def lower_case_replies(seen: Evidence) -> bool:
    """Return whether it sends lower-case hex."""
    return seen.answered("C217").text.startswith("c")


def reports_mode(seen: Evidence) -> bool:
    """Return whether it has security enable read."""
    return seen.asked("CA0C02").reaction is Reaction.ANSWERS


def misspells_mode_reply(seen: Evidence) -> bool:
    """Return whether that reply is CB0A02."""
    return seen.answered("CA0C02").text.upper().startswith("CB0A")


def administrator_bit(seen: Evidence) -> bool:
    """Return True if the mode has a third bit."""
    if seen.answered("CA0C02").value > BOTH:
        return True
    raise UnsettledError("It is not set now, and the check never changes it.")


def mac_commands(seen: Evidence) -> list[str]:
    """Return the commands that give a MAC address."""
    return [text for text in ("C22A02", "C22000") if seen.asked(text).reaction is Reaction.ANSWERS]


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
    opcodes = ("1075", "1076", "10F0", "114C")
    return [text for text in opcodes if seen.asked(text).reaction is Reaction.ANSWERS]


def input_read_on_hdmi_3_or_4(seen: Evidence) -> str:
    """Return what 0060 reads while 1106 has an input that 0060 lacks."""
    if seen.answered("1106").value.value not in _HDMI_3_AND_4:
        raise UnsettledError("Neither HDMI 3 nor HDMI 4 was showing.")
    shown = seen.heard.value(0x0060)
    return seen.asked("0060").reaction.value if shown is None else f"{shown:02X}"


def old_hdmi_code(seen: Evidence) -> bool:
    """Return whether HDMI was set with 04."""
    request = seen.earlier("E 0060", _CHOOSE_HDMI).request
    if request not in ("E 00600004", "E 00600011") or seen.heard.value(0x0060) != _HDMI:
        raise UnsettledError(f"The last change was not to HDMI 1. {_CHOOSE_HDMI} first.")
    return request == "E 00600004"


def answers_input_change(seen: Evidence) -> bool:
    """Return whether the last change of input got a reply."""
    return seen.earlier("E 0060", "Change the input from Home Assistant").reply is not None


def answers_lock_write_with_cb32(seen: Evidence) -> bool:
    """Return whether a write of the key lock is answered as the SDK expects."""
    seen.answered("CA32")
    reply = (seen.earlier("A CA33", "Change the key lock from Home Assistant").reply or "").upper()
    if not reply.startswith(("B CB32", "B CB33")):
        raise seen.missed(Scope.READ)
    return reply.startswith("B CB32")


def summer_time_digits(seen: Evidence) -> str:
    """Return whether the summer time rule counts in decimal digits or in hex."""
    rule = seen.answered("CA0100").text.upper().removeprefix("CB010000")
    months = {rule[:2], rule[10:12]}
    if months & {"10", "11", "12"}:
        return "decimal"
    if months & {"0A", "0B", "0C"}:
        return "hex"
    raise UnsettledError("The rule has no month after September.")


POINTS = (
    unknown_command,
    plain_text_names,
    lower_case_replies,
    reports_mode,
    misspells_mode_reply,
    administrator_bit,
    mac_commands,
    needs_gap,
    presence_opcodes,
    input_read_on_hdmi_3_or_4,
    old_hdmi_code,
    answers_input_change,
    answers_lock_write_with_cb32,
    summer_time_digits,
)
