"""Base classes for a display's entities, and a helper that adds the supported entities."""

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
from .texts import without_explanation


class NecEntity(CoordinatorEntity[NecCoordinator]):
    """An entity of one display. The translation key defaults to the description's key."""

    _attr_has_entity_name = True

    def __init__(self, device: NecDevice, description: EntityDescription) -> None:
        """Initialize the entity."""
        super().__init__(device.coordinator)
        self.device = device
        entry = device.config_entry
        self.entity_description = description
        self._attr_translation_key = description.translation_key or description.key
        self._attr_unique_id = entity_unique_id(entry, description.key)
        self._attr_device_info = device.device_info
        self.family = device.family

    @property
    def suggested_object_id(self) -> str | None:
        """Return the name without its explanation, which would make a long entity ID."""
        name = super().suggested_object_id
        return name and without_explanation(name)

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return the sources that `async_update` reads, in addition to polling power and mode."""
        return ()

    async def async_update(self) -> None:
        """Read the entity's sources now, for `homeassistant.update_entity`."""
        if self.enabled and self.shown_sources:
            await self.device.controls.async_read_now(self.shown_sources)
        await super().async_update()


class SecurityEntity(NecEntity):
    """Base class for the entities that show and change the display's secure mode."""

    async def async_update(self) -> None:
        """Poll at once, without the ten-second debounce that `CoordinatorEntity` would apply."""
        await self.coordinator.async_refresh()

    async def async_added_to_hass(self) -> None:
        """Subscribe to changes of the security state, which also happen between polls."""
        await super().async_added_to_hass()
        signal = self.device.security.state.changed_signal
        self.async_on_remove(async_dispatcher_connect(self.hass, signal, self._on_change))

    @property
    def view(self) -> View:
        """Return the security state to show.

        The stored mode is shown as unknown until the display has answered since set-up.
        """
        view = self.device.security.state.view
        if self.coordinator.in_contact:
            return view
        return view._replace(mode=None, locked=None, guards=None)

    @property
    def assumed_state(self) -> bool:
        """Return whether the mode shown is the last reported mode, and may be out of date."""
        return self.view.assumed

    async def async_request(self, goal: Goal, code: str | None = None) -> None:
        """Request a change, and raise if it fails. A pending or superseded request is no error."""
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
    """Describes an entity that is backed by a `Source`, a value read from the display."""

    # Different generations of display need different commands for the same value. The first source
    # that a display supports is used.
    sources: Collection[Source[Any]]
    # How often the value is polled, or None if it is never polled.
    every: Every | None = Every.FIVE_MINUTES
    entity_registry_enabled_default: bool = False


class SourceEntity(NecEntity):
    """An entity that shows one source, which is polled while the entity is enabled."""

    entity_description: NecSourceEntityDescription

    async def async_added_to_hass(self) -> None:
        """Have the entity's source polled until the entity is removed."""
        await super().async_added_to_hass()
        description = self.entity_description
        if description.every:
            self.async_on_remove(self.device.values.want(description.sources, description.every))

    @property
    def source(self) -> Source[Any]:
        """Return the first source that the display supports, or else the preferred source."""
        sources = self.entity_description.sources
        return first_supported(self.device.display, sources) or next(iter(sources))

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return the entity's source, unless that source is never polled."""
        return (self.source,) if self.entity_description.every else ()

    @property
    def raw_value(self) -> Any:
        """Return the latest value as the display gave it, or None."""
        return self.device.values.value(self.source)

    @property
    def maximum(self) -> int | None:
        """Return the maximum value of the source, if the display has reported one."""
        return self.device.display.support.top_of(self.source.key)

    @property
    def available(self) -> bool:
        """Return whether the display is available and supports the source.

        Support is checked here too, because a firmware update can remove a source.
        """
        return super().available and self.device.display.support.has(self.source.key)


@callback
def async_add_supported[D: NecSourceEntityDescription](
    device: NecDevice,
    async_add_entities: AddConfigEntryEntitiesCallback,
    create: Callable[[NecDevice, D], Entity],
    descriptions: Iterable[D],
) -> None:
    """Add an entity for each description that the display supports, now or once that is known."""
    entry, registry = device.config_entry, er.async_get(device.hass)
    display = device.display

    def on_change(description: D, is_supported: bool) -> None:
        unique_id = entity_unique_id(entry, description.key)
        if is_supported:
            async_add_entities([create(device, description)])
        elif entity_id := registry.async_get_entity_id(platform, DOMAIN, unique_id):
            # The entity was added because displays of the same model support it, but this display
            # does not.
            registry.async_remove(entity_id)

    platform = async_get_current_platform().domain
    registered = er.async_entries_for_config_entry(registry, entry.entry_id)
    # Most entities are disabled. Building them only for Home Assistant to drop them slows a start
    # with many displays.
    disabled = {entity.unique_id for entity in registered if entity.disabled}
    supported: list[D] = []
    for description in descriptions:
        if source := first_supported(display, description.sources):
            supported.append(description)
        # "Borrowed" support was learned from another display of the same model, and may be wrong.
        is_confirmed = source and not display.support.is_borrowed(source.key)
        device.capabilities.watch(
            description.sources,
            description,
            None if is_confirmed else on_change,
            early=description.entity_registry_enabled_default,
            announced=source is not None,
        )
    enabled = (
        description
        for description in supported
        if entity_unique_id(entry, description.key) not in disabled
    )
    async_add_entities([create(device, description) for description in enabled])
