"""A standby of our own making, which is on disk until the display is on again."""

from contextlib import suppress
from datetime import timedelta

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..polling.controls import Controls
from ..protocol import Display, NecError
from ..stored.store import RecordStore

# After a longer outage, nobody expects the display to come on.
_LAPSE_AFTER = timedelta(hours=1)


class Nap:
    """Owes the display a start."""

    def __init__(self, display: Display, store: RecordStore, controls: Controls) -> None:
        """Take over what the record says is owed."""
        self._display = display
        self._store = store
        self._controls = controls

    @property
    def is_owed_a_start(self) -> bool:
        """Return whether we may have left it in standby."""
        return self._store.record.put_to_sleep_at is not None

    async def async_begin(self) -> bool:
        """Turn it off, raising the client's errors. Return False if that could not be stored."""
        self._store.record.put_to_sleep_at = dt_util.utcnow()
        await self._store.async_save()
        if self._store.write_failed:
            self.async_forget()
            return False
        await self._controls.async_switch(on=False)
        return True

    async def async_end(self) -> None:
        """Turn it on if that is owed, and wait for it, raising the client's errors."""
        await self._display.wait_until_ready()
        if self.is_owed_a_start:
            await self._controls.async_switch(on=True)
            await self._display.require_awake()
            self.async_forget()

    async def async_after_poll(self) -> None:
        """End a nap that a crash or a lost link has left behind."""
        if (since := self._store.record.put_to_sleep_at) is None:
            return
        if abs(dt_util.utcnow() - since) >= _LAPSE_AFTER:
            self.async_forget()
        with suppress(NecError):
            await self.async_end()

    @callback
    def async_forget(self) -> None:
        """Owe it nothing."""
        self._store.record.put_to_sleep_at = None
        self._store.async_save_soon()
