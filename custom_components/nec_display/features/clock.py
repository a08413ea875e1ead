"""The `keep_clock` option: check a display's clock regularly, and correct it."""

import asyncio
from datetime import date, datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from ..const import CONF_KEEP_CLOCK, LOGGER
from ..polling.wall_clock import WallClock
from ..protocol import NecError, PowerState, Priority, UnsupportedError, clock
from ..protocol.sources import CLOCK

if TYPE_CHECKING:
    from ..device import NecDevice

_TICK_INTERVAL = timedelta(seconds=30)
_RETRY_INTERVAL = timedelta(minutes=5)
_WAIT_NEAR_SUMMER_TIME_CHANGE = timedelta(minutes=10)
_CHECK_INTERVAL = timedelta(hours=1)
_LONGEST_INTERVAL = timedelta(days=1)


@callback
def async_keep_clock(device: NecDevice) -> None:
    """Keep the display's clock right until the entry is unloaded, if the option is on."""
    if device.config_entry.options.get(CONF_KEEP_CLOCK):
        tick = _ClockKeeper(device).async_tick
        device.config_entry.async_on_unload(
            async_track_time_interval(device.hass, tick, _TICK_INTERVAL, cancel_on_shutdown=True)
        )


class _ClockKeeper:
    """Checks one display's clock and summer time settings while the display is on."""

    def __init__(self, device: NecDevice) -> None:
        self._hass = device.hass
        self._entry = device.config_entry
        self._display = device.display
        self._controls = device.controls
        self._coordinator = device.coordinator
        self._task: asyncio.Task[None] | None = None
        self._checked_at = dt_util.utcnow()
        self._wall_clock = WallClock()
        self._utc_offset: timedelta | None = None
        # The time from the last check to the next. Zero means that a check is due at the next tick.
        self._check_interval = timedelta()
        # The day and time zone for which the summer time settings were last checked.
        self._summer_checked_for: tuple[object, ...] = ()
        # The day on which the display last said that it follows a time server.
        self._time_server_seen_on: date | None = None
        # The wait after a correction. It doubles for as long as corrections do not last.
        self._wait_after_correction = _CHECK_INTERVAL
        self._has_warned = False

    @callback
    def async_tick(self, _now: datetime) -> None:
        if self._wall_clock.set_back_by():
            self._check_interval = timedelta()
        if not (self._coordinator.last_update_success and self._display.power is PowerState.ON):
            # The display may lose its time while it is off or unreachable, so the clock is checked
            # as soon as the display is back.
            self._check_interval = timedelta()
            return
        now, offset = dt_util.utcnow(), dt_util.now().utcoffset()
        is_due = offset != self._utc_offset or abs(now - self._checked_at) >= self._check_interval
        if is_due and (self._task is None or self._task.done()):
            self._checked_at, self._utc_offset = now, offset
            self._task = self._entry.async_create_background_task(
                self._hass, self._async_check(), "keep clock"
            )

    async def _async_check(self) -> None:
        try:
            self._check_interval = await self._async_correct()
        except UnsupportedError as error:
            self._check_interval = self._back_off()
            self._warn_once(str(error))
        except NecError as error:
            self._check_interval = _RETRY_INTERVAL
            LOGGER.debug("The clock of %s was not checked: %s", self._entry.title, error)

    async def _async_correct(self) -> timedelta:
        """Correct the clock if it is wrong, and return the time until the next check."""
        display = self._display
        shown, flag = (await CLOCK.read(display, Priority.PROBE)).value
        now = dt_util.now()
        is_right, today = clock.is_right(shown, now), (now.date(), now.tzinfo)
        if is_right and self._summer_checked_for == today:
            self._note_clock_is_right()
            return _CHECK_INTERVAL
        if await self._async_has_time_server(now.date()):
            if not is_right:
                self._warn_once("it follows a time server; check the time zone in its menu")
            return _CHECK_INTERVAL
        summer = await clock.read_summer_time_settings(display, Priority.PROBE, flag=flag)
        if is_right and summer.matches_zone(now):
            self._summer_checked_for = today
            self._note_clock_is_right()
            return _CHECK_INTERVAL
        if summer.must_wait(dt_util.now()):
            return _WAIT_NEAR_SUMMER_TIME_CHANGE
        await self._controls.async_write(
            CLOCK, partial(clock.synchronize, display, summer, dt_util.now)
        )
        LOGGER.debug("The clock of %s was put right; it read %s", self._entry.title, shown)
        self._summer_checked_for = today
        return self._back_off()

    async def _async_has_time_server(self, day: date) -> bool:
        """Return whether the display follows a time server. One that does is asked once a day."""
        if self._time_server_seen_on == day:
            return True
        has_server = await clock.has_time_server(self._display, Priority.PROBE)
        self._time_server_seen_on = day if has_server else None
        return has_server

    def _note_clock_is_right(self) -> None:
        """Reset the warning and the wait after a correction."""
        self._has_warned = False
        self._wait_after_correction = _CHECK_INTERVAL

    def _back_off(self) -> timedelta:
        """Return the wait after this correction, and double the wait after the next."""
        wait = self._wait_after_correction
        self._wait_after_correction = min(2 * wait, _LONGEST_INTERVAL)
        return wait

    def _warn_once(self, reason: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            LOGGER.warning("The clock of %s cannot be kept right: %s", self._entry.title, reason)
