"""Keep what is known of the mode honest while keys work the display's own menu."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from ..policy import events
from ..protocol import BusyError, NecError, Priority
from ..protocol.peer import Peer
from ..stored.store import RecordStore
from .requests import Security


class MenuWatch:
    """Any such key may be the one that confirms another mode, or a reset."""

    def __init__(self, security: Security, store: RecordStore, peer: Peer) -> None:
        """Start with nothing to read back."""
        self._security = security
        self._state = security.state
        self._store = store
        self._peer = peer
        self._is_unread = False
        # How often a protection has been forgotten.
        self.losses = 0

    def has_lost_lock_since(self, losses: int) -> bool:
        """Return whether keys have made a protection unknown since then, and it still is."""
        return self.losses > losses and self._state.known.last_word is None

    @asynccontextmanager
    async def pressing(self) -> AsyncIterator[None]:
        """Surround one key, so that a lock can still land between two."""
        state = self._state
        before, was_unread, epoch = state.known, self._is_unread, self._peer.epoch
        self._doubt()
        doubted = state.known
        if doubted.memory.mode != before.memory.mode:
            await self._store.async_save()
        had_no_effect = False
        try:
            yield
        except BusyError:
            # A BE that may be the late reply to another request starts a new epoch.
            had_no_effect = self._peer.epoch == epoch
            raise
        finally:
            # Whatever else has been noted meanwhile may have outdated what was known.
            if had_no_effect and state.known is doubted:
                self._is_unread = was_unread
                state.async_note(before)
            else:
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
            self.losses += 1
            self._state.async_note(events.reset(self._state.known))
