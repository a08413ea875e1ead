"""Get to know a display before an entry is made or changed for it."""

from collections.abc import AsyncIterator, Container, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import count
from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_MAC, CONF_MODEL, CONF_PIN
from homeassistant.core import HomeAssistant

from .. import protocol
from ..const import CONF_MONITOR_ID, CONF_SERIAL_NUMBER, CONF_SERIAL_SHARED
from ..policy import SavedObservation
from ..polling.links import async_get_pool
from ..protocol import (
    UNCLEAR,
    Display,
    Identity,
    Pin,
    Priority,
    SecureMode,
    SecureModeControl,
    discovery,
    families,
)
from ..protocol.families.catalog import BACKLIGHT
from ..protocol.sources import FIRMWARE_SOURCES, MAC_SOURCES, SECURE_MODE
from ..storage.entry import display_entries, endpoint_of, preset_options
from ..storage.record import Record
from . import FormError


@dataclass
class Found:
    """A display that answered."""

    # The entry data that says where: host and port, or device, and the monitor ID.
    place: dict[str, Any]
    identity: Identity
    record: Record
    pin: Pin | None = None
    pin_checked: bool = False
    # What a pasted table says of it.
    name: str | None = None
    area: str | None = None

    @property
    def pin_unchecked(self) -> bool:
        """Return whether a PIN was given that the display could not be asked about."""
        return self.pin is not None and not self.pin_checked

    @property
    def lacks_security(self) -> bool:
        """Return whether its manual gives it no PIN security, and it has reported no mode."""
        family = families.family_of(self.identity.model)
        return not family.has_security and self.record.memory.mode is None

    @property
    def title(self) -> str:
        """Return its model and serial number."""
        mark = self.identity.serial_number or f"ID {self.place[CONF_MONITOR_ID]}"
        return f"{self.identity.model} {mark}"

    @property
    def data(self) -> dict[str, Any]:
        """Return its entry's data."""
        facts = {
            CONF_MODEL: self.identity.model,
            CONF_SERIAL_NUMBER: self.identity.serial_number,
            CONF_SERIAL_SHARED: self.identity.serial_is_shared,
            CONF_MAC: self.identity.mac,
            CONF_PIN: self.pin and self.pin.digits,
        }
        return self.place | {key: value for key, value in facts.items() if value}

    @property
    def options(self) -> dict[str, str]:
        """Return the options that its mode calls for."""
        memory = self.record.memory
        return preset_options(self.identity.model, (memory.mode or 0) | memory.other_bits)

    def free_unique_id(self, hass: HomeAssistant) -> str:
        """Return an ID that no entry has, and by choice one that is the same at any address."""
        identity = self.identity
        # Hashed, as the address can hold a key.
        mark = identity.mac or sha256(repr(sorted(self.place.items())).encode()).hexdigest()[:16]
        usual = f"{identity.model}_{identity.serial_number}" if identity.serial_number else mark
        taken = {entry.unique_id for entry in display_entries(hass)}
        return _first_free(taken, usual, f"{usual}_{mark}")

    def free_title(self, hass: HomeAssistant) -> str:
        """Return a name that tells it from every other display."""
        monitor_id = self.place[CONF_MONITOR_ID]
        host = self.place.get(CONF_HOST) if monitor_id == 1 else None
        mark = self.identity.mac or host or f"ID {monitor_id}"
        taken = {entry.title for entry in display_entries(hass)}
        return _first_free(taken, self.title, f"{self.title} ({mark})")


def _first_free(taken: Container[str | None], usual: str, marked: str) -> str:
    texts = (usual if n == 0 else marked if n == 1 else f"{marked} {n}" for n in count())
    return next(text for text in texts if text not in taken)


# Subclasses come before their bases.
_ERRORS: dict[type[protocol.NecError], str] = {
    protocol.BadUrlError: "bad_url",
    protocol.HandshakeError: "no_handshake",
    protocol.PortError: "cannot_open_port",
    protocol.RefusedError: "connection_refused",
    protocol.ConnectionLostError: "connection_lost",
    protocol.UnreachableError: "cannot_connect",
    protocol.NoAnswerError: "no_answer",
    protocol.AsleepError: "asleep",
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
            self.found.record.memory = SavedObservation(
                mode & SecureMode.BOTH, mode & ~SecureMode.BOTH
            )
            self.found.record.preset_due = False
            if pin:
                await control.enter_pin(mode, pin)
                self.found.pin_checked = True

    async def async_seems_blind(self) -> bool:
        """Return whether it refuses to tell its mode, as its manual says that it will.

        That is believed after one refusal, since its entry soon asks again.
        """
        display = self._display
        if families.family_of(self.found.identity.model).may_tell_mode:
            return False
        if await SECURE_MODE.has_appeared(display, Priority.SETUP):
            return False
        # Only a display that is on, and has started, is known to tell its backlight.
        (backlight,) = BACKLIGHT
        with suppress(*UNCLEAR, protocol.UnsupportedError):
            reading = await backlight.read(display, Priority.SETUP, attempts=1)
            display.first_readings[backlight.key] = reading
            display.support.note_has(backlight.key, reading.maximum)
            display.support.note_lacks(SECURE_MODE.key)
        return True

    async def async_read_mac(self) -> None:
        """Read the MAC, if the display tells it at once."""
        mac = await discovery.read_first(self._display, MAC_SOURCES)
        self.found.identity = replace(self.found.identity, mac=mac)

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
    model: str | None = None,
) -> AsyncIterator[Probe]:
    """Identify the display at a place, over the link that entries there use."""
    with_mac |= bool(expected and expected.needs_mac)
    async with async_get_pool(hass).hold(endpoint_of(place)) as link:
        record = Record(preset_due=True)
        with form_errors(), Display(link, place[CONF_MONITOR_ID], None, record.support) as display:
            try:
                identity = await discovery.identify(display, with_mac=with_mac, model=model)
            except protocol.NoAnswerError:
                # On a chain that is in use, every display would answer at once.
                others = await discovery.ask_all(link) if len(link.monitor_ids) == 1 else set()
                if len(others) == 1 and place[CONF_MONITOR_ID] not in others:
                    raise OtherMonitorIdError(others.pop()) from None
                raise no_answer(place) from None
            if expected and not expected.matches(identity):
                raise FormError("wrong_display")
            yield Probe(display, Found(place, identity, record))


def no_answer(place: dict[str, Any]) -> FormError:
    """Return the error that lists what to check on this kind of wire."""
    return FormError("no_answer_serial" if CONF_DEVICE in place else "no_answer")
