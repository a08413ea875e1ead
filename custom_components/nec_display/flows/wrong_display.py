"""The repair for displays that answer in place of others."""

import asyncio
from contextlib import suppress
from typing import Any, NamedTuple

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.const import CONF_PIN
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util

from .. import policy
from ..const import CONF_UNLOCKED_MODE
from ..policy import DesiredState, Goal, Keys, Request, SavedObservation
from ..protocol import families
from ..storage.entry import (
    IDENTITY_KEYS,
    PIN_KEYS,
    PLACE_KEYS,
    NecConfigEntry,
    display_entries,
    given,
    identity_of,
    inherited,
    options_of,
    place_of,
    without,
)
from ..storage.issues import Issue, async_set_issue, entries_with
from ..storage.record import Record
from ..storage.registry import name_of, registry_entry_of
from ..storage.store import RecordStore
from ..texts import escape_markdown
from . import FormError, forms
from .probe import Found, async_probe
from .recognise import async_entry_of, async_is_at, async_note_namesakes

CONF_NAMES_STAY = "names_stay"


class WrongDisplayFlow(RepairsFlow):
    """Follows known displays to their new places, and adopts the new ones that are chosen."""

    # Known displays at other entries' places, and displays that have no entry.
    _moved: list[Sighting]
    _new: list[Sighting]

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask who answers where. No PIN is sent."""
        sightings = await _async_look(self.hass, entries_with(self.hass, Issue.WRONG_DISPLAY))
        self._moved = [each for each in sightings if each.owner]
        self._new = [each for each in sightings if not each.owner]
        if not sightings:
            return self.async_abort(reason="nothing_to_do")
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> Any:
        """Show what was found, and put it right."""
        if user_input is None:
            return self._show({}, None)
        present = {entry.entry_id for entry in display_entries(self.hass)}
        involved = (e for each in self._moved + self._new for e in (each.entry, each.owner) if e)
        if any(entry.entry_id not in present for entry in involved):
            return await self.async_step_init()
        try:
            adopted, followed = self._plan(user_input)
            await self._async_check_pin(adopted, user_input)
        except FormError as error:
            return self._show(user_input, error)
        # Closing the dialog must not leave entries unloaded.
        await asyncio.shield(self.hass.async_create_task(self._async_apply(adopted, followed)))
        if entries_with(self.hass, Issue.WRONG_DISPLAY):
            return self.async_abort(reason="some_left")
        return self.async_create_entry(data={})

    def _plan(self, entered: dict[str, Any]) -> tuple[list[Sighting], list[Sighting]]:
        """Return the displays that take over an entry, and those that take theirs along."""
        chosen = set(entered.get(forms.CONF_DISPLAYS, ()))
        new = [each for each in self._new if each.entry.entry_id in chosen]
        if not (new or self._moved):
            raise FormError("nothing_picked", forms.CONF_DISPLAYS)
        owners = {each.owner.entry_id for each in self._moved if each.owner}
        if not entered.get(CONF_NAMES_STAY):
            # An entry that follows its own display cannot also take a new one.
            return [each for each in new if each.entry.entry_id not in owners], self._moved
        if not owners <= {each.entry.entry_id for each in new + self._moved}:
            raise FormError("left_without_display", CONF_NAMES_STAY)
        return new + self._moved, []

    async def _async_check_pin(self, adopted: list[Sighting], entered: dict[str, Any]) -> None:
        pin = forms.read_pin(entered)
        for sighting in (each for each in adopted if not each.owner):
            found = sighting.found
            try:
                async with async_probe(self.hass, found.place, found.identity) as probe:
                    await probe.async_check_pin(pin)
            except FormError as error:
                # Unlike a description, a field's error is shown as plain text.
                error.placeholders["display"] = self._describe(sighting)
                raise
            found.pin = pin

    async def _async_apply(self, adopted: list[Sighting], followed: list[Sighting]) -> None:
        entries, changed = self.hass.config_entries, [each.entry for each in adopted]
        try:
            await async_adopt(self.hass, adopted)
            for owner, place in ((each.owner, each.found.place) for each in followed if each.owner):
                entries.async_update_entry(owner, data=place | without(owner.data, PLACE_KEYS))
                async_set_issue(self.hass, owner, Issue.WRONG_DISPLAY, present=False)
                changed.append(owner)
        finally:
            for entry in changed:
                entries.async_schedule_reload(entry.entry_id)

    def _show(self, entered: dict[str, Any], error: FormError | None) -> Any:
        fields: VolDictType = {}
        if self._new:
            labels = {each.entry.entry_id: self._describe(each) for each in self._new}
            fields |= forms.choice_of_displays(labels) | forms.PIN
        if self._moved:
            fields[vol.Optional(CONF_NAMES_STAY)] = BooleanSelector()
        lines = (f"- {escape_markdown(self._describe(each))}" for each in self._moved + self._new)
        return self.async_show_form(
            step_id="confirm",
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(fields), without(entered, (CONF_PIN,))
            ),
            errors={error.field: error.key} if error else None,
            description_placeholders={"found": "\n".join(lines)}
            | (error.placeholders if error else {}),
        )

    def _describe(self, sighting: Sighting) -> str:
        entry, found, owner = sighting
        return f"{name_of(self.hass, entry)}: {name_of(self.hass, owner) if owner else found.title}"


async def _async_look(hass: HomeAssistant, entries: list[NecConfigEntry]) -> list[Sighting]:
    """Look at these places, and at those that the displays there have come from."""
    sightings: list[Sighting] = []
    seen = {entry.entry_id for entry in entries}
    while entries:
        latest = list(filter(None, await asyncio.gather(*(_async_see(hass, e) for e in entries))))
        sightings += latest
        owners = {each.owner.entry_id: each.owner for each in latest if each.owner}
        entries = [owner for entry_id, owner in owners.items() if entry_id not in seen]
        seen |= owners.keys()
    return sightings


async def _async_see(hass: HomeAssistant, entry: NecConfigEntry) -> Sighting | None:
    """Return the display at the entry's place, unless it is where its own entry expects it."""
    with suppress(FormError):
        async with async_probe(hass, place_of(entry.data), with_mac=True) as probe:
            found = probe.found
        if not identity_of(entry.data).matches(found.identity):
            owner = await async_entry_of(hass, found)
            if not (owner and await async_is_at(hass, owner, found)):
                return Sighting(entry, found, owner)
    return None


class Sighting(NamedTuple):
    """The display that answers at an entry's place, and the entry that it has, if any."""

    entry: NecConfigEntry
    found: Found
    owner: NecConfigEntry | None


async def async_adopt(hass: HomeAssistant, sightings: list[Sighting]) -> None:
    """Give each entry the display at its place. The caller sets them up again.

    A display that comes from another entry brings its PIN and its saved keys along, and
    that entry must be among these.
    """
    records: dict[str, Record] = {}
    stores = [RecordStore(hass, sighting.entry) for sighting in sightings]
    for (entry, _, _), store in zip(sightings, stores, strict=True):
        await hass.config_entries.async_unload(entry.entry_id)
        await store.async_load()
        records[entry.entry_id] = store.record
    for (entry, found, owner), store in zip(sightings, stores, strict=True):
        own_record = records[owner.entry_id] if owner else Record()
        store.record = _record(entry, store.record, found, own_record)
        await store.async_save()
        await store.async_close()

    were = {entry.entry_id: entry.data for entry, _, _ in sightings}
    for entry, found, owner in sightings:
        if owner:
            keys = (*IDENTITY_KEYS, *PIN_KEYS)
            brought = {key: value for key, value in were[owner.entry_id].items() if key in keys}
            data = without(entry.data, keys) | brought
        else:
            async_note_namesakes(hass, found)
            data = without(entry.data, IDENTITY_KEYS) | found.data
            data = given(data, found.pin) if found.pin else inherited(data)
        hass.config_entries.async_update_entry(entry, data=data, options=_options(entry, found))
        # Or the old display's MAC would lead to this device when it turns up elsewhere.
        for device in filter(None, [registry_entry_of(hass, entry)]):
            dr.async_get(hass).async_update_device(device.id, new_connections=set())


def _options(entry: NecConfigEntry, found: Found) -> dict[str, Any]:
    """Keep all but the one option with which a two-mode display could never count as locked."""
    options = dict(entry.options)
    if families.family_of(found.identity.model).modes == 2 and CONF_UNLOCKED_MODE in options:
        options[CONF_UNLOCKED_MODE] = "off"
    return options


def _record(entry: NecConfigEntry, old: Record, found: Found, own: Record) -> Record:
    """Keep what is wanted of the place, and nothing that was known of the old display."""
    options = options_of(entry.options)
    desired, _ = policy.after_restore(old.desired, SavedObservation(), options)
    if options.keep_locked and old.memory.locked_by_us and not old.desired.latest:
        desired = DesiredState(adding=Request(Goal.LOCK, dt_util.utcnow(), deferred=True))
    return Record(
        support=found.record.support,
        memory=SavedObservation(keys=Keys.SAVED if own.keys_before else Keys.UNTOUCHED),
        keys_before=own.keys_before,
        desired=desired,
        throttle=old.throttle,
        own_keys=own.own_keys,
        hours=old.hours._replace(assumed=False, left_on_for=None),
        preset_due=True,
        revision=old.revision,
    )
