"""How a wish comes and goes."""

from datetime import datetime, timedelta

from . import events
from .knowledge import Keys, Knowledge, Memory
from .limits import lacks_code, may_lower
from .options import Options
from .steps import LAPSE_AFTER, Action, Step
from .wish import Goal, Request, Wish

DOUBT_AFTER = timedelta(minutes=15)


def accept(wish: Wish, known: Knowledge, options: Options, request: Request) -> Wish | None:
    """Return the wish with the request merged in, or None if that needs the code."""
    if not request.goal.only_adds:
        # Calling off a lock that is on its way is as good as unlocking.
        promised = wish.target(known.mode, options, known.two_mode) if wish.latest else 0
        # The last attempt's reading is old by now.
        known = events.began(known, poll_is_fresh=False)
        if lacks_code(request, known, options, promised):
            return None
    return wish.merge(request, options)


def after_poll(
    wish: Wish, known: Knowledge, options: Options, now: datetime
) -> tuple[Wish, Knowledge]:
    """Lock again what we locked, where that is wanted or our own doubt has opened it."""
    if wish.latest:
        return wish, known
    if known.two_mode_since and now - known.two_mode_since >= DOUBT_AFTER:
        known = events.doubted(known)
    mode, relock = known.mode, Wish(adding=Request(Goal.LOCK, now))
    if not known.locked_by_us or mode is None:
        return wish, known
    if options.is_locked(mode, known.two_mode):
        holds_keys = options.keep_locked and options.lock_keys and known.two_mode
        return (relock if holds_keys and known.keys is Keys.FREED else wish), known
    untried = known.traits.has_four_modes is None and options.is_locked(mode, two_mode=True)
    if options.keep_locked or untried:
        return relock, known
    return wish, known._replace(locked_by_us=False)


def after_restore(wish: Wish, memory: Memory, options: Options) -> tuple[Wish, Memory]:
    """Trust a restored backup for nothing that could open a display, or show one as locked."""
    keys = Keys.SAVED if memory.keys.are_locked else memory.keys
    memory = memory._replace(mode=None, keys=keys, woken_by_us=False)
    if wish.setting and may_lower(wish.setting, Knowledge(), options):
        wish = _without_setting(wish, options, keep_lock=True)
    return wish, memory


def after_start(known: Knowledge, options: Options, *, is_restored: bool) -> Knowledge:
    """Allow for keys that we locked under a record which has since been lost or replaced."""
    if not (options.lock_keys and known.two_mode and known.keys is Keys.UNTOUCHED):
        return known
    found_locked = options.is_locked(known.mode or 0, two_mode=True) and not known.locked_by_us
    return known._replace(keys=Keys.UNKNOWN) if is_restored or found_locked else known


def after_clock_set_back(
    wish: Wish, known: Knowledge, now: datetime, by: timedelta
) -> tuple[Wish, Knowledge]:
    """Move the stored times back with the clock, so that no wait becomes longer."""

    def moved(request: Request | None) -> Request | None:
        return request and request._replace(since=moved_back(request.since, now, by))

    # A mode that is stamped far in the future has an unknown age, so it is left to lapse.
    lapses = wish.setting and wish.setting.since - by - now >= LAPSE_AFTER
    return Wish(
        wish.setting if lapses else moved(wish.setting), moved(wish.adding)
    ), known._replace(
        woken_at=known.woken_at and moved_back(known.woken_at, now, by),
        two_mode_since=known.two_mode_since and moved_back(known.two_mode_since, now, by),
    )


def moved_back(time: datetime, now: datetime, by: timedelta) -> datetime:
    """Return a past time as a clock that was set back shows it. It is never in the future."""
    return min(time - by, now)


def settle(wish: Wish, known: Knowledge, options: Options, step: Step) -> tuple[Wish, Knowledge]:
    """Return what is left of the wish after a verdict."""
    if step.action is Action.WAIT:
        deferred = (part and part._replace(deferred=True) for part in wish)
        return Wish(*deferred), known._replace(tried_asleep=known.tried_asleep or step.is_asleep)
    if step.action is Action.REFUSE_SETTING:
        keep_lock = step.reason in ("too_old", "pin_refused")
        return _without_setting(wish, options, keep_lock=keep_lock), known
    if wish.latest is None or wish.latest_is(Goal.ENTER_PIN) or step.reason == "wrong_code":
        return Wish(), known
    locked = options.is_locked(known.mode or 0, known.two_mode)
    # The switch is content with less than a lock, but it is no reason to stop keeping one.
    only_enabled = wish.setting is None and wish.latest_is(Goal.ENABLE)
    return Wish(), known._replace(locked_by_us=locked or (only_enabled and known.locked_by_us))


def _without_setting(wish: Wish, options: Options, *, keep_lock: bool) -> Wish:
    """Drop the whole mode. What it held of a lock never lapses."""
    setting = wish.setting
    if keep_lock and setting and setting.covers_lock(options):
        return Wish(adding=(wish.adding or setting)._replace(goal=Goal.LOCK))
    return Wish(adding=wish.adding)
