"""Have a display show itself, and put back what that changed, however late."""

import asyncio
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from homeassistant.core import callback

from ..const import LOGGER
from ..errors import failure, translated_errors
from ..protocol import NecError, NotAppliedError, UnsupportedError, showing

if TYPE_CHECKING:
    from ..device import NecDevice

_TIMEOUT_AT_UNLOAD = 3.0
# While a value is owed no setting is saved, so a display that will not take it is let off.
_REFUSALS_UNTIL_GIVEN_UP = 5


class Identifier:
    """The old value is on disk before anything is written, and stays there until it is back."""

    def __init__(self, device: NecDevice) -> None:
        """Take over the values that the record says are still to be put back."""
        self._device = device
        self._hass = device.hass
        self._entry = device.config_entry
        self._display = device.display
        self._store = device.store
        self._controls = device.controls
        self._owed = device.store.record.to_put_back
        self._show: asyncio.Task[None] | None = None
        self._catching_up: asyncio.Task[None] | None = None
        self._refusals = 0
        self._stopped = False

    async def async_identify(self) -> None:
        """Return once the display is showing itself. A press meanwhile adds nothing."""
        if self._catching_up:
            await asyncio.wait([self._catching_up])
        if _is_running(self._show) or self._stopped:
            return
        begun: asyncio.Future[NecError | None] = self._hass.loop.create_future()
        self._show = show = self._entry.async_create_background_task(
            self._hass, self._async_show(begun), "identify"
        )
        either: list[asyncio.Future[Any]] = [begun, show]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not begun.done():
            raise failure("not_loaded", self._device.name)
        if error := begun.result():
            with translated_errors(self._device.name):
                raise error

    async def async_may_save(self) -> bool:
        """Sit out a show, and return whether every setting is the owner's again."""
        while self._show and not self._show.done():
            await asyncio.wait([self._show])
        return not self._owed

    @callback
    def async_catch_up(self) -> None:
        """Put back what a restart, standby or an outage has left, if the display is up."""
        is_up = self._display.peer.answering and not self._display.asleep
        is_busy = self._stopped or _is_running(self._show) or _is_running(self._catching_up)
        if self._owed and is_up and not is_busy:
            self._catching_up = self._entry.async_create_background_task(
                self._hass, self._async_catch_up(), "put back", eager_start=False
            )

    async def async_stop(self) -> None:
        """Cut a show short. What cannot be put back at once stays in the record."""
        self._stopped = True
        if tasks := [task for task in (self._show, self._catching_up) if task and task.cancel()]:
            await asyncio.wait(tasks)
            with suppress(TimeoutError, NecError):
                async with asyncio.timeout(_TIMEOUT_AT_UNLOAD):
                    await self._async_put_back()

    async def _async_show(self, begun: asyncio.Future[NecError | None]) -> None:
        try:
            means, before = await self._async_begin()
        except NecError as error:
            begun.set_result(error)
        else:
            begun.set_result(None)
            with suppress(NecError):
                await showing.keep_showing(self._display, means, before)
        with suppress(NecError):
            await self._async_put_back()

    async def _async_begin(self) -> tuple[showing.Means, int]:
        """Start with the best means that the display has, and takes in its present state."""
        display = self._display
        await display.require_awake()
        for key, means in showing.BY_KEY.items():
            if display.lacks(key):
                continue
            with suppress(UnsupportedError, NotAppliedError):
                found = await showing.read(display, means)
                self._owed.setdefault(key, found)
                await self._store.async_save()
                await showing.change(display, means, means.other_than(found))
                return means, found
        raise UnsupportedError("The display takes none of the means")

    async def _async_put_back(self) -> None:
        for key, value in list(self._owed.items()):
            await showing.put_back(self._display, showing.BY_KEY[key], value)
            self._settle(key)

    async def _async_catch_up(self) -> None:
        """Write as for any setting, with a save: the display may have stored the wrong value."""
        for key, value in list(self._owed.items()):
            means = showing.BY_KEY[key]
            write = partial(showing.put_back, self._display, means, value)
            try:
                await self._controls.async_write(means.parameter, write)
            except UnsupportedError, NotAppliedError:
                self._refusals += 1
                if self._refusals < _REFUSALS_UNTIL_GIVEN_UP:
                    continue
                LOGGER.warning("%s will not take back its value of %s", self._entry.title, key)
            except NecError:
                return
            self._settle(key)

    def _settle(self, key: str) -> None:
        del self._owed[key]
        self._refusals = 0
        self._store.async_save_soon()


def _is_running(task: asyncio.Task[None] | None) -> bool:
    return task is not None and not task.done()
