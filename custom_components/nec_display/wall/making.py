"""Put displays in their places, without keeping locks and polls from the wire."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from weakref import WeakValueDictionary

from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN
from ..errors import failure, reason_for, translated_errors
from ..group.many import async_work_on
from ..protocol import (
    AsleepError,
    Endpoint,
    NecError,
    NotAppliedError,
    Priority,
    Source,
    settings,
    tiling,
    writing,
)
from ..protocol.families import family_of
from ..protocol.families.catalog import COLUMNS, POSITION, ROWS
from ..protocol.tiling import Tile
from ..security import Outcome, Result
from ..station import NecConfigEntry, Station
from ..stored.entry import endpoint_of


class WallMaker:
    """Works on one display of a wire at a time.

    That is no slower, as a wire carries one exchange at a time. But a lock then queues behind
    one request instead of one for each display, and two calls never mix their values.
    """

    def __init__(self) -> None:
        """Keep a turn only for the wires that are being worked on."""
        self._turns: WeakValueDictionary[Endpoint, asyncio.Lock] = WeakValueDictionary()

    async def async_place(
        self, hass: HomeAssistant, entry: NecConfigEntry, tile: Tile | None
    ) -> Outcome:
        """Make the display this tile, or with None take it out of its wall."""
        # A start can take 100 s, which the others need not sit out.
        outcome = await async_work_on(hass, entry, partial(_async_try, _async_wait_until_on))
        if outcome.error:
            return outcome
        turn = self._turns.setdefault(endpoint_of(entry.data), asyncio.Lock())
        async with turn:
            return await async_work_on(
                hass, entry, partial(_async_try, partial(_async_place, tile))
            )


async def async_require_place(station: Station, position: int) -> None:
    """Refuse a position outside the wall that the display is set to now."""
    name, display = station.name, station.display
    with translated_errors(name):
        await display.wait_for_command()
        columns, rows = [(await writing.read(display, side)).value for side in (COLUMNS, ROWS)]
    if position > columns * rows:
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="wall_position",
            translation_placeholders={
                "name": name,
                "position": str(position),
                "columns": str(columns),
                "rows": str(rows),
            },
        )


async def async_explain_refused_side(station: Station, side: Source[int], length: int) -> None:
    """Raise if a side that the display has refused would leave its position outside the wall."""
    other = ROWS if side is COLUMNS else COLUMNS
    with suppress(NecError):
        across, position = [
            (await writing.read(station.display, each)).value for each in (other, POSITION)
        ]
        if position > (last := length * across):
            raise failure("wall_too_small", station.name, position=str(position), last=str(last))


async def _async_try(step: Callable[[Station], Awaitable[None]], station: Station) -> Outcome:
    try:
        await step(station)
    except NecError as error:
        return Outcome.failed(failure(reason_for(error), station.name))
    return Outcome(Result.DONE)


async def _async_wait_until_on(station: Station) -> None:
    await station.display.wait_for_command()
    if station.display.asleep:
        raise AsleepError("The display is in standby")


async def _async_place(tile: Tile | None, station: Station) -> None:
    display, held = station.display, {}
    # All reads come first, so that the writes are one burst and are saved once.
    for setting in tiling.settings_for(tile):
        # In line with the polls, or an unlock at a panel would go unseen for the whole wall.
        read = partial(setting.read, display, Priority.POLL)
        held[setting] = await writing.patiently(display, read)
        station.readings.note(setting, held[setting])
    station.coordinator.async_update_listeners()
    family = family_of(station.config_entry.data[CONF_MODEL])
    for setting, right in tiling.writes_for(tile, held, family):
        write = partial(settings.write_value, display, setting, *right)
        if (await station.controls.async_write(setting, write)).value not in right:
            raise NotAppliedError("The display kept another value")
