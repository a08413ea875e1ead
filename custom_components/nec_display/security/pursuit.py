"""Take the policy's steps until it gives a verdict."""

from collections.abc import Callable

from homeassistant.util import dt as dt_util

from .. import policy
from ..policy import DesiredState, Step, events
from ..protocol import Display, Pin
from .access import Access
from .eyes import Eyes
from .hands import Hands
from .state import SecurityState


class Pursuit:
    """One attempt at a time; the caller sees to that."""

    def __init__(
        self, display: Display, state: SecurityState, access: Access, eyes: Eyes, hands: Hands
    ) -> None:
        """Work on one display."""
        self._display = display
        self._state = state
        self._access = access
        self._eyes = eyes
        self._hands = hands
        # How old a polled mode may be and still spare a lock its read, in seconds.
        self._fresh_for = 0.0

    def trust_polls_for(self, seconds: float) -> None:
        """Follow the poll interval."""
        self._fresh_for = seconds

    def begin(self, *, asked: bool, typed: bool = False) -> None:
        """Forget what the last attempt has tried; for a caller, all that any has."""
        self._eyes.async_look()
        self._eyes.async_mind_the_gap()
        observed = events.asked(self._state.observed) if asked else self._state.observed
        fresh = self._eyes.has_read_within(self._fresh_for)
        self._state.async_note(events.began(observed, poll_is_fresh=fresh, typed=typed))

    def decide(self, desired: DesiredState) -> Step:
        """Return the policy's next step, by the latest that is known."""
        self._eyes.async_look()
        return policy.next_step(
            desired, self._state.observed, self._state.options, dt_util.utcnow()
        )

    async def async_verdict(
        self, wanted: Callable[[], DesiredState | None], code: Pin | None = None
    ) -> Step | None:
        """Return the verdict on what is wanted, or None once that is called off."""
        while (desired := wanted()) is not None:
            if (step := self.decide(desired)).action.is_verdict:
                return step
            if not self._display.ready:
                # Much can change in that time, so the step is decided again.
                await self._display.wait_until_ready()
                continue
            await self.async_take(step, code, for_lock=desired.adding is not None)
        return None

    async def async_take(self, step: Step, code: Pin | None, *, for_lock: bool) -> None:
        """Take one step that sends something."""
        state, pin = self._state, code or self._access.stored_pin
        await self._hands.async_perform(step, pin, for_lock=for_lock)
        if step.action is policy.Action.WRITE and state.observed.attempt.pin_taken:
            self._eyes.async_note_written()
            assert pin
            self._access.async_note_pin_taken(pin)
        if code:
            return
        is_refused = not state.observed.pin_stands and self._access.stored_pin
        if is_refused and not (pin and self._access.async_fall_back(pin)):
            self._access.async_note_pin_refused()
        # A former PIN has moved up, or a new one has come meanwhile.
        if (stored := self._access.stored_pin) and not (pin and pin.matches(stored)):
            state.async_note(events.pin_replaced(state.observed))
