"""The soak's displays and options, and the security modes that those options call locked."""

from dataclasses import dataclass, field

from simulator import Quirks, SimulatedDisplay

MODES = ("off", "startup", "control", "both")
STARTUP, CONTROL, BOTH, ADMINISTRATOR = 1, 2, 3, 4
# The displays on each wire start with one of these PINs. A person may change a PIN to any of them.
PINS = tuple(f"9{n}71" for n in range(1, 10))
WRONG_CODE = "8642"


@dataclass
class Spec:
    """How to build one simulated display, and the options of its config entry."""

    family: str
    quirks: Quirks = field(default_factory=Quirks)
    options: dict = field(default_factory=dict)
    model: str = ""
    mode: int = 0
    # The values of op codes, such as key and IR locks, that the owner has changed from the default.
    parameters: dict = field(default_factory=dict)

    def build(self, monitor_id, pin):
        panel = SimulatedDisplay(
            self.family, monitor_id, pin=pin, mode=self.mode, quirks=self.quirks
        )
        panel.model = self.model or panel.model
        panel.parameters |= self.parameters
        # An input's name is stored in the same record as the security state.
        panel.input_names.given[0x11] = b"Laptop"
        return panel


def on(*flags, **modes):
    """Return config entry options with these flags turned on, and with these modes."""
    return dict.fromkeys(flags, True) | modes


def standby(reaction, **others):
    """Return quirks with this reaction to security commands in standby."""
    return Quirks(security_in_standby=reaction, **others)


# Each of these is one wire: how it is connected, and its displays.
V422 = ("serial", [Spec("P401", standby("error"), on("lock_keys"), "V422", 0, {0x023F: 2})])
C431 = (
    "lan",
    [
        Spec(
            "C431",
            standby("busy", missing_mode="clamp"),
            on("lock_keys", "unlock_requires_pin", "wake_to_lock"),
            parameters={0x10D4: 3},
        )
    ],
)
X_UHD = (
    "lan",
    [
        Spec(
            "X-UHD",
            Quirks(enable_write_stores_pin=True),
            on("keep_locked", "wake_to_lock", lock_mode="both", unlocked_mode="startup"),
        )
    ],
)
M551 = ("lan", [Spec("M551", standby("answers"), on("unlock_requires_pin", lock_mode="both"))])
ME552 = (
    "lan",
    [
        Spec(
            "MExx2",
            Quirks(prompts_at_start=(1, 3, 5, 7)),
            on("unlock_requires_pin", "keep_locked"),
            mode=ADMINISTRATOR,
        )
    ],
)
LAN_CHAIN = ("lan", [Spec("M751", standby("silent"), on(lock_mode="startup")), Spec("C431")])
SERIAL_CHAIN = (
    "serial",
    [
        Spec("P401", standby("busy", missing_mode="ignore"), on("wake_to_lock")),
        Spec("X-UHD", options=on(unlocked_mode="startup")),
        Spec("M551", options=on("read_by_wrong_pin", "keep_locked")),
    ],
)
FLEET = (V422, C431, X_UHD, M551, ME552, LAN_CHAIN, SERIAL_CHAIN)


class Terms:
    """What one display's options mean, worked out without the integration's code.

    `lock` and `unlocked` are the modes that a lock and an unlock should set. A two-mode display has
    only the start-up lock.
    """

    def __init__(self, panel, options):
        self.has = lambda flag: options.get(flag, False)
        self.two_mode = panel.family.highest_mode == STARTUP
        self.has_read = "CA0C02" in panel.family.commands
        self.mode_unreadable = not (self.has_read or self.has("read_by_wrong_pin"))
        self.unlocked = MODES.index(options.get("unlocked_mode", "off"))
        self.lock = STARTUP if self.two_mode else MODES.index(options.get("lock_mode", "control"))

    def is_locked(self, mode):
        return mode & self.lock == self.lock

    def word(self, mode):
        """Return the state that the lock entity should show for this mode."""
        return "locked" if self.is_locked(mode) else "unlocked"

    def named_mode(self, goal):
        """Return the mode that a request sets, or None if the request only adds protection."""
        if goal in MODES:
            return MODES.index(goal)
        return {"unlock": self.unlocked, "disable": 0}.get(goal)
