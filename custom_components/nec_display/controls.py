"""Everyday changes: one at a time, the latest value only, read back, saved once."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .const import LOGGER
from .errors import translated_errors
from .protocol import (
    Display,
    LockLevel,
    LockTarget,
    NecError,
    NotAppliedError,
    Parameter,
    Reading,
    Source,
    commands,
    settings,
    sources,
)
from .readings import Readings

_SAVE_DELAY = 5.0
_SAVE_TIMEOUT_AT_UNLOAD = 2.0


class Controls:
    """Writes everything but the secure mode, raising translated errors."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        readings: Readings,
        on_change: Callable[[], None],
        on_power_chosen: Callable[[], None],
    ) -> None:
        """Call `on_change` after each write, and `on_power_chosen` when the owner asks for that."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._readings = readings
        self._on_change = on_change
        self._on_power_chosen = on_power_chosen
        self._turn = asyncio.Lock()
        self._latest: dict[Hashable, object] = {}
        self._unsaved = False
        self._cancel_save: CALLBACK_TYPE | None = None
        # Awaited before each save and each switch of power.
        self.may_save: Callable[[], Awaitable[bool]] | None = None

    async def async_set_power(self, *, on: bool) -> None:
        """Turn the display on or off."""
        self._on_power_chosen()
        await self._async_in_turn("power", partial(self._async_switch, on=on))

    async def async_switch(self, *, on: bool) -> None:
        """Switch power for a purpose of our own, raising the client's errors."""
        async with self._turn:
            try:
                await self._async_switch(on=on)
            finally:
                self._on_change()

    async def async_write[T](
        self, source: Source[T], write: Callable[[], Awaitable[Reading[T]]]
    ) -> Reading[T]:
        """Make a write that no later one may replace, raising the client's errors."""
        async with self._turn:
            reading = await self._async_write(source, write)
        self._on_change()
        return reading

    async def async_set_parameter(self, parameter: Parameter, value: int, *also_right: int) -> None:
        """Set an op code, which may read back as any of `also_right` too."""
        write = partial(settings.write_parameter, self._display, parameter, value)
        await self._async_set(parameter, write, (value, *also_right).__contains__)

    async def async_set_input(self, code: int) -> None:
        """Choose an input."""
        write = partial(settings.write_input, self._display, code)
        await self._async_set(sources.INPUT, write, lambda shown: shown == code)

    async def async_set_lock_level(self, target: LockTarget, level: LockLevel) -> None:
        """Lock the keys or the remote of a display that has one record for both."""
        await self._async_set(
            sources.LOCK_SETTINGS,
            partial(settings.write_lock_level, self._display, target, level),
            lambda record: record.level_of(target) is level,
            part=target,
        )

    async def async_set_clock(self) -> None:
        """Set the clock to Home Assistant's local time."""

        async def write() -> None:
            await settings.write_clock(self._display, dt_util.now())

        await self._async_in_turn("clock", write)

    async def async_set_any(self, parameter: Parameter, value: int) -> Reading[int]:
        """Set any op code, and return what it reads as afterwards."""
        write = partial(settings.write_parameter, self._display, parameter, value)
        with translated_errors(self._entry.title):
            return await self.async_write(parameter, write)

    async def async_stop(self) -> None:
        """Save now what was going to be saved shortly."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_SAVE_TIMEOUT_AT_UNLOAD):
                await self._async_save()
        self._unsaved = False

    async def _async_switch(self, *, on: bool) -> None:
        await self._async_save()
        await self._display.set_power(on=on)

    async def _async_set[T](
        self,
        source: Source[T],
        write: Callable[[], Awaitable[Reading[T]]],
        is_applied: Callable[[T], bool],
        part: Hashable = None,
    ) -> None:
        async def write_and_check() -> None:
            if not is_applied((await self._async_write(source, write)).value):
                raise NotAppliedError("The display kept another value")

        await self._async_in_turn((source, part), write_and_check)

    async def _async_write[T](
        self, source: Source[T], write: Callable[[], Awaitable[Reading[T]]]
    ) -> Reading[T]:
        self._stop_save_timer()
        self._unsaved = True
        try:
            reading = await write()
        finally:
            self._start_save_timer()
        self._readings.note(source, reading)
        return reading

    async def _async_in_turn(self, subject: Hashable, write: Callable[[], Awaitable[Any]]) -> None:
        self._latest[subject] = write
        async with self._turn:
            with translated_errors(self._entry.title):
                await self._display.wait_until_ready()
                # A dragged slider leaves a queue of values that nobody wants any more.
                if self._latest[subject] is write:
                    try:
                        await write()
                    finally:
                        self._on_change()

    def _start_save_timer(self) -> None:
        @callback
        def save(_now: datetime) -> None:
            self._entry.async_create_background_task(self._hass, self._async_save(), "save")

        if self._unsaved:
            job = HassJob(save, cancel_on_shutdown=True)
            self._cancel_save = async_call_later(self._hass, _SAVE_DELAY, job)

    def _stop_save_timer(self) -> None:
        if self._cancel_save:
            self._cancel_save()
            self._cancel_save = None

    async def _async_save(self) -> None:
        may_save = self.may_save is None or await self.may_save()
        self._stop_save_timer()
        if not may_save:
            return
        unsaved, self._unsaved = self._unsaved, False
        if unsaved and not self._display.asleep:
            try:
                await self._display.request(commands.SAVE_SETTINGS)
            except NecError as error:
                LOGGER.debug("%s did not save its settings: %s", self._entry.title, error)
