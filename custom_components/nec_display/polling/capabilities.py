"""Find out what a display supports, and share that among displays of one model."""

import asyncio
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from ..const import DOMAIN
from ..protocol import Priority, Source
from ..protocol.sources import FIRMWARE_SOURCES, SECURE_MODE, first_supported
from ..protocol.support import SharedCapabilities
from .scheduler import JobPriority, PollJob, urgency_of
from .values import Every

if TYPE_CHECKING:
    from ..device import NecDevice


class ModelCache:
    """What kin have said lasts while one of them is loaded. Each stores only its own words."""

    def __init__(self) -> None:
        """Know of none."""
        self._kin: WeakValueDictionary[tuple[str, str | None], SharedCapabilities] = (
            WeakValueDictionary()
        )

    def of(self, model: str, firmware: str | None) -> SharedCapabilities:
        """Return the word of those with this firmware; with None, of those that tell none."""
        return self._kin.setdefault((model, firmware), SharedCapabilities())

    def any_has(self, model: str, key: str) -> bool:
        """Return whether this model has something with any firmware."""
        return any(
            its_model == model and kin.words.get(key) is not None
            for (its_model, _), kin in self._kin.items()
        )


@callback
@singleton(f"{DOMAIN}_kinship")
def async_get_model_cache(hass: HomeAssistant) -> ModelCache:
    """Return the one that all displays use."""
    return ModelCache()


type Sources = Collection[Source[Any]]


@dataclass(slots=True)
class _Offer:
    sources: Sources
    priority: JobPriority
    subject: Any
    on_change: Callable[[Any, bool], None] | None
    announced: bool


class CapabilityProber:
    """Tells the platforms which of their offers the display has.

    Only what is offered is shared, and the security commands never are.
    """

    def __init__(self, device: NecDevice) -> None:
        """Start by looking for the firmware version, which decides whom to share with."""
        display = self._display = device.display
        assert display.identity
        self._model = display.identity.model
        self._values = device.values
        self._model_cache = async_get_model_cache(device.hass)
        self._shared: SharedCapabilities | None = None
        self._offers: list[_Offer] = []
        # The display's `support.fingerprint` when nothing was left to ask.
        self._settled_at: object = None
        self._now = asyncio.get_running_loop().time
        self._rechecked_at = self._now()
        self._recheck_count = count()
        # Set-up may have asked a new display for its security mode only once.
        self._must_recheck_mode = display.is_newcomer and display.lacks(SECURE_MODE.key)
        self.offer(FIRMWARE_SOURCES)

    @property
    def offered(self) -> Iterator[tuple[Sources, JobPriority]]:
        """Return the sources of each offer, those of default entities first."""
        return ((offer.sources, offer.priority) for offer in self._offers)

    def offer(
        self,
        sources: Sources,
        on_supported: Callable[[], None] | None = None,
        *,
        early: bool = True,
    ) -> None:
        """Look for the first of these that the display has, and call back once."""
        waiting = [on_supported] if on_supported else []
        self.watch(sources, waiting, _call_once if waiting else None, early=early, announced=False)

    def watch[T](
        self,
        sources: Sources,
        subject: T,
        on_change: Callable[[T, bool], None] | None,
        *,
        early: bool,
        announced: bool,
    ) -> None:
        """Look for these, and tell whether the display has one until it has said so itself."""
        priority = JobPriority.DEFAULT_ENTITIES if early else JobPriority.OTHER_ENTITIES
        self._offers.append(_Offer(sources, priority, subject, on_change, announced))
        self._offers.sort(key=lambda offer: offer.priority)
        self._settled_at = None
        self._share(sources)

    def share_with_model(self, firmware: str | None) -> None:
        """Share with the displays of its model that have this firmware, or that tell none."""
        self._shared = self._model_cache.of(self._model, firmware)
        self._display.support.borrow(self._shared)
        self._settled_at = None
        for sources, _ in self.offered:
            self._share(sources)

    def catch_up(self) -> None:
        """Tell the platforms what it, or its kin, has found out."""
        if self._is_settled:
            return
        support = self._display.support
        if self._shared is None and all(support.lacks(source.key) for source in FIRMWARE_SOURCES):
            self.share_with_model(None)
        for offer in self._offers:
            if offer.on_change:
                self._announce(offer, offer.on_change)
        self._settled_at = None if self._next_question() else support.fingerprint

    def next_job(self) -> PollJob | None:
        """Return the next thing to ask that neither it nor its kin has answered."""
        return None if self._is_settled or self._display.asleep else self._next_question()

    def _next_question(self) -> PollJob | None:
        if self._shared is None and first_supported(self._display, FIRMWARE_SOURCES) is None:
            # The command that its model answers elsewhere saves it two refusals of the other.
            is_likely = partial(self._model_cache.any_has, self._model)
            likely_first = sorted(FIRMWARE_SOURCES, key=lambda source: not is_likely(source.key))
            if source := self._first_open(likely_first):
                return PollJob(JobPriority.FIRMWARE, 0, partial(self._async_learn, source))
        for offer in self._offers:
            if source := self._first_open(offer.sources):
                return PollJob(offer.priority, 0, partial(self._async_learn, source))
        return None

    @property
    def _is_settled(self) -> bool:
        return self._settled_at == self._display.support.fingerprint

    def _first_open(self, sources: Sources) -> Source[Any] | None:
        """Return a source that is better than any that the display is known to have."""
        support = self._display.support
        source = next((source for source in sources if not support.lacks(source.key)), None)
        return source if source and support.is_open(source.key) else None

    async def _async_learn(self, source: Source[Any]) -> None:
        # This raises if the display may be sleeping or starting, so no such refusal is shared.
        if reading := await source.learn(self._display, Priority.PROBE):
            self._values.note(source, reading)
        self._share((source,))

    def _share(self, sources: Sources) -> None:
        support = self._display.support
        for source in sources:
            if self._shared and source.key in support:
                self._shared.tell(source.key, support[source.key])

    def _announce(self, offer: _Offer, on_change: Callable[[Any, bool], None]) -> None:
        source = first_supported(self._display, offer.sources)
        if source and not self._display.support.is_borrowed(source.key):
            offer.on_change = None
        has = source is not None
        if has != offer.announced and (has or not self._first_open(offer.sources)):
            offer.announced = has
            on_change(offer.subject, has)

    def next_recheck(self, allowance: int) -> PollJob | None:
        """Return a job that checks something the display is believed to have or to lack.

        A refusal can mean "not in this state", and displays of one model differ in their options.
        What only other displays say it lacks is checked at once, and the rest one at a time,
        every five minutes.
        """
        if self._display.asleep:
            return None
        age = self._now() - self._rechecked_at
        if self._must_recheck_mode:
            return PollJob(JobPriority.FIRST_VALUE, 0, partial(self._async_recheck, SECURE_MODE))
        support = self._display.support
        for source, priority in self._missing() if support.borrows_any else ():
            if support.is_borrowed(source.key):
                ask = partial(self._async_recheck, source)
                # One odd display must not keep a default entity from the others for long.
                if priority is JobPriority.DEFAULT_ENTITIES:
                    return PollJob(JobPriority.FIRST_VALUE, -Every.MINUTE, ask)
                return PollJob(JobPriority.ROUTINE, urgency_of(age, Every.MINUTE), ask)
        # The last of the allowance is for a value.
        if age < Every.FIVE_MINUTES or allowance < 2:
            return None
        return PollJob(
            JobPriority.ROUTINE, urgency_of(age, Every.FIVE_MINUTES), self._async_recheck_next, 1
        )

    def _missing(self) -> Iterator[tuple[Source[Any], JobPriority]]:
        for sources, priority in (((SECURE_MODE,), JobPriority.ROUTINE), *self.offered):
            if first_supported(self._display, sources) is None:
                yield from ((source, priority) for source in sources)

    async def _async_recheck_next(self) -> None:
        self._rechecked_at = self._now()
        support = self._display.support
        offered = (source for sources, _ in self.offered for source in sources)
        borrowed = (source for source in offered if support.is_borrowed(source.key))
        if doubts := [*(source for source, _ in self._missing()), *borrowed]:
            await self._async_recheck(doubts[next(self._recheck_count) % len(doubts)])

    async def _async_recheck(self, source: Source[Any]) -> None:
        support, key = self._display.support, source.key
        self._rechecked_at = self._now()
        answered = await source.has_appeared(self._display)
        self._must_recheck_mode &= source is not SECURE_MODE
        if answered != support.has(key):
            support.reopen(key)
        elif support.is_borrowed(key):
            support.confirm(key)


def _call_once(waiting: list[Callable[[], None]], _has: bool) -> None:
    while waiting:
        waiting.pop()()
