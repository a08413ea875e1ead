"""One display's place at its wire's scheduler."""

from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback

from ..protocol import Display, NecError
from .capabilities import CapabilityProber, Doubts
from .details import Details
from .scheduler import NEVER, PollJob, async_get_scheduler
from .timetable import Timetable
from .values import PolledValues

# However idle the wire, a display is asked no more than this from one poll to the next.
EXCHANGES_PER_POLL = 5
# Writing every entity after every probe would keep a large start busy for nothing.
_CHORES_PER_REPORT = 12


class Seat:
    """Says what the display needs, and does it when the scheduler says so."""

    _poll: Callable[[], Coroutine[None, None, None]]
    _notify: Callable[[], None]

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        display: Display,
        values: PolledValues,
        capabilities: CapabilityProber,
        details: Details,
    ) -> None:
        """Ask for nothing yet."""
        self._hass = hass
        self._entry = entry
        self._display = display
        self._values = values
        self._learner = capabilities
        self._details = details
        self._doubts = Doubts(display, capabilities)
        self.scheduler = async_get_scheduler(hass, display.link)
        self.timetable = Timetable(self.scheduler, automatic=not entry.pref_disable_polling)
        self._suppliers: list[Callable[[], PollJob | None]] = []
        self.is_taken = False
        self._polling = False
        self._polled_at = -NEVER
        self._allowance = 0
        # After a failed poll or chore, the rest waits for the display's next sign of life.
        self._resting = True
        self._reported = self._news
        self._unreported_chores = 0
        self.exchanges_per_poll = 1.0
        self.job_began: float | None = None

    @callback
    def async_start(
        self, poll: Callable[[], Coroutine[None, None, None]], notify: Callable[[], None]
    ) -> None:
        """Take the place. `poll` has to be surrounded by `polling`."""
        self._poll, self._notify = poll, notify
        self.is_taken = True
        self.scheduler.async_join(self)

    @callback
    def async_stop(self) -> None:
        """Give the place up."""
        if self.is_taken:
            self.is_taken = False
            self.scheduler.async_leave(self)

    def take_chores_from(self, supplier: Callable[[], PollJob | None]) -> CALLBACK_TYPE:
        """Ask this for a chore too, until the result is called."""
        self._suppliers.append(supplier)
        return partial(self._suppliers.remove, supplier)

    @contextmanager
    def polling(self) -> Iterator[None]:
        """Surround a poll, whoever has asked for it."""
        self._polling = self._resting = True
        self._polled_at = self._hass.loop.time()
        try:
            yield
        finally:
            self._polling = False
            self._reconsider()

    @callback
    def async_note_answered(self, *, usual: int, extra: int) -> None:
        """Allow chores, in what the poll's exchanges have left."""
        self.exchanges_per_poll = usual
        # One that is blind is asked no more than one that is not.
        self._allowance = EXCHANGES_PER_POLL - max(usual, 2) - extra
        self._resting = False

    @callback
    def async_note_command(self) -> None:
        """Read without waiting for a poll what has become unknown, as after power-on."""
        self._resting = self._polled_at == -NEVER
        self._reconsider()

    @callback
    def async_follow_timetable(self) -> None:
        """Have the scheduler look again if the next poll has come forward."""
        if self.due_at < self.scheduler.next_look:
            self._reconsider()

    def _reconsider(self) -> None:
        if self.is_taken:
            self.scheduler.async_advance()

    @property
    def due_at(self) -> float:
        """Return when its next poll is to start."""
        return NEVER if self._polling else self.timetable.due_at

    def start_poll(self) -> None:
        """Poll it in the background."""
        self._polling = True
        self._start(self._poll(), "poll")

    def next_job(self) -> PollJob | None:
        """Return what it needs most, if it can be asked now."""
        self._learner.catch_up()
        display = self._display
        if self._resting or self._polling or self.job_began or not display.peer.answering:
            return None
        # One that sleeps too deeply to say who it is answers nothing else either.
        if display.asleep and not display.identified:
            return None
        chores = (
            self._learner.next_job(),
            self._values.next_job(self._polled_at, self._allowance),
            self._doubts.next_job(self._allowance),
            *(supplier() for supplier in self._suppliers),
        )
        job = min(filter(None, chores), key=lambda job: job.place, default=None)
        # It would sit out a wait while others could use the wire.
        return job if display.ready or not self.scheduler.is_shared else None

    def start_job(self, job: PollJob) -> None:
        """Do that in the background."""
        self.job_began = self._hass.loop.time()
        self._allowance -= job.exchanges
        self._start(self._async_do(job), "chore")

    def report(self) -> None:
        """Tell its entities of what chores have brought, unless more is about to come."""
        more_to_come = self.job_began and self._unreported_chores < _CHORES_PER_REPORT
        if not more_to_come and self._reported != self._news:
            self._reported, self._unreported_chores = self._news, 0
            self._notify()

    @property
    def _news(self) -> object:
        return self._values.changes, self._display.support.fingerprint

    async def _async_do(self, job: PollJob) -> None:
        try:
            await job.run()
        except NecError:
            self._resting = True
        finally:
            self.job_began = None
        self._unreported_chores += 1
        self._details.async_keep()
        self._reconsider()

    def _start(self, work: Coroutine[None, None, None], name: str) -> None:
        # Not eager, or it could call the scheduler in the middle of that one's round.
        self._entry.async_create_background_task(self._hass, work, name, eager_start=False)
