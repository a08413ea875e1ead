"""Typed opening hours: days of the week, with one opening time and one closing time."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

_SECOND = timedelta(seconds=1)


class Week(NamedTuple):
    """Hours that close before they open cross midnight, and belong to the day they open on."""

    # Monday is 0. There is at least one.
    days: frozenset[int]
    opens_at: time
    closes_at: time

    def state_at(self, now: datetime, zone: tzinfo) -> tuple[bool, datetime]:
        """Return whether the building is open, and when that next changes."""
        opens, closes = next(span for span in self._spans(now, zone) if now < span[1])
        return (True, closes) if opens <= now else (False, opens)

    def _spans(self, now: datetime, zone: tzinfo) -> Iterator[tuple[datetime, datetime]]:
        """Yield each opening with its closing, from yesterday on."""
        day = now.astimezone(zone).date() - timedelta(days=1)
        to_closing_day = timedelta(days=self.closes_at < self.opens_at)
        while True:
            if day.weekday() in self.days:
                opens = _moment(day, self.opens_at, zone)
                closes = _moment(day + to_closing_day, self.closes_at, zone)
                # Summer time can skip both times.
                if opens < closes:
                    yield opens, closes
            day += timedelta(days=1)


def _moment(day: date, at: time, zone: tzinfo) -> datetime:
    """Return a local time in UTC: the first of a repeated one, or the jump that skips it."""
    local = datetime.combine(day, at, zone)
    after, before = local.astimezone(UTC), local.replace(fold=1).astimezone(UTC)
    # Only for a skipped time is `before` the earlier one, and the jump lies between the two.
    new_offset = after.astimezone(zone).utcoffset()
    while after - before > _SECOND:
        middle = before + (after - before) // _SECOND // 2 * _SECOND
        if middle.astimezone(zone).utcoffset() == new_offset:
            after = middle
        else:
            before = middle
    return after
