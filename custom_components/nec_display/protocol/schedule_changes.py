"""Which slot gets which timer, and in what order they are written."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from .schedule_forms import Timer

type Table = list[Timer | None]


def with_added(held: Table, timers: Iterable[Timer], spare: Sequence[int] = ()) -> Table | None:
    """Add what is not there yet to empty slots, then to spare ones. None if there are too few."""
    table, missing = list(held), []
    for timer in timers:
        twin = replace(timer, enabled=not timer.enabled)
        if timer in table:
            continue
        if twin in table:
            table[table.index(twin)] = timer
        else:
            missing.append(timer)
    free = [slot for slot, timer in enumerate(table) if timer is None]
    free += [slot for slot in spare if table[slot] == held[slot]]
    if len(missing) > len(free):
        return None
    for slot, timer in zip(free, missing, strict=False):
        table[slot] = timer
    return table


def with_only(held: Table, timers: Sequence[Timer], keep: Container[int]) -> Table | None:
    """Leave nothing else enabled but the slots to keep. Disabled ones go only to make room."""
    slots = [slot for slot in range(len(held)) if slot not in keep]
    rest: Table = []
    for timer in (held[slot] for slot in slots):
        is_stale = _is_live(timer) and (timer not in timers or timer in rest)
        rest.append(None if is_stale else timer)
    disabled = [at for at, timer in enumerate(rest) if timer and not timer.enabled]
    if (filled := with_added(rest, timers, disabled)) is None:
        return None
    placed = dict(zip(slots, filled, strict=True))
    return [placed.get(slot, timer) for slot, timer in enumerate(held)]


def steps(held: Table, wanted: Table) -> list[tuple[int, Timer | None]]:
    """Return the writes in an order that, cut short, leaves no on time without any off time."""
    changed = [(slot, timer) for slot, timer in enumerate(wanted) if timer != held[slot]]
    if len(changed) == 1:
        return changed
    ranked: list[tuple[int, int, Timer | None]] = []
    for slot, timer in changed:
        if _only_turns_on(timer):
            # The old one must not outlive its off time, nor the new one come before its own.
            ranked += [(0, slot, None)] * _only_turns_on(held[slot]) + [(2, slot, timer)]
        elif _only_turns_on(held[slot]):
            ranked.append((0, slot, timer))
        else:
            ranked.append((1 if _is_live(timer) else 3, slot, timer))
    return [(slot, timer) for _, slot, timer in sorted(ranked, key=lambda step: step[0])]


def never_turns_off(table: Table) -> bool:
    """Return whether something turns the display on and nothing turns it off."""
    live = [timer for timer in table if timer and timer.enabled]
    return any(timer.on for timer in live) and not any(timer.off for timer in live)


def _is_live(timer: Timer | None) -> bool:
    return bool(timer and timer.enabled)


def _only_turns_on(timer: Timer | None) -> bool:
    return never_turns_off([timer])
