"""A simulated display's state, and what a person or the mains can do to it."""

import asyncio
from datetime import datetime
from itertools import count

from . import timers
from .clock import Clock
from .families import FAMILIES, Family
from .input_names import InputNames
from .quirks import Quirks
from .remote_keys import RemoteKeys

ON, POWER_SAVE, OFF = 1, 2, 4

_POWER_ON_DELAY = 0x02D8
_INPUT = 0x0060
_numbers = count(1)


def now() -> float:
    """Return the event loop's time, so that tests can speed it up."""
    return asyncio.get_running_loop().time()


class _Timed[T]:
    """An attribute that the clock or a schedule can change.

    Nothing advances a display's clock in the background, so each read or write first calls
    `catch_up`.
    """

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = f"_{name}"

    def __get__(self, display: SimulatedDisplay, _owner: type) -> T:
        display.catch_up()
        value: T = getattr(display, self._name)
        return value

    def __set__(self, display: SimulatedDisplay, value: T) -> None:
        display.catch_up()
        setattr(display, self._name, value)


class SimulatedDisplay:
    """One display. Tests read and set its attributes directly, as a person at the panel would."""

    power = _Timed[int]()
    prompt = _Timed[bool]()
    started_at = _Timed[float]()
    has_mains = _Timed[bool]()

    def __init__(
        self,
        family: str | Family = "X-UHD",
        monitor_id: int = 1,
        *,
        pin: str = "1234",
        mode: int = 0,
        quirks: Quirks | None = None,
        number: int | None = None,
    ) -> None:
        """Create a display that is switched on.

        `number` gives the serial number and the MAC address. By default it is unique in this
        process.
        """
        number = number or next(_numbers)
        self.family = FAMILIES[family] if isinstance(family, str) else family
        self.quirks = quirks or Quirks()
        self.monitor_id = monitor_id
        self.model = self.family.model
        self.serial_number = f"7Z{number:06d}NB"
        self.mac = f"D49234{number:06X}"
        self.firmware = "R1.400"

        self.timekeeping = timers.BY_MODEL.get(self.family.model, timers.Timekeeping())
        self._timepiece = Clock(has_rule=self.timekeeping.has_rule)
        self._slots = [timers.Slot() for _ in range(self.timekeeping.slots)]
        self._catching_up = False
        self.uses_time_server = False

        self.pin = pin
        # The security mode, as bits: 1 is the start-up lock, 2 the control lock, and 4 the MExx2's
        # administrator lock.
        self.mode = mode
        self.prompt = False
        self.pins_received: list[str] = []
        self.wrong_pins = 0

        self.has_mains = True
        self.power = ON
        # The seconds that a start takes. The display is silent for the first half, and answers BE
        # (busy) for the second.
        self.start_time = 30.0
        self.started_at = float("-inf")
        # The seconds after a start in which the display still answers BE to a change of input.
        self.input_delay = 0.0
        self.busy_until = float("-inf")
        self.reply_delay = 0.15
        # True once a setting has disabled external control on the port in use. The display then
        # stays silent.
        self.control_cut = False

        self.parameters = {code: v for code, (v, _) in self.family.parameters.items()}
        # The op codes whose writes are acknowledged but not carried out.
        self.ignored_opcodes: set[int] = set()
        self.shows_tile_frame = False
        self.temperatures = [31.5, 36.0, 28.0][: self.family.temperature_sensors]
        self.fans = [1] * self.family.fans
        # The selected temperature sensor and fan, by the op code that selects them.
        self.chosen = {0x0278: 1, 0x027A: 1}
        self.diagnosis = [0x00]
        self.timing = (6750, 6000)
        self.timing_status = 0x03
        # The key and IR lock settings that CA32 reads and CA33 writes.
        self.lock_record = bytes((2, 0, 1, 1, 10, 60, 0))
        self.power_save_mode = 0
        self.saves = 0
        self.remote_keys, self.input_names = RemoteKeys(self), InputNames(self)
        # Each momentary op code (one that acts once and stores nothing) that the display has
        # carried out, with its value.
        self.actions: list[tuple[int, int]] = []

    @property
    def timepiece(self) -> Clock:
        """Return the display's `Clock`, which also holds the summer time settings."""
        self.catch_up()
        return self._timepiece

    @property
    def slots(self) -> list[timers.Slot]:
        """Return the display's schedule slots."""
        self.catch_up()
        return self._slots

    @property
    def clock(self) -> datetime:
        """Return the date and time that the display's clock shows, to the minute."""
        return self.timepiece.shown

    @clock.setter
    def clock(self, shown: datetime) -> None:
        self.timepiece.set(shown)

    @property
    def summer_time(self) -> int:
        """Return the clock reply's summer time field: always 0 if that has its own command."""
        return int(self.timepiece.summer_time and not self.timekeeping.has_switch)

    @summer_time.setter
    def summer_time(self, state: int) -> None:
        if not self.timekeeping.has_switch:
            self.timepiece.switch_summer_time(on=bool(state))

    @property
    def power_on_delay(self) -> int:
        """Return the seconds for which the display is silent after power-on, before it starts."""
        return self.parameters.get(_POWER_ON_DELAY, 0)

    @property
    def on_network(self) -> bool:
        """Return whether the display's LAN port has power."""
        eco_standby, no_lan_power = (
            self.parameters.get(0x029A) == 2,
            self.parameters.get(0x10D3) == 1,
        )
        sleeps_offline = eco_standby or no_lan_power or self.quirks.leaves_network_in_standby
        return self.has_mains and not (self.power != ON and sleeps_offline)

    @property
    def obeys(self) -> bool:
        """Return whether the display carries out every command, and not only the standby ones.

        That is so while it is on. Some families also do it in standby, if quick start is on.
        """
        quick_start = self.family.obeys_in_quick_start and self.parameters.get(0x11EA) == 2
        return self.power == ON or quick_start

    def catch_up(self) -> None:
        """Advance the clock to the present, and carry out the schedules that fell due meanwhile."""
        if self._catching_up or not self._timepiece.is_behind:
            return
        self._catching_up = True
        enabled = [slot for slot in self._slots if slot.flags & timers.ENABLED]
        for ago in self._timepiece.run(each_minute=bool(enabled)):
            for slot in enabled if self.has_mains else ():
                self._carry_out(slot, ago)
        self._catching_up = False

    def _carry_out(self, slot: timers.Slot, ago: float) -> None:
        event, was_on = slot.take_due(self._timepiece.shown), self.power == ON
        if event in (timers.TURN_OFF, timers.RESTART):
            self.turn_off()
        if event == timers.TURN_ON and slot.input:
            self.parameters[_INPUT] = slot.input
        if event == (timers.RESTART if was_on else timers.TURN_ON):
            self.turn_on()
            self.started_at -= ago

    def turn_on(self) -> None:
        """Start up. Commands fail during the start, and some modes raise the PIN prompt."""
        if self.power != ON:
            self.power = ON
            self.started_at = now() + self.power_on_delay
            self.prompt = self.mode in self.quirks.prompts_at_start

    def turn_off(self) -> None:
        """Go to standby."""
        self.power = OFF
        self.prompt = False

    def cut_mains(self) -> None:
        """Switch the mains off."""
        self.has_mains = False
        self.wrong_pins = 0
        self.turn_off()

    def restore_mains(self) -> None:
        """Switch the mains on, which also starts the display."""
        self.has_mains = True
        self.turn_on()
