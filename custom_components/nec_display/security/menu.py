"""Keep what is known of the mode honest while keys work the display's own menu."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from ..policy import events
from ..protocol import NecError, Priority
from ..stored.store import RecordStore
from .requests import Security


class MenuWatch:
    """Any such key may be the one that confirms another mode, or a reset."""

    def __init__(self, security: Security, store: RecordStore) -> None:
        """Start with nothing to read back."""
        self._security = security
        self._state = security.state
        self._store = store
        self._is_unread = False

    @asynccontextmanager
    async def pressing(self) -> AsyncIterator[None]:
        """Surround one key, so that a lock can still land between two."""
        stored_mode = self._state.known.memory.mode
        self._doubt()
        if self._state.known.memory.mode != stored_mode:
            await self._store.async_save()
        try:
            yield
        finally:
            # A poll or a lock may have had the mode just before the key went out.
            self._doubt()

    async def async_read_back(self) -> None:
        """Read the mode if keys have been at the menu, and forget a lock if that fails."""
        if not self._is_unread:
            return
        self._is_unread = False
        with suppress(NecError):
            if await self._security.eyes.async_read_mode(Priority.COMMAND, attempts=2):
                return
        self._forget_protection()

    def _doubt(self) -> None:
        state = self._state
        self._is_unread = True
        state.async_note(events.not_told(state.known, expected=False))
        if state.known.is_blind(state.options):
            self._forget_protection()

    def _forget_protection(self) -> None:
        # An assumed "off" promises nothing, so it can stay.
        if self._state.known.last_word:
            self._state.async_note(events.reset(self._state.known))
