"""Set a display's clock and summer time settings. Every `now` is a local time."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from . import commands, summer_time, writing
from .display import Display
from .errors import NotAppliedError
from .models import Priority, Reading
from .sources import CLOCK, Query, first_supported
from .summer_time import RULE, SWITCH
from .zones import Rule, rule_of

type Now = Callable[[], datetime]
# The display's time (None if it was never set), and the clock's summer time flag.
type ClockValue = tuple[datetime | None, bool]

_TIME_SERVER = Query(commands.READ_TIME_SERVER)

# How far a clock may be ahead or behind and still count as right. Seconds are neither set nor read,
# so a correct clock can read almost two minutes slow. The rest of each limit is a margin.
_MAX_AHEAD, _MAX_BEHIND = timedelta(minutes=1), timedelta(seconds=150)
# The amounts by which summer time can move a clock.
_SHIFTS = (timedelta(hours=1), timedelta(minutes=30))
# The clock is not set for this long before and after a summer time change. A display may take the
# rule's end time as standard time, and so turn its clock back an hour late. The wait after a change
# therefore lasts more than an hour.
_BEFORE_CHANGE, _AFTER_CHANGE = timedelta(minutes=10), timedelta(minutes=70)


def is_right(shown: datetime | None, now: datetime) -> bool:
    """Return whether the display's time matches `now`, within the precision of its clock."""
    return shown is not None and -_MAX_AHEAD <= now.replace(tzinfo=None) - shown <= _MAX_BEHIND


def running_from(start: datetime) -> Now:
    """Return a function that gives `start` plus the time since this call.

    On a busy link, a write may be sent long after it was requested.
    """
    loop = asyncio.get_running_loop()
    began = loop.time()
    return lambda: start + timedelta(seconds=loop.time() - began)


async def write_time(display: Display, now: Now, *, flag: bool) -> Reading[ClockValue]:
    """Set the clock and its summer time flag, so that the clock then reads as local time."""

    async def write(subtract: timedelta = timedelta()) -> Reading[ClockValue]:
        command = commands.set_clock(now() - subtract, summer_time=flag)
        return await writing.write(display, command, CLOCK, lambda held: is_right(held[0], now()))

    reading = await write()
    if not is_right(reading.value[0], now()):
        # Changing the flag may have shifted the clock, or the write waited long in the queue.
        reading = await write()
    for shift in _SHIFTS:
        # A clock that is ahead by exactly this shift adds summer time itself, and is therefore
        # sent standard time.
        if is_right(reading.value[0], now() + shift):
            reading = await write(shift)
    if not is_right(reading.value[0], now()):
        raise NotAppliedError("The display kept another time")
    return reading


@dataclass(frozen=True)
class SummerTimeSettings:
    """A display's summer time settings. A field is None if the display has no command for it."""

    # The rule as the display sent it. `summer_time.meanings` parses these digits.
    rule_digits: str | None
    switch: bool | None
    # The last field of the clock command. It turns summer time on and off on a display that has no
    # separate switch.
    flag: bool

    @property
    def is_on(self) -> bool:
        """Return whether the display shifts its clock by itself."""
        return self.flag if self.switch is None else self.switch

    def rule_for(self, now: datetime) -> Rule | None:
        """Return the rule that the display should follow, or None if we must shift its clock."""
        return rule_of(now.tzinfo or UTC, now.year) if self.rule_digits else None

    def matches_zone(self, now: datetime) -> bool:
        """Return whether these settings are right for the time zone of `now`."""
        if self.rule_digits and (rule := self.rule_for(now)):
            return self.is_on and rule in summer_time.meanings(self.rule_digits).values()
        return not self.is_on

    def must_wait(self, now: datetime) -> bool:
        """Return whether a summer time change is so close that setting the clock is unsafe.

        The display's own rule could shift the newly set time a second time.
        """
        around = (now.astimezone(UTC) + span for span in (-_AFTER_CHANGE, _BEFORE_CHANGE))
        offsets = {moment.astimezone(now.tzinfo).utcoffset() for moment in around}
        return len(offsets) > 1 and self.rule_for(now) is not None


async def read_summer_time_settings(
    display: Display, priority: Priority, *, flag: bool
) -> SummerTimeSettings:
    """Read the summer time settings that the display's family may have."""
    family = display.family
    rule = (
        await _read_if_supported(display, RULE, priority) if family.may_have_summer_rule else None
    )
    switch = None
    if family.may_have_summer_switch:
        switch = await _read_if_supported(display, SWITCH, priority)
    return SummerTimeSettings(rule, switch, flag)


async def has_time_server(display: Display, priority: Priority) -> bool:
    """Return whether the display sets its own clock from a time server."""
    may_have = display.family.may_have_time_server
    return may_have and bool(await _read_if_supported(display, _TIME_SERVER, priority))


async def _read_if_supported[T](display: Display, source: Query[T], priority: Priority) -> T | None:
    if display.lacks(source.key):
        return None
    # For a source that is known to be supported, use `read` and not `learn`, which could mistake
    # two lost replies for a lack of support.
    ask = source.read if first_supported(display, [source]) else source.learn
    reading = await ask(display, priority, attempts=2)
    return reading.value if reading else None


async def synchronize(
    display: Display, summer: SummerTimeSettings, now: Now
) -> Reading[ClockValue]:
    """Set the summer time rule and switch, and then the time, which those two may shift."""
    rule = summer.rule_for(now())
    on = bool(
        summer.rule_digits
        and rule
        and await summer_time.write_rule(display, summer.rule_digits, rule)
    )
    switch = summer.switch
    if switch not in (None, on):
        command = summer_time.set_switch(on=on)
        switch = (await writing.write(display, command, SWITCH, lambda held: held is on)).value
    reading = await writing.read(display, CLOCK)
    shown, held_flag = reading.value
    # On a display with no separate switch, the clock's flag turns summer time on and off.
    flag = on if switch is None else held_flag
    if flag != held_flag or not is_right(shown, now()):
        reading = await write_time(display, now, flag=flag)
    if SummerTimeSettings(None, switch, reading.value[1]).is_on != on:
        raise NotAppliedError("The display kept its summer time setting")
    return reading
