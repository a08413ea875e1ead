"""Set a display's clock, and have it follow a time zone. Every `now` is a local time."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from . import commands, summer_time, writing
from .display import Display
from .errors import NotAppliedError
from .families import family_of
from .models import Priority, Reading
from .sources import CLOCK, Query, first_supported
from .summer_time import RULE, SWITCH
from .zones import Rule, rule_of

type Now = Callable[[], datetime]
type Shown = tuple[datetime | None, bool]

# Seconds are neither set nor read, so a right clock can read almost two minutes slow.
_MOST_FAST, _MOST_SLOW = timedelta(minutes=1), timedelta(seconds=150)
_SHIFTS = (timedelta(hours=1), timedelta(minutes=30))
# A display may end summer time by standard time, which is an hour later.
_BEFORE_CHANGE, _AFTER_CHANGE = timedelta(minutes=10), timedelta(minutes=70)


def is_right(shown: datetime | None, now: datetime) -> bool:
    """Return whether a clock that reads so is as right as one can tell."""
    return shown is not None and -_MOST_FAST <= now.replace(tzinfo=None) - shown <= _MOST_SLOW


def running_from(start: datetime) -> Now:
    """Return a clock that shows this time now. On a crowded wire, a write comes much later."""
    loop = asyncio.get_running_loop()
    began = loop.time()
    return lambda: start + timedelta(seconds=loop.time() - began)


async def write_time(display: Display, now: Now, *, flag: bool) -> Reading[Shown]:
    """Set the clock and its last field, so that it reads as local time afterwards."""

    async def write(less: timedelta = timedelta()) -> Reading[Shown]:
        command = commands.set_clock(now() - less, summer_time=flag)
        return await writing.write(display, command, CLOCK, lambda held: is_right(held[0], now()))

    reading = await write()
    if not is_right(reading.value[0], now()):
        # A change of the last field may have shifted it, or the frame has waited long.
        reading = await write()
    for shift in _SHIFTS:
        # It takes standard time, and adds the summer's shift itself.
        if is_right(reading.value[0], now() + shift):
            reading = await write(shift)
    if not is_right(reading.value[0], now()):
        raise NotAppliedError("The display kept another time")
    return reading


@dataclass(frozen=True)
class Summer:
    """A display's summer time settings. None is what it has no command for."""

    rule: str | None
    switch: bool | None
    # The clock's last field, which is the switch where there is no other.
    flag: bool

    @property
    def is_on(self) -> bool:
        """Return whether the display shifts its clock by itself."""
        return self.flag if self.switch is None else self.switch

    def rule_for(self, now: datetime) -> Rule | None:
        """Return the rule that it should follow; with None, the clock is shifted for it."""
        return rule_of(now.tzinfo or UTC, now.year) if self.rule else None

    def suits(self, now: datetime) -> bool:
        """Return whether these are the settings for the zone."""
        if self.rule and (rule := self.rule_for(now)):
            return self.is_on and rule in summer_time.meanings(self.rule).values()
        return not self.is_on

    def must_wait(self, now: datetime) -> bool:
        """Return whether a clock that is set now could be shifted a second time by its rule."""
        around = (now.astimezone(UTC) + span for span in (-_AFTER_CHANGE, _BEFORE_CHANGE))
        offsets = {moment.astimezone(now.tzinfo).utcoffset() for moment in around}
        return len(offsets) > 1 and self.rule_for(now) is not None


async def read_summer(display: Display, priority: Priority, *, flag: bool) -> Summer:
    """Ask for the settings that the display may have."""
    family = family_of(display.identity.model if display.identity else "")
    may_have: dict[object, bool] = {
        RULE: family.may_have_summer_rule,
        SWITCH: family.may_have_summer_switch,
    }

    async def read[T](source: Query[T]) -> T | None:
        if not may_have[source] or display.lacks(source.key):
            return None
        # Learning it again could take two lost replies for its absence.
        ask = source.read if first_supported(display, [source]) else source.learn
        reading = await ask(display, priority, 2)
        return reading.value if reading else None

    return Summer(await read(RULE), await read(SWITCH), flag)


async def put_right(display: Display, summer: Summer, now: Now) -> Reading[Shown]:
    """Set rule, switch and time. The time comes last, as the others may shift it."""
    rule = summer.rule_for(now())
    on = bool(summer.rule and rule and await summer_time.write_rule(display, summer.rule, rule))
    switch = summer.switch
    if switch not in (None, on):
        command = summer_time.set_switch(on=on)
        switch = (await writing.write(display, command, SWITCH, lambda held: held is on)).value
    reading = await writing.read(display, CLOCK)
    shown, held_flag = reading.value
    flag = on if switch is None else held_flag
    if flag != held_flag or not is_right(shown, now()):
        reading = await write_time(display, now, flag=flag)
    if Summer(None, switch, reading.value[1]).is_on != on:
        raise NotAppliedError("The display kept its summer time setting")
    return reading
