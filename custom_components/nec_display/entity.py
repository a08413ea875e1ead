"""What the entities have in common."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from homeassistant.const import CONF_MODEL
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
from .policy import Goal, View
from .polling.readings import Every
from .protocol import Source
from .protocol.families import family_of
from .protocol.sources import first_supported
from .station import Station
from .stored.entry import entity_unique_id


class NecEntity(CoordinatorEntity[NecCoordinator]):
    """An entity of one display. Its key is its translation key unless it gives one."""

    _attr_has_entity_name = True

    def __init__(self, station: Station, description: EntityDescription) -> None:
        """Attach it to the display's device."""
        super().__init__(station.coordinator)
        self.station = station
        entry = station.config_entry
        self.entity_description = description
        self._attr_translation_key = description.translation_key or description.key
        self._attr_unique_id = entity_unique_id(entry, description.key)
        self._attr_device_info = station.device_info
        self.family = family_of(entry.data[CONF_MODEL])

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return what it shows that not every poll reads."""
        return ()

    async def async_update(self) -> None:
        """Read what it shows, for `homeassistant.update_entity`."""
        if self.enabled and self.shown_sources:
            await self.station.controls.async_read_now(self.shown_sources)
        await super().async_update()


class SecurityEntity(NecEntity):
    """A view of the secure mode."""

    async def async_update(self) -> None:
        """Poll now: Home Assistant would put off a second update within ten seconds."""
        await self.coordinator.async_refresh()

    async def async_added_to_hass(self) -> None:
        """Follow the mode between polls too."""
        await super().async_added_to_hass()
        signal = self.station.security.state.changed_signal
        self.async_on_remove(async_dispatcher_connect(self.hass, signal, self._on_change))

    @property
    def view(self) -> View:
        """Return what to show, which a stored mode is not until the display is found."""
        view = self.station.security.state.view
        if self.coordinator.in_contact:
            return view
        return view._replace(mode=None, locked=None, guards=None)

    @property
    def assumed_state(self) -> bool:
        """Return whether the mode is only the last one that was confirmed."""
        return self.view.assumed

    async def async_request(self, goal: Goal, code: str | None = None) -> None:
        """Ask for a change, and raise if it has failed. Pending or replaced is no failure."""
        outcome = await self.station.security.async_request(goal, code, self._context)
        if outcome.error and outcome.reason != "superseded":
            raise outcome.error

    @callback
    def _on_change(self, context: Context | None) -> None:
        if context:
            self.async_set_context(context)
        self.async_write_ha_state()


@dataclass(frozen=True, kw_only=True)
class SourceDescription(EntityDescription):
    """A row in a platform's table."""

    # Each generation's way to ask, best first.
    sources: Collection[Source[Any]]
    # None for a value that is never polled.
    every: Every | None = Every.FIVE_MINUTES
    entity_registry_enabled_default: bool = False


class SourceEntity(NecEntity):
    """An entity that shows one source, which is polled while the entity is enabled."""

    entity_description: SourceDescription

    async def async_added_to_hass(self) -> None:
        """Ask for its source to be polled."""
        await super().async_added_to_hass()
        row = self.entity_description
        if row.every:
            self.async_on_remove(self.station.readings.want(row.sources, row.every))

    @property
    def source(self) -> Source[Any]:
        """Return the source that this display has."""
        sources = self.entity_description.sources
        return first_supported(self.station.display, sources) or next(iter(sources))

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return its source, unless it shows no value."""
        return (self.source,) if self.entity_description.every else ()

    @property
    def raw_value(self) -> Any:
        """Return the latest value as the display gave it, or None."""
        return self.station.readings.value(self.source)

    @property
    def maximum(self) -> int | None:
        """Return the top of the display's range, where it has told one."""
        return self.station.display.support.top_of(self.source.key)

    @property
    def available(self) -> bool:
        """Return False as well when new firmware has taken the source away."""
        return super().available and self.station.display.support.has(self.source.key)


@callback
def async_add_supported[D: SourceDescription](
    station: Station,
    async_add_entities: AddConfigEntryEntitiesCallback,
    create: Callable[[Station, D], Entity],
    rows: Iterable[D],
) -> None:
    """Add an entity for each row that the display has, now or once that is learned."""
    entry, registry = station.config_entry, er.async_get(station.hass)
    display = station.display

    def add(*supported: D) -> None:
        async_add_entities([create(station, row) for row in supported])

    def remove(row: D) -> None:
        unique_id = entity_unique_id(entry, row.key)
        if entity_id := registry.async_get_entity_id(platform, DOMAIN, unique_id):
            registry.async_remove(entity_id)

    platform = async_get_current_platform().domain
    registered = er.async_entries_for_config_entry(registry, entry.entry_id)
    # Most are disabled, and building them only to be dropped slows a large start.
    disabled = {entity.unique_id for entity in registered if entity.disabled}
    known: list[D] = []
    for row in rows:
        if source := first_supported(display, row.sources):
            known.append(row)
        is_sure = source and not display.support.is_borrowed(source.key)
        station.learner.offer(
            row.sources,
            None if is_sure else partial(add, row),
            early=row.entity_registry_enabled_default,
            on_refuted=None if is_sure else partial(remove, row),
            announced=source is not None,
        )
    add(*(row for row in known if entity_unique_id(entry, row.key) not in disabled))
