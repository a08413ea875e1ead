"""What each schedule action wants a display's slots to hold, or why it cannot."""

from collections.abc import Collection
from dataclasses import replace

from ..errors import failure
from ..protocol.schedule_changes import Table, with_added, with_only
from ..protocol.schedule_forms import Timer
from ..protocol.schedule_week import Block, paired, timers_for
from .schedule_work import Found


def setting(timers: list[Timer], slot: int | None, found: Found) -> Table:
    """Put an on time, an off time or both in free slots, or from this slot on."""
    if found.form.pairs and any(timer.date for timer in timers):
        raise failure("no_dated_schedules", found.name)
    timers = _with_input(paired(timers) if found.form.pairs else timers, found)
    held = found.held
    if slot is None:
        if (table := with_added(held, timers)) is None:
            raise _too_few(found, len(timers), held.count(None))
        return table
    _require_slots([slot], found)
    if len(timers) > 1 and not _may_take_next(held, slot):
        raise failure("next_slot_taken", found.name, slot=str(slot + 1))
    return [*held[:slot], *timers, *held[slot + len(timers) :]]


def switching(slots: Collection[int] | None, enabled: bool, found: Found) -> Table:
    """Enable or disable these slots, or all."""
    _require_slots(slots or (), found)
    if enabled and (empty := [slot for slot in slots or () if found.held[slot] is None]):
        raise failure("slot_empty", found.name, slot=str(min(empty) + 1))
    return [
        replace(timer, enabled=enabled) if timer and (slots is None or slot in slots) else timer
        for slot, timer in enumerate(found.held)
    ]


def clearing(slots: Collection[int] | None, found: Found) -> Table:
    """Empty these slots, or all."""
    _require_slots(slots or (), found)
    return [None if slots is None or n in slots else timer for n, timer in enumerate(found.held)]


def copying(blocks: list[Block], keep: Collection[int], found: Found) -> Table:
    """Have the display follow these blocks, all of them or none."""
    timers = _with_input(timers_for(blocks, pairs=found.form.pairs), found)
    if (table := with_only(found.held, timers, keep)) is None:
        raise _too_few(found, len(timers), sum(n not in keep for n in range(len(found.held))))
    return table


def _with_input(timers: list[Timer], found: Found) -> list[Timer]:
    return [replace(timer, input=found.input) if timer.on else timer for timer in timers]


def _may_take_next(held: Table, slot: int) -> bool:
    """Return whether it is empty, or holds the off time that goes with this slot's on time."""
    if slot + 1 == len(held):
        return False
    first, second = held[slot : slot + 2]
    return second is None or bool(first and not first.off and second.off and not second.on)


def _require_slots(slots: Collection[int], found: Found) -> None:
    if (last := max(slots, default=0)) >= len(found.held):
        raise failure("no_such_slot", found.name, slot=str(last + 1), slots=str(len(found.held)))


def _too_few(found: Found, needed: int, free: int) -> Exception:
    return failure("too_few_slots", found.name, needed=str(needed), free=str(free))
