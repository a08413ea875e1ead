"""Find out what a display has: from its kin where they know, and else by asking it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..protocol import Display, Priority, Source
from ..protocol.sources import FIRMWARE_SOURCES, first_supported
from ..protocol.support import Hearsay
from .chores import Chore, Need
from .kin import Kinship
from .readings import Readings

type Sources = Collection[Source[Any]]


@dataclass(slots=True)
class _Offer:
    sources: Sources
    need: Need
    subject: Any
    on_change: Callable[[Any, bool], None] | None
    announced: bool


class Learner:
    """Tells the platforms which of their offers the display has.

    Only what is offered is shared, and the security commands never are.
    """

    def __init__(self, display: Display, readings: Readings, kinship: Kinship) -> None:
        """Start with no kin."""
        assert display.identity
        self._display = display
        self._model = display.identity.model
        self._readings = readings
        self._kinship = kinship
        self._kin: Hearsay | None = None
        self._offers: list[_Offer] = []
        # What was known when nothing was left to ask.
        self._settled_at: object = None
        self.offer(FIRMWARE_SOURCES)

    @property
    def offered(self) -> Iterator[tuple[Sources, Need]]:
        """Return the sources of each offer, those of default entities first."""
        return ((offer.sources, offer.need) for offer in self._offers)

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
        need = Need.DEFAULT_ENTITIES if early else Need.OTHER_ENTITIES
        self._offers.append(_Offer(sources, need, subject, on_change, announced))
        self._offers.sort(key=lambda offer: offer.need)
        self._settled_at = None
        self._share(sources)

    def join_kin(self, firmware: str | None) -> None:
        """Share with the displays of its model that have this firmware, or that tell none."""
        self._kin = self._kinship.of(self._model, firmware)
        self._display.support.borrow(self._kin)
        self._settled_at = None
        for sources, _ in self.offered:
            self._share(sources)

    def catch_up(self) -> None:
        """Tell the platforms what it, or its kin, has found out."""
        if self._is_settled:
            return
        support = self._display.support
        if self._kin is None and all(support.lacks(source.key) for source in FIRMWARE_SOURCES):
            self.join_kin(None)
        for offer in self._offers:
            if offer.on_change:
                self._announce(offer, offer.on_change)
        self._settled_at = None if self._next_question() else support.fingerprint

    def next_chore(self) -> Chore | None:
        """Return the next thing to ask that neither it nor its kin has answered."""
        return None if self._is_settled or self._display.asleep else self._next_question()

    def _next_question(self) -> Chore | None:
        if self._kin is None and first_supported(self._display, FIRMWARE_SOURCES) is None:
            # The command that its model answers elsewhere saves it two refusals of the other.
            is_likely = partial(self._kinship.any_has, self._model)
            likely_first = sorted(FIRMWARE_SOURCES, key=lambda source: not is_likely(source.key))
            if source := self._first_open(likely_first):
                return Chore(Need.FIRMWARE, 0, partial(self._async_learn, source))
        for offer in self._offers:
            if source := self._first_open(offer.sources):
                return Chore(offer.need, 0, partial(self._async_learn, source))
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
            self._readings.note(source, reading)
        self._share((source,))

    def _share(self, sources: Sources) -> None:
        support = self._display.support
        for source in sources:
            if self._kin and source.key in support:
                self._kin.tell(source.key, support[source.key])

    def _announce(self, offer: _Offer, on_change: Callable[[Any, bool], None]) -> None:
        source = first_supported(self._display, offer.sources)
        if source and not self._display.support.is_borrowed(source.key):
            offer.on_change = None
        has = source is not None
        if has != offer.announced and (has or not self._first_open(offer.sources)):
            offer.announced = has
            on_change(offer.subject, has)


def _call_once(waiting: list[Callable[[], None]], _has: bool) -> None:
    while waiting:
        waiting.pop()()
