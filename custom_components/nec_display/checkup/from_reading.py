"""The points that reading alone can settle. Each function's name is its key in the report."""

from ..policy.options import BOTH
from ..protocol.commands import READ_FIRMWARE, READ_MODEL
from ..protocol.families import catalog, values
from ..protocol.sources import INPUT, MAC_SOURCES, MAIN_INPUT, POWER_SAVE_MODE, SECURE_MODE
from .evidence import Evidence, UnsettledError
from .questions import PRESENCE_SETTINGS, SUMMER_TIME
from .recorder import Reaction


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
    input_beyond_0060,
    hides_power_save_mode,
    swaps_firmware_header,
    summer_time_digits,
)
