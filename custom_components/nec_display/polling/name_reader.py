"""Read the names of a display's inputs about once a day."""

from collections.abc import Callable
from functools import partial

from homeassistant.core import HomeAssistant, callback

from ..protocol import UNCLEAR, Display, Priority, input_names
from ..protocol.families import spellings
from ..protocol.input_names import AnyName, Name
from ..protocol.inputs import Inputs
from ..protocol.sources import INPUTS, MAIN_INPUT, first_supported
from ..stored.input_names import KeptName
from ..stored.store import RecordStore
from .chores import Chore, Need, urgency_of
from .readings import Every

# The stored names serve meanwhile, and a start has more urgent things to read.
_FIRST_AFTER = 180.0
_AGAIN_AFTER = 24 * 3600.0
_RETRY_AFTER = 3600.0
# An automation may ask for an update every few seconds.
_ON_REQUEST_EVERY = 600.0


class NameReader:
    """Keeps the names in the record."""

    def __init__(
        self,
        hass: HomeAssistant,
        store: RecordStore,
        inputs: Callable[[], Inputs],
        on_change: Callable[[], None],
    ) -> None:
        """Send nothing yet."""
        self._hass = hass
        self._store = store
        self.inputs = inputs
        self._on_change = on_change
        self._first_due = hass.loop.time() + _FIRST_AFTER
        self._expired_at = float("-inf")
        self._due: dict[int, float] = {}
        self._asked_at = self._first_due

    def next_chore(self) -> Chore | None:
        """Return the read of a name that is due."""
        if (name := self._next_due()) is None:
            return None
        urgency = urgency_of(self._hass.loop.time() - self._asked_at, Every.MINUTE)
        return Chore(Need.ROUTINE, urgency, partial(self._async_read, name))

    @callback
    def async_expire(self) -> None:
        """Have every name read again, unless that was asked a short while ago."""
        if (now := self._hass.loop.time()) - self._expired_at >= _ON_REQUEST_EVERY:
            self._expired_at, self._due = now, {}

    @callback
    def async_keep(self, code: int, name: KeptName | None) -> None:
        """Keep an input's name, or with None use the standard one."""
        names = self._store.record.input_names
        self._due[code] = self._hass.loop.time() + _AGAIN_AFTER
        if name != names.get(code):
            names.pop(code, None)
            names |= {code: name} if name else {}
            self._store.async_save_soon()
            self._on_change()

    @callback
    def async_judge(self, code: int, text: str) -> None:
        """Keep a name that was read. One that is known already keeps its standing."""
        kept = self._store.record.input_names.get(code)
        if kept is None or kept.text != text:
            is_factory = spellings.may_be_factory(text, self.inputs().standard_name_of(code))
            kept = None if is_factory else KeptName(text, is_custom=True)
        self.async_keep(code, kept)

    def _next_due(self) -> Name | None:
        now = self._hass.loop.time()
        if now < self._first_due:
            return None
        inputs = self.inputs()
        display = inputs.display
        forms = input_names.forms_of(display, inputs.family)
        if not (forms and inputs.showing and _knows_its_inputs(display)) or display.asleep:
            return None
        codes = [inputs.showing, *(inputs.fitted if forms[0] is AnyName else ())]
        return next((forms[0](code) for code in codes if self._due.get(code, 0) <= now), None)

    async def _async_read(self, name: Name) -> None:
        display = self.inputs().display
        self._asked_at = self._hass.loop.time()
        self._due[name.code] = retry = self._asked_at + _RETRY_AFTER
        if first_supported(display, (name,)):
            try:
                reading = await name.read(display, Priority.PROBE, attempts=2)
            except UNCLEAR:
                # It may be its way to turn down an input that it lacks.
                await display.require_started(Priority.PROBE)
                self._due[name.code] += _AGAIN_AFTER - _RETRY_AFTER
                return
        elif learned := await name.learn(display, Priority.PROBE):
            reading = learned
        else:
            # The other commands get their turn.
            self._due.pop(name.code, None)
            return
        # A rename has overtaken this read if the name is no longer due then.
        if self._due.get(name.code, retry) != retry:
            return
        if reading.value is not None or isinstance(name, AnyName):
            self.async_judge(name.code, reading.value or "")


def _knows_its_inputs(display: Display) -> bool:
    """Until then, a name could be credited to the wrong input."""
    return all(
        display.lacks(source.key) or first_supported(display, (source,))
        for source in (MAIN_INPUT, INPUTS)
    )
