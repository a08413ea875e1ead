"""Have a display save its settings once, after a burst of changes."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

from ..const import LOGGER
from ..protocol import Display, NecError, commands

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
