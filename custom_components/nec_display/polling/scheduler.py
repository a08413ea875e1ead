"""Decide, for one wire, which display is asked what, and when."""

from collections.abc import Awaitable, Callable
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakValueDictionary

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_at
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..protocol import Link

if TYPE_CHECKING:
    from ..coordinator import NecCoordinator


class JobPriority(IntEnum):
    """The lower goes first, whichever display on the wire has it."""

    # Tells whose learning it can share, and so comes before any of its own.
    FIRMWARE = 0
    DEFAULT_ENTITIES = 1
    # The first read of what is wanted at every poll: the input.
    FIRST_QUICK_VALUE = 2
    OTHER_ENTITIES = 3
    FIRST_VALUE = 4
    # This alone never ends, so it alone is held to a share of the wire.
    ROUTINE = 5


class PollJob(NamedTuple):
    """One thing to ask."""

    priority: JobPriority
    # Among equal needs, the higher goes first.
    urgency: float
    run: Callable[[], Awaitable[None]]
    # What it takes of the exchanges that a display is allowed for each poll.
    exchanges: int = 0

    @property
    def sort_key(self) -> tuple[JobPriority, float]:
        """Return what to sort by."""
        return self.priority, -self.urgency


def urgency_of(age: float, period: float) -> float:
    """Return how badly a value is wanted.

    By the root, so that a crowded wire slows the quick values more than the slow ones.
    """
    return float(age / period**0.5)


NEVER = float("inf")
POLL_INTERVAL = 30.0
# Commands go first anyway. The rest is slack for retries, and for adding a display.
SHARE_OF_WIRE = 0.8

# Beside each poll there is room for at least this much of another exchange.
_JOBS_PER_POLL = 0.6
# Exchanges come whole, so aiming at the very limit would pass it.
_SHARE_AIMED_AT = SHARE_OF_WIRE - 0.02
# How many seconds of unused share can be saved up, and how many of overuse are held against it.
_MOST_CREDIT, _MOST_DEBT = 4.0, 8.0
# A chore that takes longer is waiting for its own display, and not for the wire.
_PATIENCE = 10.0


class Scheduler:
    """Polls start on time, and chores take turns in what is left of the wire."""

    def __init__(self, hass: HomeAssistant, link: Link) -> None:
        """Start with no displays."""
        self._hass = hass
        self._link = link
        self._members: list[NecCoordinator] = []
        self._job = HassJob(self._on_timer, cancel_on_shutdown=True)
        self._cancel_timer: CALLBACK_TYPE | None = None
        self.next_look = NEVER
        self._credit = _MOST_CREDIT
        self._counted = hass.loop.time(), link.time_used

    @property
    def is_shared(self) -> bool:
        """Return whether several displays wait for this wire."""
        return len(self._members) > 1

    @property
    def interval(self) -> float:
        """Return the seconds between two polls of a display that answers."""
        exchanges = sum(member.exchanges_per_poll + _JOBS_PER_POLL for member in self._members)
        each = self._link.exchange_time
        # On a shared wire a poll may have to wait for another display's exchange.
        shortest = POLL_INTERVAL - (each if self.is_shared else 0)
        return max(shortest, exchanges * each / SHARE_OF_WIRE)

    @property
    def round_time(self) -> float:
        """Return how long one exchange with each display takes."""
        return len(self._members) * self._link.exchange_time

    @callback
    def async_join(self, member: NecCoordinator) -> None:
        """Take a display on."""
        self._members.append(member)
        self.async_advance()

    @callback
    def async_leave(self, member: NecCoordinator) -> None:
        """Ask this display nothing more."""
        self._members.remove(member)
        self.async_advance()

    @callback
    def async_advance(self) -> None:
        """Start what is due, and look again when more will be. Call it after any change."""
        now = self._hass.loop.time()
        times: list[float] = []
        if not self._hass.is_stopping:
            for member in self._members:
                if member.due_at <= now:
                    member.start_poll()
            times = [self._start_job(now), *(member.due_at for member in self._members)]
            for member in self._members:
                member.show_job_results()
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
        self.next_look = min(times, default=NEVER)
        if self.next_look < NEVER:
            self._cancel_timer = async_call_at(self._hass, self._job, self.next_look)

    @callback
    def _on_timer(self, _now: object) -> None:
        self.async_advance()

    def _start_job(self, now: float) -> float:
        """Start the most pressing one if the wire has room, and return when to try again."""
        self._count_use(now)
        began = (member.job_began for member in self._members)
        if (busy_until := max(filter(None, began), default=-NEVER) + _PATIENCE) > now:
            return busy_until
        offers = ((member.next_job(), member) for member in self._members)
        ready = [(job, member) for job, member in offers if job]
        if not ready:
            return NEVER
        job, member = min(ready, key=lambda offer: offer[0].sort_key)
        if job.priority is JobPriority.ROUTINE and self._credit < 0:
            return now + max(-self._credit / _SHARE_AIMED_AT, self._link.exchange_time / 4)
        member.start_job(job)
        return now + _PATIENCE

    def _count_use(self, now: float) -> None:
        (then, used_then), used = self._counted, self._link.time_used
        self._counted = now, used
        credit = self._credit + _SHARE_AIMED_AT * (now - then) - (used - used_then)
        self._credit = max(-_MOST_DEBT, min(credit, _MOST_CREDIT))


_SCHEDULERS: HassKey[WeakValueDictionary[Link, Scheduler]] = HassKey(f"{DOMAIN}_schedulers")


@callback
def async_get_scheduler(hass: HomeAssistant, link: Link) -> Scheduler:
    """Return the wire's scheduler, which lasts as long as a display has it."""
    schedulers = hass.data.setdefault(_SCHEDULERS, WeakValueDictionary())
    return schedulers.setdefault(link, Scheduler(hass, link))
