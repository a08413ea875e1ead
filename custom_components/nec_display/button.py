"""The identify, Enter PIN and set clock buttons."""

from dataclasses import dataclass

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import NecEntity, NecSourceEntityDescription, SourceEntity, async_add_supported
from .protocol import showing
from .protocol.sources import CLOCK
from .storage.entry import NecConfigEntry, entity_id_of

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class NecButtonEntityDescription(NecSourceEntityDescription, ButtonEntityDescription):
    """Describes a button that exists only if the display supports one of its sources."""

    entity_registry_enabled_default: bool = False


IDENTIFY = NecButtonEntityDescription(
    key="identify",
    sources=tuple(indicator.parameter for indicator in showing.INDICATORS),
    every=None,
    device_class=ButtonDeviceClass.IDENTIFY,
    entity_category=EntityCategory.DIAGNOSTIC,
    entity_registry_enabled_default=True,
)
ENTER_PIN = ButtonEntityDescription(key="enter_pin", entity_category=EntityCategory.CONFIG)
SET_CLOCK = NecButtonEntityDescription(
    key="set_clock", sources=(CLOCK,), every=None, entity_category=EntityCategory.CONFIG
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the buttons."""
    device = entry.runtime_data
    async_add_supported(device, async_add_entities, IdentifyButton, [IDENTIFY])
    async_add_supported(device, async_add_entities, ClockButton, [SET_CLOCK])
    if not device.security.state.options.unlock_requires_pin:
        async_add_entities([EnterPinButton(device, ENTER_PIN)])
        return
    # The Enter PIN button would get anyone past the PIN prompt without knowing the PIN, so it is
    # removed while unlocking requires the PIN.
    if entity_id := entity_id_of(hass, entry, Platform.BUTTON, ENTER_PIN.key):
        er.async_get(hass).async_remove(entity_id)


class IdentifyButton(SourceEntity, ButtonEntity):
    """A button that makes the display identify itself for a few seconds."""

    entity_description: NecButtonEntityDescription

    async def async_press(self) -> None:
        """Start identifying the display."""
        await self.device.identifier.async_identify()


class EnterPinButton(NecEntity, ButtonEntity):
    """A button that dismisses the display's PIN prompt."""

    async def async_press(self) -> None:
        """Send the stored PIN."""
        await self.device.security.async_enter_pin()


class ClockButton(SourceEntity, ButtonEntity):
    """A button that sets the display's clock."""

    entity_description: NecButtonEntityDescription

    async def async_press(self) -> None:
        """Send Home Assistant's local time."""
        await self.device.controls.async_set_clock()
