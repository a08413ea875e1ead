"""What is wanted of a display, whichever requests led there."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from .options import BOTH, CONTROL, OFF, STARTUP, Options


class Goal(StrEnum):
    """What is asked for. The last four are the modes themselves."""

    LOCK = "lock"
    ENABLE = "enable"
    UNLOCK = "unlock"
    DISABLE = "disable"
    ENTER_PIN = "enter_pin"
    OFF = "off"
    STARTUP = "startup"
    CONTROL = "control"
    BOTH = "both"

    @property
    def only_adds(self) -> bool:
        """Return whether it names only bits that must be on."""
        return self is Goal.LOCK or self is Goal.ENABLE


_MODES = {
    Goal.DISABLE: OFF,
    Goal.OFF: OFF,
    Goal.STARTUP: STARTUP,
    Goal.CONTROL: CONTROL,
    Goal.BOTH: BOTH,
}


class Request(NamedTuple):
    """One request. It never holds a code."""

    goal: Goal
    since: datetime
    # The right code came with it.
    authorised: bool = False
    # The display could not take it at once.
    deferred: bool = False
    # Send the PIN to a display that is on, even if its lock is assumed. This is not stored.
    confirm: bool = False

    def mode(self, options: Options) -> int | None:
        """Return the whole mode that it names, if it names one."""
        return options.unlocked_mode if self.goal is Goal.UNLOCK else _MODES.get(self.goal)

    def covers_lock(self, options: Options) -> bool:
        """Return whether it names a mode that has all of `lock_mode`."""
        return options.is_locked(self.mode(options) or OFF, two_mode=False)


class DesiredState(NamedTuple):
    """A whole mode, and protection on top of that or of the mode in force.

    The goals are kept, not their bits: what locking adds depends on options and on
    the kind of display, and either can change while the wish waits.
    """

    setting: Request | None = None
    adding: Request | None = None

    @property
    def latest(self) -> Request | None:
        """Return the request that has the last word, or None if nothing is wanted."""
        return self.adding or self.setting

    @property
    def lifts_prompt(self) -> bool:
        """Return whether the display must be left with no prompt up."""
        return self.latest_is(Goal.UNLOCK, Goal.ENTER_PIN)

    def latest_is(self, *goals: Goal) -> bool:
        """Return whether one of these has the last word."""
        latest = self.adding or self.setting
        return latest is not None and latest.goal in goals

    def merge(self, request: Request, options: Options) -> DesiredState:
        """Return the wish in which the request overrides the bits that it names."""
        if request.goal.only_adds:
            if self.adding is None:
                return DesiredState(self.setting, request)
            # Asking again must not restart the wait for the repair issue.
            goal = Goal.LOCK if request.goal is Goal.LOCK else self.adding.goal
            return DesiredState(
                self.setting, self.adding._replace(goal=goal, confirm=request.confirm)
            )
        if self.setting and self.setting.goal is request.goal:
            since = self.setting.since if request.goal is Goal.BOTH else request.since
            request = request._replace(since=since, deferred=self.setting.deferred)
        # The lock beneath still stands if the display turns out to lack the mode.
        return DesiredState(request, self.adding if request.covers_lock(options) else None)

    def without_met(self, goal: Goal) -> DesiredState:
        """Drop a whole mode that got through before the lock on top, lest it is set again."""
        met = self.adding and self.setting and self.setting.goal is goal
        return DesiredState(adding=self.adding) if met else self

    def holds(self, goal: Goal, options: Options) -> bool:
        """Return whether reaching the wish would meet a request for this goal."""
        if goal.only_adds:
            return self.adding is not None and goal in (self.adding.goal, Goal.ENABLE)
        if self.setting is None or self.setting.goal is not goal:
            return False
        return self.adding is None or self.setting.covers_lock(options)

    def target(self, mode: int | None, options: Options, two_mode: bool) -> int:
        """Return the mode to reach from this one; None is a mode that nobody knows."""
        named = self.setting.mode(options) if self.setting else None
        base = mode if named is None else named
        if self.adding is None:
            return base or OFF
        if base is None:
            return options.unlocked_mode | options.lock_bits(two_mode)
        if base and self.adding.goal is Goal.ENABLE:
            return base
        return base | options.lock_bits(two_mode)
