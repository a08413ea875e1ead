"""Ask a display the check's questions, and record the frames with private data masked."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
import math
import time
from typing import Any, NamedTuple

from ..protocol import UNCLEAR, Display, Priority, Reading, UnsupportedError, commands
from ..protocol.commands import Command
from ..protocol.families import catalog
from ..protocol.history import Exchange
from ..protocol.sources import INPUT, INPUT_SOURCES, Chosen, LongCounter, Parameter, Source

# Standby mode, low-power standby and LAN power, each with the value that keeps it within reach.
STANDBY_DEPTH = {0x029A: 1, 0x11EE: 2}
LAN_POWER = {0x10D3: 2}
# A presence sensor's settings.
PRESENCE_SETTINGS = (0x1075, 0x10F0)
_MONITOR_ID = 0x023E

# fmt: off
_SOURCES: tuple[Source[Any], ...] = (
    *catalog.BACKLIGHT, *catalog.CONTRAST, *catalog.COLOR_TEMPERATURE, *catalog.SHARPNESS,
    *catalog.PICTURE_MODE, *catalog.AUTO_BRIGHTNESS, *catalog.GAMMA, *catalog.ASPECT,
    *catalog.SCREEN_MUTE, *INPUT_SOURCES,
    catalog.VOLUME, catalog.MUTE, *catalog.TREBLE, *catalog.BASS, *catalog.BALANCE,
    *catalog.AUDIO_INPUT, *catalog.SURROUND, *catalog.LINE_OUT,
    *catalog.KEY_LOCK, *catalog.IR_LOCK,
    *catalog.POWER_SAVE, catalog.POWER_ON_DELAY, *catalog.OPTION_SLOT_POWER,
    *catalog.HOURS_ON, *catalog.HOURS_TOTAL, *catalog.CARBON_SAVED, *catalog.CARBON_USED,
    *catalog.TEMPERATURES[1], *catalog.FANS[1], *catalog.AMBIENT_LIGHT, *catalog.PRESENCE,
)
_BEYOND_THE_CATALOG = (
    *STANDBY_DEPTH, *LAN_POWER, *PRESENCE_SETTINGS, _MONITOR_ID,
    # Live sockets, quick start, groups, tiling, and ways to show itself
    0x1118, 0x11EA, 0x107F, 0x02D0, 0x02D1, 0x02D2, 0x02D3, 0x02D5, 0x02BE, 0x02EA, 0x1095,
)
# fmt: on


def _opcodes(*sources: Source[Any]) -> Iterator[int]:
    for source in sources:
        match source:
            case Parameter(opcode):
                yield opcode
            # Only the sensor that is chosen now: choosing another would be a write.
            case Chosen(first) | LongCounter(first):
                yield from (first, first + 1)


SUMMER_TIME = Command("CA0100", "CB0100", str)
_ALWAYS: tuple[Command[Any], ...] = (
    commands.READ_POWER,
    commands.READ_MODEL,
    commands.READ_SERIAL_NUMBER,
    commands.READ_SECURE_MODE,
    commands.READ_LAN_MAC,
    commands.READ_MAC,
    commands.READ_FIRMWARE,
    commands.READ_REVISION,
    commands.READ_DIAGNOSIS,
)

# What a sleeping display may answer, and the backlight for what it should not.
IN_STANDBY = (
    *_ALWAYS,
    *map(commands.get_parameter, (_MONITOR_ID, *_opcodes(INPUT, *catalog.BACKLIGHT))),
)
WHEN_ON = (
    *_ALWAYS,
    commands.READ_INPUTS,
    commands.READ_TIMING,
    commands.READ_CLOCK,
    commands.READ_LOCK_SETTINGS,
    commands.READ_POWER_SAVE,
    SUMMER_TIME,
    *map(commands.get_parameter, (*_opcodes(*_SOURCES), *_BEYOND_THE_CATALOG)),
)


class Phase(StrEnum):
    """When a frame was seen."""

    # In everyday use, before the check.
    EARLIER = "earlier"
    ON = "on"
    MODES = "modes"
    STANDBY = "standby"
    STARTED = "started"


class Reaction(StrEnum):
    """What came of a request."""

    ANSWERS = "answers"
    ERROR = "error"
    BUSY = "busy"
    SILENT = "silent"
    UNREADABLE = "unreadable"
    # It would not say who it is, so the question was never sent.
    UNASKED = "unasked"


class Frame(NamedTuple):
    """An exchange. The request is None for a reply that fitted none."""

    phase: Phase
    request: str | None
    reply: str | None
    ms: int


class Answer(NamedTuple):
    """How a question fared. `value` may be private, so it stays out of the report."""

    command: Command[Any]
    reaction: Reaction
    frames: list[Frame]
    value: Any = None
    swapped_header: bool = False

    @property
    def text(self) -> str:
        """Return the masked text of the last reply."""
        return (self.frames[-1].reply or "")[2:]


def refusal(frame: Frame) -> Reaction:
    """Return what a frame amounts to that brought no value."""
    if frame.reply is None:
        return Reaction.SILENT
    return Reaction.BUSY if frame.reply[2:].upper() == "BE" else Reaction.UNREADABLE


class Recorder:
    """Everything that one check has heard."""

    def __init__(self, display: Display) -> None:
        """Send nothing yet."""
        self._display = display
        self.frames: list[Frame] = []
        self.on: dict[str, Answer] = {}
        self.standby: dict[str, Answer] = {}

    def recall(self, *starts: str, within: float = math.inf) -> None:
        """Take in the latest everyday exchange of these commands, which the check never sends."""
        latest = self._display.peer.history.by_command.values()
        for timestamp, request, reply, ms in sorted(latest, key=lambda seen: seen.timestamp):
            if request and request.startswith(starts) and time.time() - timestamp <= within:
                self.frames.append(Frame(Phase.EARLIER, request, reply, ms))

    @contextmanager
    def listening(self, phase: Phase, start: str) -> Iterator[list[Frame]]:
        """Keep stray replies, and the exchanges whose request starts so. Yield the latter."""
        own: list[Frame] = []

        def keep(exchange: Exchange) -> None:
            frame = Frame(phase, *exchange[1:])
            if frame.request is None:
                self.frames.append(frame)
            elif frame.request.startswith(start):
                self.frames.append(frame)
                own.append(frame)

        with self._display.peer.history.tapped(keep):
            yield own

    async def async_ask(self, phase: Phase, asked: Iterable[Command[Any]]) -> None:
        """Ask behind commands and polls. Raise only if the display itself is lost."""
        answers = self.standby if phase is Phase.STANDBY else self.on
        for command in asked:
            if any(answer.reaction is Reaction.UNASKED for answer in answers.values()):
                answers[command.text] = Answer(command, Reaction.UNASKED, [])
            else:
                answers[command.text] = await self._async_ask(phase, command)

    @property
    def is_nameless_asleep(self) -> bool:
        """Return whether it kept back in standby some of what tells who it is."""
        names = (commands.READ_MODEL.text, commands.READ_SERIAL_NUMBER.text)
        refused = {text for text, a in self.standby.items() if a.reaction is not Reaction.ANSWERS}
        return any(text in refused for text in names)

    def worth_asking_asleep(self) -> list[Command[Any]]:
        """Return the questions for standby, less those that it refused when on."""
        refused = {text for text, a in self.on.items() if a.reaction is not Reaction.ANSWERS}
        return [command for command in IN_STANDBY if command.text not in refused]

    def value(self, opcode: int) -> int | None:
        """Return what an op code read as while the display was on."""
        answer = self.on.get(f"{opcode:04X}")
        return answer.value.value if answer and isinstance(answer.value, Reading) else None

    async def _async_ask(self, phase: Phase, command: Command[Any]) -> Answer:
        # One BE or silence proves nothing, unless it is one more. Each silence holds up the wire.
        attempts = 1 if self._display.lacks(command.text) else 2
        history = self._display.peer.history
        swapped_before = history.swapped_headers
        with self.listening(phase, f"{command.kind} {command.text}") as frames:
            try:
                value = await self._display.request(command, Priority.SETUP, attempts=attempts)
            except UnsupportedError:
                return Answer(command, Reaction.ERROR, frames)
            except UNCLEAR:
                if phase is Phase.STANDBY and command is not commands.READ_POWER:
                    # Its power may be all that tells it from a display that is lost.
                    await self._display.read_power(Priority.SETUP)
                elif self._display.peer.dead or not frames:
                    raise
                return Answer(command, refusal(frames[-1]) if frames else Reaction.UNASKED, frames)
        swapped = history.swapped_headers > swapped_before
        return Answer(command, Reaction.ANSWERS, frames, value, swapped)
