"""Get to know a display before an entry is made or changed for it."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE, CONF_MAC, CONF_MODEL, CONF_PIN
from homeassistant.core import HomeAssistant

from .. import protocol
from ..const import CONF_MONITOR_ID, CONF_SERIAL_NUMBER
from ..links import async_get_pool
from ..policy import Memory
from ..protocol import (
    UNCLEAR,
    Display,
    Identity,
    Pin,
    Priority,
    SecureMode,
    SecureModeControl,
    discovery,
)
from ..protocol.sources import FIRMWARE_SOURCES
from ..stored.entry import display_entries, endpoint_of, identity_of, preset_options
from ..stored.record import Record
from . import FormError

# Subclasses come before their bases.
_ERRORS: dict[type[protocol.NecError], str] = {
    protocol.PortError: "cannot_open_port",
    protocol.RefusedError: "connection_refused",
    protocol.ConnectionLostError: "connection_lost",
    protocol.UnreachableError: "cannot_connect",
    protocol.NoAnswerError: "no_answer",
    protocol.BusyError: "busy",
    protocol.WrongDisplayError: "wrong_display",
    protocol.NecError: "bad_reply",
}


class OtherMonitorIdError(FormError):
    """Nothing answered to the ID, but one display answered to `*`."""

    def __init__(self, monitor_id: int) -> None:
        """Offer that display's ID."""
        super().__init__("other_monitor_id", CONF_MONITOR_ID, monitor_id=str(monitor_id))
        self.monitor_id = monitor_id


@dataclass
class Found:
    """A display that answered."""

    # The entry data that says where: host and port, or device, and the monitor ID.
    place: dict[str, Any]
    identity: Identity
    record: Record
    pin: Pin | None = None
    pin_checked: bool = False

    @property
    def pin_unchecked(self) -> bool:
        """Return whether a PIN was given that the display could not be asked about."""
        return self.pin is not None and not self.pin_checked

    @property
    def unique_id(self) -> str:
        """Return an ID that is the same at any address, if the display gives us one."""
        identity = self.identity
        if identity.serial_number:
            return f"{identity.model}_{identity.serial_number}"
        # Hashed, as the address can hold a key.
        return identity.mac or sha256(repr(sorted(self.place.items())).encode()).hexdigest()[:16]

    @property
    def title(self) -> str:
        """Return a name that tells it from others of its model."""
        mark = self.identity.serial_number or f"ID {self.place[CONF_MONITOR_ID]}"
        return f"{self.identity.model} {mark}"

    @property
    def data(self) -> dict[str, Any]:
        """Return its entry's data."""
        facts = {
            CONF_MODEL: self.identity.model,
            CONF_SERIAL_NUMBER: self.identity.serial_number,
            CONF_MAC: self.identity.mac,
            CONF_PIN: self.pin and self.pin.digits,
        }
        return self.place | {key: value for key, value in facts.items() if value}

    @property
    def options(self) -> dict[str, str]:
        """Return the options that its mode calls for."""
        memory = self.record.memory
        return preset_options(self.identity.model, (memory.mode or 0) | memory.other_bits)

    def existing_entry(self, hass: HomeAssistant) -> ConfigEntry | None:
        """Return the entry that this display already has, by whatever address."""
        for entry in display_entries(hass):
            known = identity_of(entry.data)
            is_marked = known.serial_number or known.mac
            if entry.unique_id == self.unique_id or (is_marked and known.matches(self.identity)):
                return entry
        return None


class Probe:
    """A conversation with the display at one place."""

    def __init__(self, display: Display, found: Found) -> None:
        """Take a display that has said who it is."""
        self._display = display
        self.found = found

    async def async_check_pin(self, pin: Pin | None) -> None:
        """Read the mode and, only if that works, check the PIN by sending it back."""
        control = SecureModeControl(self._display)
        self.found.pin = pin
        await self._display.read_power(Priority.SETUP)
        with suppress(*UNCLEAR):
            if (mode := await control.read(Priority.SETUP)) is None:
                return
            self.found.record.memory = Memory(mode & SecureMode.BOTH, mode & ~SecureMode.BOTH)
            self.found.record.preset_due = False
            if pin:
                await control.enter_pin(mode, pin)
                self.found.pin_checked = True

    async def async_read_firmware(self) -> None:
        """Read the firmware version, if the display tells it at once."""
        self.found.record.firmware = await discovery.read_first(self._display, FIRMWARE_SOURCES)


@contextmanager
def form_errors() -> Iterator[None]:
    """Raise a client error again as one for the form."""
    try:
        yield
    except protocol.WrongPinError:
        raise FormError("wrong_pin", CONF_PIN) from None
    except protocol.NecError as error:
        key = next(key for kind, key in _ERRORS.items() if isinstance(error, kind))
        raise FormError(key, cause=str(error)) from None


@asynccontextmanager
async def async_probe(
    hass: HomeAssistant,
    place: dict[str, Any],
    expected: Identity | None = None,
    *,
    with_mac: bool = False,
) -> AsyncIterator[Probe]:
    """Identify the display at a place, over the link that entries there use."""
    async with async_get_pool(hass).hold(endpoint_of(place)) as link:
        with form_errors(), Display(link, place[CONF_MONITOR_ID]) as display:
            try:
                identity = await discovery.identify(display, with_mac=with_mac)
            except protocol.NoAnswerError:
                # On a chain that is in use, every display would answer at once.
                others = await discovery.ask_all(link) if len(link.monitor_ids) == 1 else set()
                if len(others) == 1 and place[CONF_MONITOR_ID] not in others:
                    raise OtherMonitorIdError(others.pop()) from None
                raise no_answer(place) from None
            if expected and not expected.matches(identity):
                raise FormError("wrong_display")
            yield Probe(display, Found(place, identity, Record(display.support, preset_due=True)))


async def async_find(
    hass: HomeAssistant,
    place: dict[str, Any],
    pin: Pin | None,
    expected: Identity | None = None,
    *,
    in_full: bool = True,
) -> Found:
    """Learn what a new entry needs. A display that has one already is sent no PIN."""
    async with async_probe(hass, place, expected, with_mac=in_full) as probe:
        if probe.found.existing_entry(hass) is None:
            await probe.async_check_pin(pin)
            if in_full:
                await probe.async_read_firmware()
        return probe.found


async def async_find_at_any_id(
    hass: HomeAssistant, place: dict[str, Any], pin: Pin | None
) -> Found:
    """As `async_find`, but take up the ID of a lone display that has another."""
    try:
        return await async_find(hass, place, pin)
    except OtherMonitorIdError as other:
        return await async_find(hass, place | {CONF_MONITOR_ID: other.monitor_id}, pin)


def no_answer(place: dict[str, Any]) -> FormError:
    """Return the error that lists what to check on this kind of wire."""
    return FormError("no_answer_serial" if CONF_DEVICE in place else "no_answer")
