"""The lock."""

from typing import Any

from homeassistant.components.lock import LockEntity, LockEntityDescription
from homeassistant.const import ATTR_CODE, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import LOCK_KEY
from .coordinator import NecConfigEntry
from .entity import SecurityEntity
from .errors import failure
from .policy import Goal, Keys
from .voice import async_is_model_turn

PARALLEL_UPDATES = 0

LOCK = LockEntityDescription(key=LOCK_KEY)

# Lets an empty code through, so that locking needs none and our own errors are shown.
_CODE_FORMAT = "^([0-9]{4})?$"


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the lock."""
    async_add_entities([SecurityLock(entry.runtime_data, LOCK)])


class SecurityLock(SecurityEntity, LockEntity):
    """Locked while the mode has all that locking adds."""

    @property
    def suggested_object_id(self) -> None:
        """Keep the entity ID that of the device, with no "lock" added."""
        return None

    @property
    def is_locked(self) -> bool | None:
        """Return whether the display is locked."""
        return self.view.locked

    @property
    def is_locking(self) -> bool:
        """Return whether a lock is under way or pending."""
        return self.view.heading_for_locked is True

    @property
    def is_unlocking(self) -> bool:
        """Return whether an unlock is under way or pending."""
        return self.view.heading_for_locked is False

    @property
    def changed_by(self) -> str | None:
        """Return where the mode was last changed."""
        return self.coordinator.security.state.known.changed_by

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        """Say what a person with no PIN is kept from."""
        return {"guards": self.view.guards}

    @property
    def code_format(self) -> str | None:
        """Make the dashboard ask for a code when the next step takes one."""
        security = self.coordinator.security
        options = security.state.options
        mode = self.view.mode
        may_have_more = (
            mode is None
            or mode & ~options.unlocked_mode
            or self.is_locking
            or security.state.known.keys is not Keys.UNTOUCHED
        )
        guarded = options.unlock_requires_pin and may_have_more
        return _CODE_FORMAT if guarded or not security.access.stored_pin else None

    async def async_lock(self, **kwargs: Any) -> None:
        """Lock the display."""
        await self.async_request(Goal.LOCK, kwargs.get(ATTR_CODE))

    async def async_unlock(self, **kwargs: Any) -> None:
        """Unlock the display."""
        if async_is_model_turn(self.hass, self._context):
            raise failure("use_lock_tool", self.coordinator.config_entry.title)
        # Home Assistant fills a default code in for everyone, voice and scenes too.
        if self.coordinator.security.state.options.unlock_requires_pin and self._has_default_code:
            raise failure("default_code", self.coordinator.config_entry.title)
        await self.async_request(Goal.UNLOCK, kwargs.get(ATTR_CODE))

    @property
    def _has_default_code(self) -> bool:
        entry = self.registry_entry
        options = entry.options.get(Platform.LOCK) if entry else None
        return bool(options and options.get("default_code"))
