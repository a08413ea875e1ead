"""Keep a sentence trigger attached for the displays' present names."""

import asyncio
from collections.abc import Mapping
import logging
from typing import Any

from homeassistant.components.homeassistant.exposed_entities import (
    async_listen_entity_updates,
    async_should_expose,
)
from homeassistant.const import CONF_COMMAND, CONF_PLATFORM, EVENT_STATE_CHANGED, Platform
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    intent,
)
from homeassistant.helpers.script import ScriptRunResult
from homeassistant.helpers.trigger import async_initialize_triggers

from ..const import DOMAIN, LOGGER
from .directory import ASSIST, Directory, Display, async_read_displays, unhurried
from .grammar import Parser, Reading, Taken, sentences_for
from .handler import Answer, Speaker, async_handle_request
from .language import POWER_ASKS
from .languages import language_for

# Seconds between renewals. It grows with their cost, so a large start stays linear.
_REST, _REST_PER_DISPLAY = 0.2, 0.01
# Several languages open and close these with the words for a lock.
_LOCKABLE = (Platform.LOCK, Platform.COVER, Platform.VALVE)


class SentenceTrigger:
    """One trigger for all displays, so that a sentence is acted on once."""

    def __init__(self, hass: HomeAssistant, parser: Parser) -> None:
        """Attach nothing yet."""
        self._hass = hass
        self._parser = parser
        self._outdated = asyncio.Event()
        self._directory = Directory(())
        self._sentences: list[str] = []
        self._detach: CALLBACK_TYPE | None = None

    async def async_run(self) -> None:
        """Follow names, places and exposure for as long as Home Assistant runs."""
        bus = self._hass.bus
        bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_change)
        bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_change)
        bus.async_listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._on_change)
        bus.async_listen(fr.EVENT_FLOOR_REGISTRY_UPDATED, self._on_change)
        bus.async_listen(EVENT_STATE_CHANGED, self._on_change, _came_or_went)
        async_listen_entity_updates(self._hass, ASSIST, self._on_change)
        while True:
            self._outdated.clear()
            await self._async_renew()
            await asyncio.sleep(_REST + _REST_PER_DISPLAY * len(self._directory.displays))
            await self._outdated.wait()

    @callback
    def _on_change(self, _event: Event[Any] | None = None) -> None:
        self._outdated.set()

    async def _async_renew(self) -> None:
        hass = self._hass
        displays = await async_read_displays(hass, ASSIST)
        taken = await _async_read_taken(hass, displays)
        directory = await hass.async_add_executor_job(Directory, displays)
        sentences = await hass.async_add_executor_job(sentences_for, directory, taken, self._parser)
        self._directory = directory
        if sentences == self._sentences:
            return
        # The new one comes first: with none, a power word could reach a lock.
        detach_old, self._detach, self._sentences = self._detach, None, sentences
        if sentences:
            config = {CONF_PLATFORM: ASSIST, CONF_COMMAND: sentences}
            self._detach = await async_initialize_triggers(
                hass, [config], self._async_reply, DOMAIN, "displays", _log
            )
        if detach_old:
            detach_old()

    async def _async_reply(
        self, variables: Mapping[str, Any], _context: Context | None = None
    ) -> ScriptRunResult:
        trigger = variables["trigger"]
        heard = trigger["user_input"]
        language = language_for(heard["language"])
        answer = Answer("not_understood")
        if reading := self._parser.read(trigger["sentence"], self._directory, language):
            language = language_for(heard["language"], reading.language)
            context = Context(**heard["context"])
            speaker = Speaker(ASSIST, context, trigger["device_id"], trigger["satellite_id"])
            answer = await self._async_answer(reading, speaker)
        return ScriptRunResult(answer.spoken_in(language), None, {})

    async def _async_answer(self, reading: Reading, speaker: Speaker) -> Answer:
        named = self._directory.find(reading.name, reading.place)
        # Whoever says "turn on the lock" must not hear "switched on" and think it locked.
        if reading.ask in POWER_ASKS:
            for display in named:
                if display.is_only_the_locks(reading.name):
                    return Answer("say_lock", display.title)
        return await async_handle_request(self._hass, reading.ask, named, speaker)


def _log(level: int, message: str, **kwargs: Any) -> None:
    # Home Assistant announces every renewal at INFO.
    LOGGER.log(level if level > logging.INFO else logging.DEBUG, message, **kwargs)


@callback
def _came_or_went(change: EventStateChangedData) -> bool:
    return change["old_state"] is None or change["new_state"] is None


async def _async_read_taken(hass: HomeAssistant, displays: list[Display]) -> Taken:
    ours = {entity_id for d in displays for entity_id in (d.lock_id, d.player_id)}
    registry = er.async_get(hass)
    by_lockable: list[str] = []
    by_any: list[str] = []
    async for state in unhurried(hass.states.async_all() if displays else ()):
        if state.entity_id in ours or not async_should_expose(hass, ASSIST, state.entity_id):
            continue
        entity = registry.async_get(state.entity_id)
        names = intent.async_get_entity_aliases(hass, entity, state=state)
        by_any += names
        if state.domain in _LOCKABLE:
            by_lockable += names
    return Taken(by_lockable, by_any)
