"""Power, input and sound."""

from collections.abc import Collection
from typing import Any

from homeassistant.components.media_player import (
    MediaPlayerDeviceClass,
    MediaPlayerEntity,
    MediaPlayerEntityDescription,
    MediaPlayerEntityFeature,
    MediaPlayerState,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import PLAYER_KEY
from .coordinator import NecConfigEntry
from .entity import NecEntity
from .errors import failure
from .polling.readings import Every
from .protocol import Source, inputs
from .protocol.families.catalog import MUTE, MUTED, VOLUME
from .protocol.sources import INPUT_SOURCES, INPUTS
from .voice import async_keep_former_names

PARALLEL_UPDATES = 0

# Assist gives "turn off" to the entity that owns the name, and to a lock that means unlock.
PLAYER = MediaPlayerEntityDescription(
    key=PLAYER_KEY, name=None, device_class=MediaPlayerDeviceClass.TV
)

_VOLUME_STEP = 0.05
_POLLED: dict[tuple[Source[Any], ...], Every] = {
    INPUT_SOURCES: Every.POLL,
    (VOLUME,): Every.MINUTE,
    (MUTE,): Every.MINUTE,
    (INPUTS,): Every.HOUR,
}
_FEATURES = {
    INPUT_SOURCES: MediaPlayerEntityFeature.SELECT_SOURCE,
    (VOLUME,): MediaPlayerEntityFeature.VOLUME_SET | MediaPlayerEntityFeature.VOLUME_STEP,
    (MUTE,): MediaPlayerEntityFeature.VOLUME_MUTE,
}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the media player. Every display has one, so a sleeping one can be woken."""
    for sources in _POLLED:
        entry.runtime_data.learner.offer(sources)
    async_keep_former_names(hass, entry)
    async_add_entities([DisplayPlayer(entry.runtime_data, PLAYER)])


class DisplayPlayer(NecEntity, MediaPlayerEntity):
    """The display as a TV."""

    async def async_added_to_hass(self) -> None:
        """Ask for its values to be polled."""
        await super().async_added_to_hass()
        for sources, every in _POLLED.items():
            self.async_on_remove(self.coordinator.readings.want(sources, every))

    @property
    def suggested_object_id(self) -> str:
        """End the entity ID in "screen", in every language."""
        return "Screen"

    @property
    def shown_sources(self) -> Collection[Source[Any]]:
        """Return the input and the sound."""
        return (inputs.source_of(self.coordinator.display), VOLUME, MUTE)

    @property
    def supported_features(self) -> MediaPlayerEntityFeature:
        """Return all but what the display is known to lack."""
        features = MediaPlayerEntityFeature.TURN_ON | MediaPlayerEntityFeature.TURN_OFF
        for sources, feature in _FEATURES.items():
            if not all(self.coordinator.display.lacks(source.key) for source in sources):
                features |= feature
        return features

    @property
    def state(self) -> MediaPlayerState | None:
        """Return off for every kind of standby."""
        display = self.coordinator.display
        if display.power is None:
            return None
        return MediaPlayerState.OFF if display.asleep else MediaPlayerState.ON

    @property
    def source(self) -> str | None:
        """Return the input that is showing."""
        known = self._inputs
        return known.name_of(known.showing) if known.showing else None

    @property
    def source_list(self) -> list[str]:
        """Return the display's own list, or else that of its family."""
        return self._inputs.names

    @property
    def volume_level(self) -> float | None:
        """Return the volume, from 0 to 1."""
        volume = self.coordinator.readings.value(VOLUME)
        return None if volume is None else min(volume / self._loudest, 1)

    @property
    def is_volume_muted(self) -> bool | None:
        """Return whether the sound is muted."""
        mute = self.coordinator.readings.value(MUTE)
        return None if mute is None else mute in MUTED.on

    async def async_turn_on(self) -> None:
        """Turn the display on."""
        await self.coordinator.controls.async_set_power(on=True)

    async def async_turn_off(self) -> None:
        """Put the display in standby, after any lock that is under way."""
        await self.coordinator.security.async_wait_for_requests()
        await self.coordinator.controls.async_set_power(on=False)

    async def async_select_source(self, source: str) -> None:
        """Choose an input."""
        if not (codes := self._inputs.codes_of(source)):
            raise failure(
                "unknown_source",
                self.coordinator.config_entry.title,
                source=source,
                sources=", ".join(self.source_list),
            )
        await self.coordinator.controls.async_set_input(*codes)

    async def async_set_volume_level(self, volume: float) -> None:
        """Set the volume."""
        await self.coordinator.controls.async_set_volume(round(volume * self._loudest))

    async def async_volume_up(self) -> None:
        """Raise the volume by a step."""
        await self.coordinator.controls.async_step_volume(self._step)

    async def async_volume_down(self) -> None:
        """Lower the volume by a step."""
        await self.coordinator.controls.async_step_volume(-self._step)

    async def async_mute_volume(self, mute: bool) -> None:
        """Mute or unmute."""
        await self.coordinator.controls.async_set_value(MUTE, *(MUTED.on if mute else MUTED.off))

    @property
    def _inputs(self) -> inputs.Inputs:
        coordinator = self.coordinator
        showing = coordinator.readings.value(inputs.source_of(coordinator.display))
        return inputs.Inputs(coordinator.display, coordinator.store.record.inputs, showing)

    @property
    def _loudest(self) -> int:
        return self.coordinator.readings.top_of(VOLUME)

    @property
    def _step(self) -> int:
        return max(1, round(_VOLUME_STEP * self._loudest))
