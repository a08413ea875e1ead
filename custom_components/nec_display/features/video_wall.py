"""Video walls: `nec_display.set_video_wall`, and what the tile matrix entities share."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import partial
from hashlib import sha256
from math import ceil
from typing import Any
from weakref import WeakValueDictionary

import voluptuous as vol

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_MODEL
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from ..batch import (
    Work,
    action_response,
    async_require_control,
    async_run_on_each,
    async_run_on_one,
)
from ..const import DOMAIN
from ..device import NecDevice
from ..entity import NecSourceEntityDescription, SourceEntity, async_add_supported
from ..errors import failure, reason_for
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
from ..protocol.families.catalog import COLUMNS, LONGEST_SIDE, POSITION, ROWS, TILE_MATRIX, TILING
from ..protocol.tiling import Tile
from ..security import Outcome, Result
from ..storage.entry import endpoint_of
from ..storage.walls import WALLS, Place
from ..targets import Member, find_display

_DISPLAYS = "displays"
_COLUMNS = "columns"
_ROWS = "rows"
_BEZEL_COMPENSATION = "bezel_compensation"
_UNDO = "undo"

# The displays of one wire are set up one at a time. That is no slower, because a wire carries one
# exchange at a time. But a request to lock a display then waits behind one queued request, and not
# behind one from each display.
_wire_locks: WeakValueDictionary[Endpoint, asyncio.Lock] = WeakValueDictionary()

# The displays are a field, because a target would lose their order. The first three fields are
# validated by `displays_in` and `size_of`, whose messages are translated.
_SCHEMA = vol.Schema(
    {
        vol.Required(_DISPLAYS): cv.ensure_list,
        vol.Optional(_COLUMNS): cv.match_all,
        vol.Optional(_ROWS): cv.match_all,
        vol.Optional(_BEZEL_COMPENSATION): cv.boolean,
        vol.Optional(_UNDO, default=False): cv.boolean,
    }
)

_validation_error = partial(ServiceValidationError, translation_domain=DOMAIN)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the action, for those who may control each display's lock."""
    hass.services.async_register(
        DOMAIN, "set_video_wall", _async_set_wall, _SCHEMA, SupportsResponse.OPTIONAL
    )


class TileEntity(SourceEntity):
    """A tile matrix setting, which is not read from the display until its entity is enabled."""

    async def async_added_to_hass(self) -> None:
        """Have the setting probed, to learn its range."""
        self.device.capabilities.offer(self.entity_description.sources, early=False)
        await super().async_added_to_hass()


@callback
def async_add_tile_entities[D: NecSourceEntityDescription](
    device: NecDevice,
    async_add_entities: AddConfigEntryEntitiesCallback,
    create: Callable[[NecDevice, D], TileEntity],
    descriptions: Collection[D],
) -> None:
    """Add all these entities if the display has a tile matrix, now or once that is known."""
    if device.family.may_tile:
        by_key = {description.key: description for description in descriptions}
        # Stand-in descriptions make every entity depend on one probe, of the tile matrix switch.
        async_add_supported(
            device,
            async_add_entities,
            lambda _, stand_in: create(device, by_key[stand_in.key]),
            [NecSourceEntityDescription(key=key, sources=TILE_MATRIX) for key in by_key],
        )


async def async_require_valid_position(device: NecDevice, position: int) -> None:
    """Refuse a position outside the wall that the display is set to now."""
    name, display = device.name, device.display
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


async def async_raise_if_wall_too_small(device: NecDevice, side: Source[int], length: int) -> None:
    """Raise a clearer error if a refused number of columns or rows is too few for the position."""
    other = ROWS if side is COLUMNS else COLUMNS
    with suppress(NecError):
        other_length, position = [
            (await writing.read(device.display, each)).value for each in (other, POSITION)
        ]
        if position > (last := length * other_length):
            raise failure("wall_too_small", device.name, position=str(position), last=str(last))


def displays_in(hass: HomeAssistant, given: list[Any]) -> list[Member]:
    """Return the displays, row by row. Each is given as its device or any of its entities."""

    def find(name: str) -> Member:
        if member := find_display(hass, name.strip().lower()):
            return member
        raise _validation_error(
            translation_key="wall_not_a_display", translation_placeholders={"given": name}
        )

    # An empty item is refused. Dropping it would shift the position of every display after it.
    members = [find(str(name)) for row in given for name in _row(row)]
    if not members:
        raise _validation_error(translation_key="no_displays")
    return members


def require_tileable(members: Iterable[Member]) -> None:
    """Refuse a display that is listed twice, or is known to have no tile matrix."""
    seen: dict[str, Member] = {}
    for member in members:
        if member.lock_id in seen:
            raise _validation_error(
                translation_key="wall_twice", translation_placeholders={"name": _label(member)}
            )
        seen[member.lock_id] = member
    if lacking := [_label(member) for member in seen.values() if lacks_tile_matrix(member)]:
        raise _validation_error(
            translation_key="wall_unsupported",
            translation_placeholders={"names": ", ".join(lacking)},
        )


def size_of(given: list[Any], columns: object, rows: object) -> tuple[int, int]:
    """Return the wall's columns and rows.

    A list for each row gives both numbers. With a flat list, one number is enough, because the
    other follows from the number of displays.
    """
    wide, high = (None if side is None else _side(side) for side in (columns, rows))
    if any(isinstance(row, list) for row in given):
        return _size_of_lists([len(_row(row)) for row in given], wide, high)
    if not (known := wide or high):
        raise _validation_error(translation_key="wall_needs_size")
    other = ceil(len(given) / known)
    wide, high = wide or _side(other), high or _side(other)
    if wide * high != len(given):
        raise _validation_error(
            translation_key="wall_count",
            translation_placeholders=_placeholders(
                columns=wide, rows=high, places=wide * high, count=len(given)
            ),
        )
    return wide, high


async def _async_set_wall(call: ServiceCall) -> ServiceResponse:
    hass, members = call.hass, displays_in(call.hass, call.data[_DISPLAYS])
    await async_require_control(hass, call.context, [member.lock_id for member in members])
    require_tileable(members)
    place = placing(members, _tiles(call, len(members)))
    return action_response(call, await async_run_on_each(hass, members, place, are_named=True))


def placing(members: Sequence[Member], tiles: Sequence[Tile | None]) -> Work:
    """Return the work that gives each display its tile, or takes it out of its wall for None."""
    tile_of = {member.entry.entry_id: tile for member, tile in zip(members, tiles, strict=True)}
    # The ID depends only on the displays, so a second try after a failure makes the same wall.
    wall_id = sha256(" ".join(sorted(tile_of)).encode()).hexdigest()[:16]

    async def place(device: NecDevice) -> Outcome:
        # A display can take 100 s to start. Wait for that before acquiring the wire's lock, so that
        # the other displays are not held up.
        if (outcome := await _async_try(_async_wait_until_on, device)).error:
            return outcome
        entry = device.config_entry
        async with _wire_locks.setdefault(endpoint_of(entry.data), asyncio.Lock()):
            # The entry may have been reloaded meanwhile, so its device is looked up again.
            work = partial(_async_try, partial(_async_place, wall_id, tile_of[entry.entry_id]))
            return await async_run_on_one(device.hass, entry, work)

    return place


def _tiles(call: ServiceCall, count: int) -> Sequence[Tile | None]:
    data = call.data
    if data[_UNDO]:
        return [None] * count
    columns, rows = size_of(data[_DISPLAYS], data.get(_COLUMNS), data.get(_ROWS))
    return [Tile(columns, rows, n + 1, data.get(_BEZEL_COMPENSATION)) for n in range(count)]


def _size_of_lists(lengths: list[int], wide: int | None, high: int | None) -> tuple[int, int]:
    if len(set(lengths)) > 1:
        raise _validation_error(
            translation_key="wall_ragged",
            translation_placeholders={"lengths": ", ".join(map(str, lengths))},
        )
    columns, rows = _side(lengths[0]), _side(len(lengths))
    if wide not in (None, columns) or high not in (None, rows):
        raise _validation_error(
            translation_key="wall_shape",
            translation_placeholders=_placeholders(columns=columns, rows=rows),
        )
    return columns, rows


def _side(given: object) -> int:
    # The action editor may send 2.0, and a template "2".
    text = str(given).strip().removesuffix(".0")
    if text not in map(str, range(1, LONGEST_SIDE + 1)):
        raise _validation_error(
            translation_key="wall_side", translation_placeholders=_placeholders(given=given)
        )
    return int(text)


def _row(row: object) -> list[object]:
    return row if isinstance(row, list) else [row]


def lacks_tile_matrix(member: Member) -> bool:
    """Return whether it is known that the display cannot be part of a wall."""
    entry = member.entry
    if not family_of(entry.data[CONF_MODEL]).may_tile:
        return True
    return entry.state is ConfigEntryState.LOADED and entry.runtime_data.display.lacks(TILING.key)


def _label(member: Member) -> str:
    # Two displays can have one name.
    return f"{member.name} ({member.lock_id})"


def _placeholders(**values: object) -> dict[str, str]:
    return {key: str(value) for key, value in values.items()}


async def _async_try(step: Callable[[NecDevice], Awaitable[None]], device: NecDevice) -> Outcome:
    try:
        await step(device)
    except NecError as error:
        return Outcome.failed(failure(reason_for(error), device.name))
    return Outcome(Result.DONE)


async def _async_wait_until_on(device: NecDevice) -> None:
    await device.display.wait_for_command()
    if device.display.asleep:
        raise AsleepError("The display is in standby")


async def _async_place(wall_id: str, tile: Tile | None, device: NecDevice) -> None:
    display, held = device.display, {}
    # All reads come first, so that the writes follow each other closely and the display is told
    # only once to save its settings.
    for setting in tiling.settings_for(tile):
        # Read at the priority of polls. A higher priority would hold up the polls, so a display
        # unlocked by hand would go unnoticed until the whole wall was set up.
        read = partial(setting.read, display, Priority.POLL)
        held[setting] = await writing.retry_while_busy(display, read)
        device.values.note(setting, held[setting])
    device.coordinator.async_update_listeners()
    family = device.family
    for setting, accepted in tiling.writes_for(tile, held, family):
        write = partial(settings.write_value, display, setting, *accepted)
        reading = await device.controls.async_write(setting, write, held[setting].value)
        if reading.value not in accepted:
            raise NotAppliedError("The display kept another value")
    place = tile and Place(wall_id, tile.columns, tile.rows, tile.position)
    device.hass.data[WALLS].async_set(device.config_entry.entry_id, place)
