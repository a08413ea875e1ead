"""Look at a display more often while a request waits for it."""

from collections.abc import Callable, Coroutine
from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

from ..security import Security
from ..stored.issues import Issue, async_set_issue
from .schedule import START_GRACE, PollSchedule


class PendingWatch:
    """Has a timer of its own, so that it works with polling turned off."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        security: Security,
        schedule: PollSchedule,
        poll: Callable[[], Coroutine[None, None, None]],
    ) -> None:
        """Start with no timer."""
        self._hass = hass
        self._entry = entry
        self._security = security
        self._schedule = schedule
        self._poll = poll
        self._eager_until = float("-inf")
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._stopped = False

    @callback
    def async_update(self, *, sleeping: bool, just_deferred: bool = False) -> None:
        """Set the next look, and the repair issue, after a poll or a request."""
        if self._stopped:
            return
        now = self._hass.loop.time()
        # A display that then falls silent is more likely starting than gone.
        if sleeping or just_deferred:
            self._eager_until = now + START_GRACE
        self._reset(overdue=self._security.lock_is_overdue and not sleeping)
        if self._security.has_work:
            delay = self._schedule.next_watch(may_wake=now < self._eager_until)
            job = HassJob(self._look, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, delay, job)

    @callback
    def async_stop(self) -> None:
        """Stop for good."""
        self._stopped = True
        self._reset(overdue=False)

    def _reset(self, *, overdue: bool) -> None:
        async_set_issue(self._hass, self._entry, Issue.LOCK_PENDING, present=overdue)
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None

    @callback
    def _look(self, _now: datetime) -> None:
        self._entry.async_create_background_task(self._hass, self._poll(), "watch")
