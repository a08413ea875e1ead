"""`nec_display.set_video_wall`, which makes a video wall or undoes it."""

from collections.abc import Sequence
from functools import partial

import voluptuous as vol

from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv

from ..const import DOMAIN
from ..group.many import async_gather, async_permitted
from ..protocol.tiling import Tile
from ..wall import layout
from ..wall.making import WallMaker
from .targets import answer

_DISPLAYS = "displays"
_COLUMNS = "columns"
_ROWS = "rows"
_BEZEL_COMPENSATION = "bezel_compensation"
_UNDO = "undo"

# A target would lose the order. The layout checks the first three, with translated messages.
_SCHEMA = vol.Schema(
    {
        vol.Required(_DISPLAYS): cv.ensure_list,
        vol.Optional(_COLUMNS): cv.match_all,
        vol.Optional(_ROWS): cv.match_all,
        vol.Optional(_BEZEL_COMPENSATION): cv.boolean,
        vol.Optional(_UNDO, default=False): cv.boolean,
    }
)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the action, for those who may control each display's lock."""
    handler = partial(_async_set, WallMaker())
    hass.services.async_register(
        DOMAIN, "set_video_wall", handler, _SCHEMA, SupportsResponse.OPTIONAL
    )


async def _async_set(maker: WallMaker, call: ServiceCall) -> ServiceResponse:
    members = layout.members_in(call.hass, call.data[_DISPLAYS])
    await async_permitted(call.hass, call.context, [member.lock_id for member in members])
    layout.require_fit(members)
    jobs = (
        (member.lock_id, partial(maker.async_place, call.hass, member.entry, tile))
        for member, tile in zip(members, _tiles(call, len(members)), strict=True)
    )
    return answer(call, await async_gather(call.hass, jobs))


def _tiles(call: ServiceCall, count: int) -> Sequence[Tile | None]:
    data = call.data
    if data[_UNDO]:
        return [None] * count
    columns, rows = layout.size_of(data[_DISPLAYS], data.get(_COLUMNS), data.get(_ROWS))
    return [Tile(columns, rows, n + 1, data.get(_BEZEL_COMPENSATION)) for n in range(count)]
