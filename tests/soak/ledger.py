"""What the owner has asked of a display, and what that allows and obliges."""

from dataclasses import dataclass

from .fleet import BOTH

# These refusals leave all that was asked before as it was.
_TURNED_AWAY = ("wrong_code", "codes_paused")


@dataclass(eq=False)
class Ask:
    goal: str
    # The whole mode that it names; None if it only adds.
    mode: int | None
    time: float
    code: str | None = None
    has_right_code: bool = False
    # None while the call is running; "accepted" from an entity, which does not say more.
    result: str | None = None
    reason: str | None = None
    # Whether it may still make us send something.
    stands: bool = True
    # False once something has happened that releases us from it.
    binds: bool = True
    # Whether the display had it when somebody changed the mode at the panel.
    was_undone: bool = False

    @property
    def is_promise(self):
        kept = self.mode is None and self.reason == "pin_refused"
        return self.binds and (kept or self.result in ("done", "pending", "accepted"))

    @property
    def is_turned_away(self):
        return self.reason in _TURNED_AWAY or (self.goal, self.reason) == (
            "unlock",
            "code_required",
        )


class Ledger:
    def __init__(self, terms):
        self._terms = terms
        self.asks = []

    @property
    def standing(self):
        return [ask for ask in self.asks if ask.stands]

    @property
    def counted(self):
        return [ask for ask in self.asks if not ask.is_turned_away]

    @property
    def promise(self):
        """Return the request that has the last word, if we are held to it."""
        return next((ask for ask in self.counted[-1:] if ask.is_promise), None)

    def answer(self, ask, result, reason):
        ask.result, ask.reason = result, reason
        if ask.is_turned_away:
            ask.stands = False
        elif result == "done" and ask in self.asks:
            for earlier in self.asks[: self.asks.index(ask) + 1]:
                earlier.stands &= earlier.result is None

    def release(self, which=lambda ask: True):
        for ask in filter(which, self.asks):
            ask.binds = False

    def close(self):
        """Keep only the last word, now that all has come to rest."""
        self.asks = self.counted[-1:]
        for ask in self.asks:
            ask.stands = False

    def is_met_by(self, mode):
        """Return whether the mode is all that the promises add up to."""
        terms, on, off, some = self._terms, 0, 0, False
        for ask in self.counted:
            if ask.mode is not None:
                on, off = (ask.mode, BOTH & ~ask.mode) if ask.is_promise else (0, 0)
                some = False
                continue
            off &= ~(terms.lock | terms.unlocked)
            some |= ask.is_promise
            if ask.is_promise and ask.goal == "lock":
                on |= terms.lock
        return mode & on == on and not mode & off and bool(mode & BOTH or not some)

    def allows_lowering(self, bits):
        """Return whether a request takes these bits away, and whether it had the code."""
        asks = [ask for ask in self.standing if ask.mode is not None and not ask.mode & bits]
        return bool(asks), any(ask.has_right_code for ask in asks)

    def needs_pin(self, mode):
        """Return whether any request needs the PIN sent to a display in this mode."""
        for ask in self.standing:
            if ask.goal == "unlock" or ask.mode not in (None, mode):
                return True
        # A lock can come with no request, from `keep_locked` or a backup.
        only_modes = self.standing and all(ask.mode is not None for ask in self.standing)
        relocks = self._terms.has("keep_locked") or not only_modes
        return relocks and not self._terms.is_locked(mode)
