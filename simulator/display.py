"""A simulated display's state, and what a person or the mains can do to it."""

import asyncio
from datetime import datetime
from itertools import count

from .families import FAMILIES, Family
from .input_names import InputNames
from .quirks import Quirks
from .remote_keys import RemoteKeys

ON, POWER_SAVE, OFF = 1, 2, 4

_POWER_ON_DELAY = 0x02D8
_numbers = count(1)


def now() -> float:
    """Return the event loop's time, so that tests can speed it up."""
    return asyncio.get_running_loop().time()


class SimulatedDisplay:
    """Tests read and change its attributes directly, as someone at the panel would."""

    def __init__(
        self,
        family: str | Family = "X-UHD",
        monitor_id: int = 1,
        *,
        pin: str = "1234",
        mode: int = 0,
        quirks: Quirks | None = None,
    ) -> None:
        """Start switched on, with a serial number and MAC of its own."""
        number = next(_numbers)
        self.family = FAMILIES[family] if isinstance(family, str) else family
        self.quirks = quirks or Quirks()
        self.monitor_id = monitor_id
        self.model = self.family.model
        self.serial_number = f"7Z{number:06d}NB"
        self.mac = f"D49234{number:06X}"
        self.firmware = "R1.400"

        self.pin = pin
        self.mode = mode
        self.prompt = False
        self.pins_received: list[str] = []
        self.wrong_pins = 0

        self.has_mains = True
        self.power = ON
        # How long it takes to start: silent for the first half, BE for the second.
        self.start_time = 30.0
        self.started_at = float("-inf")
        # For how long after its start it answers BE to a change of input, and to nothing else.
        self.input_delay = 0.0
        self.busy_until = float("-inf")
        self.reply_delay = 0.15
        # A setting has taken control away from the port in use.
        self.control_cut = False

        self.parameters = {code: v for code, (v, _) in self.family.parameters.items()}
        self.ignored_opcodes: set[int] = set()
        self.temperatures = [31.5, 36.0, 28.0][: self.family.temperature_sensors]
        self.fans = [1] * self.family.fans
        self.chosen = {0x0278: 1, 0x027A: 1}
        self.diagnosis = [0x00]
        self.timing = (6750, 6000)
        self.timing_status = 0x03
        self.clock = datetime(2020, 1, 1)
        self.summer_time = 0
        self.lock_record = bytes((2, 0, 1, 1, 10, 60, 0))
        self.power_save_mode = 0
        self.saves = 0
        self.remote_keys, self.input_names = RemoteKeys(self), InputNames(self)
        # Each momentary op code that it has carried out, with its value.
        self.actions: list[tuple[int, int]] = []

    @property
    def power_on_delay(self) -> int:
        """Return the seconds of silence after power-on, before it begins to start."""
        return self.parameters.get(_POWER_ON_DELAY, 0)

    @property
    def on_network(self) -> bool:
        """Return whether its LAN port is alive."""
        eco_standby, no_lan_power = (
            self.parameters.get(0x029A) == 2,
            self.parameters.get(0x10D3) == 1,
        )
        sleeps_offline = eco_standby or no_lan_power or self.quirks.leaves_network_in_standby
        return self.has_mains and not (self.power != ON and sleeps_offline)

    @property
    def obeys(self) -> bool:
        """Return whether it takes every command, as some do in standby with quick start on."""
        quick_start = self.family.obeys_in_quick_start and self.parameters.get(0x11EA) == 2
        return self.power == ON or quick_start

    def turn_on(self) -> None:
        """Wake up, with the deaf spell and, in some modes, the PIN prompt."""
        if self.power != ON:
            self.power = ON
            self.started_at = now() + self.power_on_delay
            self.prompt = self.mode in self.quirks.prompts_at_start

    def turn_off(self) -> None:
        """Go to standby."""
        self.power = OFF
        self.prompt = False

    def cut_mains(self) -> None:
        """Switch it off at the wall."""
        self.has_mains = False
        self.wrong_pins = 0
        self.turn_off()

    def restore_mains(self) -> None:
        """Switch it on at the wall."""
        self.has_mains = True
        self.turn_on()
