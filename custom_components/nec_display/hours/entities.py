"""The entities of a group with opening hours."""

from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntity, BinarySensorEntityDescription
from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import EntityDescription
from homeassistant.util import dt as dt_util

from ..errors import failure
from ..groups.entity import GroupEntity
from ..storage.entry import NecGroupConfigEntry
from .group_hours import GroupHours
from .manager import HOURS

OPEN = BinarySensorEntityDescription(key="open")
# The entity category keeps "turn off everything" from pausing the opening hours.
FOLLOW_HOURS = SwitchEntityDescription(key="follow_hours", entity_category=EntityCategory.CONFIG)


class HoursEntity(GroupEntity):
    """Base class for the entities that show a group's opening hours."""

    def __init__(
        self, entry: NecGroupConfigEntry, description: EntityDescription, hours: GroupHours
    ) -> None:
        """Initialize the entity."""
        super().__init__(entry, description)
        self._hours = hours

    async def async_added_to_hass(self) -> None:
        """Subscribe to changes of the opening hours."""
        signal = self._hours.changed_signal
        self.async_on_remove(async_dispatcher_connect(self.hass, signal, self.async_write_ha_state))


class OpenSensor(HoursEntity, BinarySensorEntity):
    """A sensor for whether the building is open. It keeps updating while the hours are paused."""

    @property
    def is_on(self) -> bool | None:
        """Return whether the building is open."""
        closed = self._hours.stored.closed
        return None if closed is None else not closed

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        """Return when the building next opens or closes, if that is known."""
        next_change = self._hours.next_change
        return {"next_change": next_change and dt_util.as_local(next_change)}


class FollowHoursSwitch(HoursEntity, SwitchEntity):
    """A switch that is off while the opening hours are paused."""

    @property
    def is_on(self) -> bool:
        """Return whether the displays follow the opening hours."""
        return not self._hours.stored.paused

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Follow the opening hours again."""
        await self._async_set_paused(paused=False)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Pause the opening hours."""
        await self._async_set_paused(paused=True)

    async def _async_set_paused(self, *, paused: bool) -> None:
        self._hours.stored.paused = paused
        self.async_write_ha_state()
        self.hass.data[HOURS].async_update()
        await self._hours.async_save()
        if not self._hours.is_saved:
            raise failure("not_saved", self._entry.title)
