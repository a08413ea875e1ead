"""The tile matrix's settings come together, so one question tells whether a display has them."""

from collections.abc import Callable, Collection

from homeassistant.const import CONF_MODEL
from homeassistant.core import callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from ..entity import SourceDescription, SourceEntity, async_add_supported
from ..protocol.families import family_of
from ..protocol.families.catalog import TILE_MATRIX
from ..station import Station


class TileEntity(SourceEntity):
    """A setting that is not asked for until its entity is enabled."""

    async def async_added_to_hass(self) -> None:
        """Have its range learned."""
        self.station.learner.offer(self.entity_description.sources, early=False)
        await super().async_added_to_hass()


@callback
def async_add_tile_entities[D: SourceDescription](
    station: Station,
    async_add_entities: AddConfigEntryEntitiesCallback,
    create: Callable[[Station, D], TileEntity],
    rows: Collection[D],
) -> None:
    """Add all the rows if the display has a tile matrix, now or once that is learned."""
    if family_of(station.config_entry.data[CONF_MODEL]).may_tile:
        by_key = {row.key: row for row in rows}
        async_add_supported(
            station,
            async_add_entities,
            lambda _, stand_in: create(station, by_key[stand_in.key]),
            [SourceDescription(key=key, sources=TILE_MATRIX) for key in by_key],
        )
