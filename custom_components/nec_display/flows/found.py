"""A display that has answered, and what its entry would be."""

from collections.abc import Container
from dataclasses import dataclass
from hashlib import sha256
from itertools import count
from typing import Any

from homeassistant.const import CONF_HOST, CONF_MAC, CONF_MODEL, CONF_PIN
from homeassistant.core import HomeAssistant

from ..const import CONF_MONITOR_ID, CONF_SERIAL_NUMBER, CONF_SERIAL_SHARED
from ..protocol import Identity, Pin, families
from ..stored.entry import display_entries, preset_options
from ..stored.record import Record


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
