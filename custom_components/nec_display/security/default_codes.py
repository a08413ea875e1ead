"""A lock's default code, which Home Assistant fills in for everyone, voice and scenes too."""

from homeassistant.const import Platform
from homeassistant.helpers.entity_registry import RegistryEntry

from ..policy import Options


def default_code(lock: RegistryEntry | None) -> str | None:
    """Return the code that is set in the lock's settings, if any."""
    options = lock.options.get(Platform.LOCK) if lock else None
    return options.get("default_code") if options else None


def has_forbidden_default(options: Options, lock: RegistryEntry | None) -> bool:
    """Return whether this lock would give anyone the PIN that the options ask for."""
    return options.unlock_requires_pin and bool(default_code(lock))
