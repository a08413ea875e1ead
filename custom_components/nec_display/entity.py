"""What the entities have in common."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from homeassistant.core import Context, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import NecCoordinator
from .device import NecDevice
from .policy import Goal, View
from .polling.values import Every
from .protocol import Source
from .protocol.sources import first_supported
from .storage.entry import entity_unique_id


class NecEntity(CoordinatorEntity[NecCoordinator]):
    """An entity of one display. Its key is its translation key unless it gives one."""

    _attr_has_entity_name = True

    def __init__(self, device: NecDevice, description: EntityDescription) -> None:
        """Attach it to the display's device."""
        super().__init__(device.coordinator)
        self.device = device
        entry = device.config_entry
        self.entity_description = description
        self._attr_translation_key = description.translation_key or description.key
        self._attr_unique_id = entity_unique_id(entry, description.key)
        self._attr_device_info = device.device_info
        self.family = device.family

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return what it shows that not every poll reads."""
        return ()

    async def async_update(self) -> None:
        """Read what it shows, for `homeassistant.update_entity`."""
        if self.enabled and self.shown_sources:
            await self.device.controls.async_read_now(self.shown_sources)
        await super().async_update()


class SecurityEntity(NecEntity):
    """A view of the secure mode."""

    async def async_update(self) -> None:
        """Poll now: Home Assistant would put off a second update within ten seconds."""
        await self.coordinator.async_refresh()

    async def async_added_to_hass(self) -> None:
        """Follow the mode between polls too."""
        await super().async_added_to_hass()
        signal = self.device.security.state.changed_signal
        self.async_on_remove(async_dispatcher_connect(self.hass, signal, self._on_change))

    @property
    def view(self) -> View:
        """Return what to show, which a stored mode is not until the display is found."""
        view = self.device.security.state.view
        if self.coordinator.in_contact:
            return view
        return view._replace(mode=None, locked=None, guards=None)

    @property
    def assumed_state(self) -> bool:
        """Return whether the mode is only the last one that was confirmed."""
        return self.view.assumed

    async def async_request(self, goal: Goal, code: str | None = None) -> None:
        """Ask for a change, and raise if it has failed. Pending or replaced is no failure."""
        outcome = await self.device.security.async_request(goal, code, self._context)
        if outcome.error and outcome.reason != "superseded":
            raise outcome.error

    @callback
    def _on_change(self, context: Context | None) -> None:
        if context:
            self.async_set_context(context)
        self.async_write_ha_state()


@dataclass(frozen=True, kw_only=True)
class NecSourceEntityDescription(EntityDescription):
    """A row in a platform's table."""

    # Each generation's way to ask, best first.
    sources: Collection[Source[Any]]
    # None for a value that is never polled.
    every: Every | None = Every.FIVE_MINUTES
    entity_registry_enabled_default: bool = False


class SourceEntity(NecEntity):
    """An entity that shows one source, which is polled while the entity is enabled."""

    entity_description: NecSourceEntityDescription

    async def async_added_to_hass(self) -> None:
        """Ask for its source to be polled."""
        await super().async_added_to_hass()
        description = self.entity_description
        if description.every:
            self.async_on_remove(self.device.values.want(description.sources, description.every))

    @property
    def source(self) -> Source[Any]:
        """Return the source that this display has."""
        sources = self.entity_description.sources
        return first_supported(self.device.display, sources) or next(iter(sources))

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return its source, unless it shows no value."""
        return (self.source,) if self.entity_description.every else ()

    @property
    def raw_value(self) -> Any:
        """Return the latest value as the display gave it, or None."""
        return self.device.values.value(self.source)

    @property
    def maximum(self) -> int | None:
        """Return the top of the display's range, where it has told one."""
        return self.device.display.support.top_of(self.source.key)

    @property
    def available(self) -> bool:
        """Return False as well when new firmware has taken the source away."""
        return super().available and self.device.display.support.has(self.source.key)


@callback
def async_add_supported[D: NecSourceEntityDescription](
    device: NecDevice,
    async_add_entities: AddConfigEntryEntitiesCallback,
    create: Callable[[NecDevice, D], Entity],
    descriptions: Iterable[D],
) -> None:
    """Add an entity for each row that the display has, now or once that is learned."""
    entry, registry = device.config_entry, er.async_get(device.hass)
    display = device.display

    def on_change(description: D, has: bool) -> None:
        unique_id = entity_unique_id(entry, description.key)
        if has:
            async_add_entities([create(device, description)])
        elif entity_id := registry.async_get_entity_id(platform, DOMAIN, unique_id):
            # It was there only on the word of the display's kin.
            registry.async_remove(entity_id)

    platform = async_get_current_platform().domain
    registered = er.async_entries_for_config_entry(registry, entry.entry_id)
    # Most are disabled, and building them only to be dropped slows a large start.
    disabled = {entity.unique_id for entity in registered if entity.disabled}
    known: list[D] = []
    for description in descriptions:
        if source := first_supported(display, description.sources):
            known.append(description)
        is_sure = source and not display.support.is_borrowed(source.key)
        device.capabilities.watch(
            description.sources,
            description,
            None if is_sure else on_change,
            early=description.entity_registry_enabled_default,
            announced=source is not None,
        )
    enabled = (
        description
        for description in known
        if entity_unique_id(entry, description.key) not in disabled
    )
    async_add_entities([create(device, description) for description in enabled])
