"""Write a display's everyday settings one at a time, read them back, and save them."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Hashable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..errors import translated_errors
from ..protocol import (
    Display,
    LockLevel,
    LockTarget,
    NecError,
    NotAppliedError,
    Parameter,
    Priority,
    Reading,
    Source,
    commands,
    settings,
    sources,
    writing,
)
from ..protocol.families.catalog import ALSO_CHANGES, VOLUME
from ..storage.registry import name_of
from .values import PolledValues


class _VolumeChange(NamedTuple):
    """Steps from a level, or from whatever the display then holds."""

    level: int | None = None
    steps: int = 0


class Controls:
    """Writes everything but the secure mode, raising translated errors."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        values: PolledValues,
        on_change: Callable[[], None],
        on_power_chosen: Callable[[], None],
    ) -> None:
        """Call `on_change` after each write, and `on_power_chosen` when the owner asks for that."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._values = values
        self._on_change = on_change
        self._on_power_chosen = on_power_chosen
        self._turn = asyncio.Lock()
        self._latest: dict[Hashable, object] = {}
        self._waiting_volume: _VolumeChange | None = None
        self.saver = Saver(hass, entry, display)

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

    async def async_set_value(self, source: Source[int], *right: int, keep: bool = False) -> None:
        """Write the first of these values, which may read back as any of them.

        With `keep`, a display that holds any of them already is left as it is.
        """

        async def write() -> Reading[int]:
            if keep and (held := await writing.read(self._display, source)).value in right:
                return held
            return await settings.write_value(self._display, source, *right)

        await self._async_in_turn(
            source, partial(self._async_set, source, write, right.__contains__)
        )

    async def async_set_volume(self, level: int) -> None:
        """Set the volume, in the display's own units."""
        await self._async_change_volume(_VolumeChange(level))

    async def async_step_volume(self, steps: int) -> None:
        """Raise or lower the volume, on top of any change that still waits its turn."""
        waiting = self._waiting_volume or _VolumeChange()
        await self._async_change_volume(waiting._replace(steps=waiting.steps + steps))

    async def async_set_input(self, *codes: int) -> None:
        """Choose an input by the first of its codes that takes."""

        async def write() -> None:
            source = await settings.find_input(self._display)
            choose = partial(settings.write_input, self._display, *codes)
            await self._async_set(source, choose, codes.__contains__)

        await self._async_in_turn("input", write)

    async def async_set_lock_level(self, target: LockTarget, level: LockLevel) -> None:
        """Lock the keys or the remote of a display that has one record for both."""
        write = partial(
            self._async_set,
            sources.LOCK_SETTINGS,
            partial(settings.write_lock_level, self._display, target, level),
            lambda record: record.level_of(target) is level,
        )
        await self._async_in_turn((sources.LOCK_SETTINGS, target), write)

    async def async_set_clock(self) -> None:
        """Set the clock to Home Assistant's local time."""

        async def write() -> None:
            await settings.write_clock(self._display, dt_util.now())

        await self._async_in_turn("clock", write)

    async def async_set_any(self, parameter: Parameter, value: int) -> Reading[int]:
        """Set any op code, and return what it reads as afterwards."""
        write = partial(settings.write_parameter, self._display, parameter, value)
        with translated_errors(name_of(self._hass, self._entry)):
            await self._display.wait_for_command()
            return await self.async_write(parameter, write)

    async def async_read_now(self, wanted: Collection[Source[Any]]) -> None:
        """Read the power state and these values. A failure is for the next poll to report."""
        with suppress(NecError):
            await self._display.read_power(Priority.POLL)
            for source in wanted:
                await self._values.async_refresh(source, Priority.POLL)
        self._on_change()

    async def async_stop(self) -> None:
        """Save now what was going to be saved shortly."""
        await self.saver.async_stop()

    async def _async_switch(self, *, on: bool) -> None:
        await self.saver.async_save()
        await self._display.set_power(on=on)

    async def _async_change_volume(self, change: _VolumeChange) -> None:
        async def write() -> None:
            self._waiting_volume = None
            start = change.level
            if start is None:
                start = (await writing.read(self._display, VOLUME)).value
            level = max(0, min(start + change.steps, self._values.top_of(VOLUME)))
            set_level = partial(settings.write_value, self._display, VOLUME, level)
            await self._async_set(VOLUME, set_level, lambda held: held == level)

        self._waiting_volume = change
        try:
            await self._async_in_turn(VOLUME, write)
        finally:
            if self._waiting_volume is change:
                self._waiting_volume = None

    async def _async_set[T](
        self,
        source: Source[T],
        write: Callable[[], Awaitable[Reading[T]]],
        is_applied: Callable[[T], bool],
    ) -> None:
        if not is_applied((await self._async_write(source, write)).value):
            raise NotAppliedError("The display kept another value")

    async def _async_write[T](
        self, source: Source[T], write: Callable[[], Awaitable[Reading[T]]]
    ) -> Reading[T]:
        with self.saver.changing():
            reading = await write()
        if not reading.momentary:
            self._values.note(source, reading)
        if other := ALSO_CHANGES.get(source):
            with suppress(NecError):
                await self._values.async_refresh(other, Priority.COMMAND)
        return reading

    async def _async_in_turn(self, subject: Hashable, write: Callable[[], Awaitable[Any]]) -> None:
        self._latest[subject] = write
        async with self._turn:
            with translated_errors(name_of(self._hass, self._entry)):
                await self._display.wait_for_command()
                # A dragged slider leaves a queue of values that nobody wants any more.
                if self._latest[subject] is write:
                    try:
                        await write()
                    finally:
                        self._on_change()


_DELAY = 5.0
_TIMEOUT_AT_UNLOAD = 2.0


class Saver:
    """Sends the save command a little after the last change."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, display: Display) -> None:
        """Start with nothing to save."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._unsaved = False
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._may_save: Callable[[], Awaitable[bool]] | None = None

    def ask_first(self, may_save: Callable[[], Awaitable[bool]]) -> None:
        """Await this before each save, and so before each switch of power."""
        self._may_save = may_save

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Surround a write, which may have changed something even if it fails."""
        self._stop_timer()
        self._unsaved = True
        try:
            yield
        finally:
            if self._unsaved:
                job = HassJob(self._on_timer, cancel_on_shutdown=True)
                self._cancel_timer = async_call_later(self._hass, _DELAY, job)

    async def async_save(self) -> None:
        """Save now what was going to be saved shortly."""
        may_save = self._may_save is None or await self._may_save()
        self._stop_timer()
        if not may_save:
            return
        unsaved, self._unsaved = self._unsaved, False
        if unsaved and not self._display.asleep:
            try:
                await self._display.request(commands.SAVE_SETTINGS)
            except NecError as error:
                LOGGER.debug("%s did not save its settings: %s", self._entry.title, error)

    async def async_stop(self) -> None:
        """Save, if that is quick."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_TIMEOUT_AT_UNLOAD):
                await self.async_save()
        self._unsaved = False

    @callback
    def _on_timer(self, _now: datetime) -> None:
        self._entry.async_create_background_task(self._hass, self.async_save(), "save")

    def _stop_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
