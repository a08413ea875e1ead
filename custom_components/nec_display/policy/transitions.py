"""How a wish comes and goes."""

from datetime import datetime, timedelta

from . import events
from .authorization import lacks_code, may_lower
from .desired import DesiredState, Goal, Request
from .observed import Keys, ObservedState, SavedObservation
from .options import Options
from .steps import LAPSE_AFTER, Action, Step

DOUBT_AFTER = timedelta(minutes=15)


def accept(
    desired: DesiredState, observed: ObservedState, options: Options, request: Request
) -> DesiredState | None:
    """Return the wish with the request merged in, or None if that needs the code."""
    if not request.goal.only_adds:
        # Calling off a lock that is on its way is as good as unlocking.
        promised = (
            desired.target(observed.mode, options, observed.two_mode) if desired.latest else 0
        )
        # The last attempt's reading is old by now.
        observed = events.began(observed, poll_is_fresh=False)
        if lacks_code(request, observed, options, promised):
            return None
    return desired.merge(request, options)


def after_poll(
    desired: DesiredState, observed: ObservedState, options: Options, now: datetime
) -> tuple[DesiredState, ObservedState]:
    """Lock again what we locked, where that is wanted or our own doubt has opened it."""
    if desired.latest:
        return desired, observed
    if observed.two_mode_since and now - observed.two_mode_since >= DOUBT_AFTER:
        observed = events.doubted(observed)
    mode, relock = observed.mode, DesiredState(adding=Request(Goal.LOCK, now))
    if not observed.locked_by_us or mode is None:
        return desired, observed
    if options.is_locked(mode, observed.two_mode):
        holds_keys = options.keep_locked and options.lock_keys and observed.two_mode
        return (relock if holds_keys and observed.keys is Keys.FREED else desired), observed
    untried = observed.traits.has_four_modes is None and options.is_locked(mode, two_mode=True)
    if options.keep_locked or untried:
        return relock, observed
    return desired, observed._replace(locked_by_us=False)


def after_restore(
    desired: DesiredState, memory: SavedObservation, options: Options
) -> tuple[DesiredState, SavedObservation]:
    """Trust a restored backup for nothing that could open a display, or show one as locked."""
    keys = Keys.SAVED if memory.keys.are_locked else memory.keys
    memory = memory._replace(mode=None, keys=keys, woken_by_us=False)
    if desired.setting and may_lower(desired.setting, ObservedState(), options):
        desired = _without_setting(desired, options, keep_lock=True)
    return desired, memory


def after_start(observed: ObservedState, options: Options, *, is_restored: bool) -> ObservedState:
    """Allow for keys that we locked under a record which has since been lost or replaced."""
    if not (options.lock_keys and observed.two_mode and observed.keys is Keys.UNTOUCHED):
        return observed
    found_locked = (
        options.is_locked(observed.mode or 0, two_mode=True) and not observed.locked_by_us
    )
    return observed._replace(keys=Keys.UNKNOWN) if is_restored or found_locked else observed


def after_clock_set_back(
    desired: DesiredState, observed: ObservedState, now: datetime, by: timedelta
) -> tuple[DesiredState, ObservedState]:
    """Move the stored times back with the clock, so that no wait becomes longer."""

    def moved(request: Request | None) -> Request | None:
        return request and request._replace(since=moved_back(request.since, now, by))

    # A mode that is stamped far in the future has an unknown age, so it is left to lapse.
    lapses = desired.setting and desired.setting.since - by - now >= LAPSE_AFTER
    return DesiredState(
        desired.setting if lapses else moved(desired.setting), moved(desired.adding)
    ), observed._replace(
        woken_at=observed.woken_at and moved_back(observed.woken_at, now, by),
        two_mode_since=observed.two_mode_since and moved_back(observed.two_mode_since, now, by),
    )


def moved_back(time: datetime, now: datetime, by: timedelta) -> datetime:
    """Return a past time as a clock that was set back shows it. It is never in the future."""
    return min(time - by, now)


def settle(
    desired: DesiredState, observed: ObservedState, options: Options, step: Step
) -> tuple[DesiredState, ObservedState]:
    """Return what is left of the wish after a verdict."""
    if step.action is Action.WAIT:
        deferred = (part and part._replace(deferred=True) for part in desired)
        return DesiredState(*deferred), observed._replace(
            tried_asleep=observed.tried_asleep or step.is_asleep
        )
    if step.action is Action.REFUSE_SETTING:
        keep_lock = step.reason in ("too_old", "pin_refused")
        return _without_setting(desired, options, keep_lock=keep_lock), observed
    if desired.latest is None or desired.latest_is(Goal.ENTER_PIN) or step.reason == "wrong_code":
        return DesiredState(), observed
    locked = options.is_locked(observed.mode or 0, observed.two_mode)
    # The switch is content with less than a lock, but it is no reason to stop keeping one.
    only_enabled = desired.setting is None and desired.latest_is(Goal.ENABLE)
    return DesiredState(), observed._replace(
        locked_by_us=locked or (only_enabled and observed.locked_by_us)
    )


def _without_setting(desired: DesiredState, options: Options, *, keep_lock: bool) -> DesiredState:
    """Drop the whole mode. What it held of a lock never lapses."""
    setting = desired.setting
    if keep_lock and setting and setting.covers_lock(options):
        return DesiredState(adding=(desired.adding or setting)._replace(goal=Goal.LOCK))
    return DesiredState(adding=desired.adding)
