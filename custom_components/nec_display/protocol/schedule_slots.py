"""Find out which schedule commands a display has, and read and write its slots."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from . import writing
from .commands import Command
from .display import Display
from .errors import UNCLEAR, BusyError, NotAppliedError, UnsupportedError
from .models import Priority
from .schedule_forms import NEW, OLD, OLDEST, Form, Timer, without_order
from .sources import Query, first_supported

# The most slots that NEC's SDK allows.
MOST_SLOTS = 30

# Capability keys for the two lengths of the newest form's write.
_LONG_WRITE, _SHORT_WRITE = "C23E/long", "C23E/short"
# Slots are read at a lower priority than polls. Reading every slot of a chain takes minutes, and
# the PIN lock's state depends on polls.
_PRIORITY = Priority.SETUP


@dataclass(frozen=True)
class Slots:
    """A display's slots as they were last read."""

    display: Display
    form: Form
    records: list[bytes]

    @property
    def timers(self) -> list[Timer | None]:
        """Return what each slot holds."""
        return [self.form.decode(record) for record in self.records]

    def source(self, slot: int) -> Query[bytes]:
        """Return the source that reads a slot."""
        return Query(self.form.read(slot))

    async def write(self, slot: int, timer: Timer | None) -> None:
        """Put a timer in a slot, or empty it, and read it back."""
        display, form, record, source = (
            self.display,
            self.form,
            self.records[slot],
            self.source(slot),
        )
        if timer and form.decode(record) == replace(timer, enabled=not timer.enabled):
            command = form.enable(slot, record, enabled=timer.enabled)
        else:
            command = form.write(slot, form.encode(timer))

        def is_applied(held: bytes) -> bool:
            return form.decode(held) == timer

        if form is NEW:
            requests = self._in_both_lengths(command)
            known = next(filter(display.support.has, requests), None)
            if known is None and await self._try_each_length(slot, requests, is_applied):
                return
            command = requests[known or next(iter(requests))]
        # Read back at poll priority. Otherwise polls would wait until all slots are written.
        reading = await writing.write(
            display, command, source, is_applied, read_back_priority=Priority.POLL
        )
        self.records[slot] = reading.value
        if not is_applied(reading.value):
            raise NotAppliedError("The display kept another schedule")

    async def _try_each_length(
        self, slot: int, requests: dict[str, Command[None]], is_applied: Callable[[bytes], bool]
    ) -> bool:
        """Send each length once until one is applied, and record it. Return False if none is.

        A display may refuse the wrong length with a busy reply, so a write with retries would take
        half a minute.
        """
        display, source = self.display, self.source(slot)
        for key, request in requests.items():
            with suppress(*writing.UNANSWERED, BusyError, UnsupportedError):
                await writing.send_once(display, request)
            self.records[slot] = (await writing.read(display, source, Priority.POLL)).value
            if is_applied(self.records[slot]):
                display.support.note_has(key)
                return True
        return False

    def _in_both_lengths(self, write: Command[None]) -> dict[str, Command[None]]:
        """Return the long and the short request, with the one in the family's manual first."""
        requests = {_LONG_WRITE: write, _SHORT_WRITE: without_order(write)}
        if self.display.family.has_short_schedule_write:
            return dict(reversed(requests.items()))
        return requests


async def read_slots(display: Display) -> Slots | None:
    """Return every slot, or None if the display has no schedules."""
    forms = (OLD, OLDEST, NEW) if display.family.has_old_schedules else (NEW, OLD, OLDEST)
    by_source = {Query(form.read(0)): form for form in forms}
    known = first_supported(display, by_source)
    for source in [known] if known else by_source:
        if first := await _read(display, source) if known else await _look_for(display, source):
            slots = Slots(display, by_source[source], [first])
            break
    else:
        return None

    # The manuals' counts of slots cannot be trusted, so slots are read until the display refuses.
    for slot in range(1, MOST_SLOTS):
        if (record := await _read_if_there(slots, slot)) is None:
            break
        slots.records.append(record)
    return slots


async def _read(display: Display, source: Query[bytes]) -> bytes:
    return (await writing.retry_while_busy(display, partial(source.read, display, _PRIORITY))).value


async def _look_for(display: Display, source: Query[bytes]) -> bytes | None:
    """Read a slot and record whether the display has it. Return None if it does not."""
    # Recheck a source that seemed unsupported, because the display may only have been busy. The
    # recheck takes one request, whereas `learn` asks several times before it gives up.
    if display.lacks(source.key) and not await source.has_appeared(display, _PRIORITY):
        return None
    reading = await writing.retry_while_busy(
        display, partial(source.learn, display, _PRIORITY, attempts=2)
    )
    return reading.value if reading else None


async def _read_if_there(slots: Slots, slot: int) -> bytes | None:
    """Read a slot, or return None if the display has no such slot.

    A busy display refuses a slot in the same way as one that lacks it. So a refusal counts only if
    the slot before can still be read.
    """
    display, source = slots.display, slots.source(slot)
    # A slot that was missing before is asked for only once. An option module can add slots.
    was_missing = display.lacks(source.key)
    for _ in range(1 if was_missing else 2):
        with suppress(*UNCLEAR, UnsupportedError):
            record = (await source.read(display, _PRIORITY, 1 if was_missing else 2)).value
            display.support.reopen(source.key)
            return record
        await _read(display, slots.source(slot - 1))
    display.support.note_lacks(source.key)
    return None
