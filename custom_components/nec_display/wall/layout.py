"""Read a wall's size and its displays from what an owner gave, or say what is wrong."""

from collections.abc import Iterable
from functools import partial
from math import ceil
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..group.members import Member, displays_in
from ..protocol.families import family_of
from ..protocol.families.catalog import LONGEST_SIDE, TILING

_refusal = partial(ServiceValidationError, translation_domain=DOMAIN)


def members_in(hass: HomeAssistant, given: list[Any]) -> list[Member]:
    """Return the displays in reading order. Any entity of one names it, as does its device."""
    registry, known = er.async_get(hass), displays_in(hass, {})
    by_entry = {member.entry.entry_id: member for member in known}
    by_device = {member.lock.device_id: member for member in known if member.lock}

    def find(name: str) -> Member:
        entity = registry.async_get(tidy := name.strip().lower())
        if member := by_entry.get(str(entity.config_entry_id)) if entity else by_device.get(tidy):
            return member
        raise _refusal(
            translation_key="wall_not_a_display", translation_placeholders={"given": name}
        )

    # An empty place stays in the list, to be refused: dropping it would shift all that follow.
    members = [find(str(name)) for row in given for name in _row(row)]
    if not members:
        raise _refusal(translation_key="no_displays")
    return members


def require_fit(members: Iterable[Member]) -> None:
    """Refuse a display that is there twice, or is known to have no tile matrix."""
    seen: dict[str, Member] = {}
    for member in members:
        if member.lock_id in seen:
            raise _refusal(
                translation_key="wall_twice", translation_placeholders={"name": _label(member)}
            )
        seen[member.lock_id] = member
    if lacking := [_label(member) for member in seen.values() if _lacks_tile_matrix(member)]:
        raise _refusal(
            translation_key="wall_unsupported",
            translation_placeholders={"names": ", ".join(lacking)},
        )


def size_of(given: list[Any], columns: object, rows: object) -> tuple[int, int]:
    """Return columns and rows. One list for each row tells both, and one side tells the other."""
    wide, high = (None if side is None else _side(side) for side in (columns, rows))
    if any(isinstance(row, list) for row in given):
        return _size_of_lists([len(_row(row)) for row in given], wide, high)
    if not (known := wide or high):
        raise _refusal(translation_key="wall_needs_size")
    other = ceil(len(given) / known)
    wide, high = wide or _side(other), high or _side(other)
    if wide * high != len(given):
        raise _refusal(
            translation_key="wall_count",
            translation_placeholders=_texts(
                columns=wide, rows=high, places=wide * high, count=len(given)
            ),
        )
    return wide, high


def _size_of_lists(lengths: list[int], wide: int | None, high: int | None) -> tuple[int, int]:
    if len(set(lengths)) > 1:
        raise _refusal(
            translation_key="wall_ragged",
            translation_placeholders={"lengths": ", ".join(map(str, lengths))},
        )
    columns, rows = _side(lengths[0]), _side(len(lengths))
    if wide not in (None, columns) or high not in (None, rows):
        raise _refusal(
            translation_key="wall_shape",
            translation_placeholders=_texts(columns=columns, rows=rows),
        )
    return columns, rows


def _side(given: object) -> int:
    # The action editor may send 2.0, and a template "2".
    text = str(given).strip().removesuffix(".0")
    if text not in map(str, range(1, LONGEST_SIDE + 1)):
        raise _refusal(translation_key="wall_side", translation_placeholders=_texts(given=given))
    return int(text)


def _row(row: object) -> list[object]:
    return row if isinstance(row, list) else [row]


def _lacks_tile_matrix(member: Member) -> bool:
    entry = member.entry
    if not family_of(entry.data[CONF_MODEL]).may_tile:
        return True
    return entry.state is ConfigEntryState.LOADED and entry.runtime_data.display.lacks(TILING.key)


def _label(member: Member) -> str:
    # Two displays can have one name.
    return f"{member.name} ({member.lock_id})"


def _texts(**values: object) -> dict[str, str]:
    return {key: str(value) for key, value in values.items()}
