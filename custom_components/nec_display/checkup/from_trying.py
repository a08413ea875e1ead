"""The points that take a trial. Each function's name is its key in the report."""

from ..policy.options import CONTROL, OFF, STARTUP
from ..protocol.commands import READ_POWER
from ..protocol.families import catalog
from ..protocol.sources import SECURE_MODE
from ..security.state import mode_name
from .evidence import Evidence, UnsettledError
from .recorder import Reaction
from .trial import Scope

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


POINTS = (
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
