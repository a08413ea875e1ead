"""Weekly opening hours from the group form: days, one opening time and one closing time."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

_SECOND = timedelta(seconds=1)


class Week(NamedTuple):
    """Weekly opening hours.

    If the closing time is before the opening time, the hours cross midnight. They then belong to
    the day on which they open.
    """

    # The open days, of which there is at least one. Monday is 0.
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
                opens = _to_utc(day, self.opens_at, zone)
                closes = _to_utc(day + to_closing_day, self.closes_at, zone)
                # The change to summer time can skip both times, and the building then stays closed.
                if opens < closes:
                    yield opens, closes
            day += timedelta(days=1)


def _to_utc(day: date, at: time, zone: tzinfo) -> datetime:
    """Convert a local time to UTC, allowing for daylight saving time.

    A time that occurs twice gives its first occurrence. A time that is skipped gives the moment at
    which the clocks change.
    """
    local = datetime.combine(day, at, zone)
    after, before = local.astimezone(UTC), local.replace(fold=1).astimezone(UTC)
    # `before` is earlier than `after` only for a skipped time. The clocks then change between the
    # two, and a binary search finds that moment.
    new_offset = after.astimezone(zone).utcoffset()
    while after - before > _SECOND:
        middle = before + (after - before) // _SECOND // 2 * _SECOND
        if middle.astimezone(zone).utcoffset() == new_offset:
            after = middle
        else:
            before = middle
    return after
