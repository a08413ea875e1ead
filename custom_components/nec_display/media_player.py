"""Power, input and sound."""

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
from .protocol import Parameter
from .protocol.sources import INPUT, INPUTS
from .readings import Every
from .voice import async_keep_former_names

PARALLEL_UPDATES = 0

# Assist gives "turn off" to the entity that owns the name, and to a lock that means unlock.
PLAYER = MediaPlayerEntityDescription(
    key=PLAYER_KEY, name=None, device_class=MediaPlayerDeviceClass.TV
)

VOLUME = Parameter(0x0062)
MUTE = Parameter(0x008D)
_MUTED, _UNMUTED = 1, 2

_POLLED = {INPUT: Every.POLL, VOLUME: Every.MINUTE, MUTE: Every.MINUTE, INPUTS: Every.HOUR}
_FEATURES = {
    INPUT: MediaPlayerEntityFeature.SELECT_SOURCE,
    VOLUME: MediaPlayerEntityFeature.VOLUME_SET | MediaPlayerEntityFeature.VOLUME_STEP,
    MUTE: MediaPlayerEntityFeature.VOLUME_MUTE,
}
_INPUT_NAMES = {
    0x11: "HDMI 1",
    0x12: "HDMI 2",
    0x82: "HDMI 3",
    0x83: "HDMI 4",
    0x0F: "DisplayPort 1",
    0x10: "DisplayPort 2",
    0x80: "DisplayPort 3",
    0x89: "USB-C",
    0x03: "DVI",
    0x01: "VGA",
    0x0D: "Option",
    0x87: "Media player",
    0x88: "Compute module",
}


def _input_name(code: int) -> str:
    return _INPUT_NAMES.get(code, f"Input {code:02X}")


_INPUT_CODES = {_input_name(code): code for code in range(1, 0x100)}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: NecConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the media player. Every display has one, so a sleeping one can be woken."""
    for source in _POLLED:
        entry.runtime_data.learner.offer((source,))
    async_keep_former_names(hass, entry)
    async_add_entities([DisplayPlayer(entry.runtime_data, PLAYER)])


class DisplayPlayer(NecEntity, MediaPlayerEntity):
    """The display as a TV."""

    _attr_volume_step = 0.05

    async def async_added_to_hass(self) -> None:
        """Ask for its values to be polled."""
        await super().async_added_to_hass()
        for source, every in _POLLED.items():
            self.async_on_remove(self.coordinator.readings.want((source,), every))

    @property
    def suggested_object_id(self) -> str:
        """End the entity ID in "screen", in every language."""
        return "Screen"

    @property
    def supported_features(self) -> MediaPlayerEntityFeature:
        """Return all but what the display is known to lack."""
        features = MediaPlayerEntityFeature.TURN_ON | MediaPlayerEntityFeature.TURN_OFF
        for source, feature in _FEATURES.items():
            if not self.coordinator.display.lacks(source.key):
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
        code = self.coordinator.readings.value(INPUT)
        return _input_name(code) if code else None

    @property
    def source_list(self) -> list[str]:
        """Return the display's own list, or else the known inputs within its range."""
        top = self.coordinator.display.support.get(INPUT.key) or 0xFF
        listed = self.coordinator.store.record.inputs
        codes = listed or [code for code in _INPUT_NAMES if code <= top]
        names = [_input_name(code) for code in codes]
        return names if self.source in (None, *names) else [*names, str(self.source)]

    @property
    def volume_level(self) -> float | None:
        """Return the volume, from 0 to 1."""
        volume = self.coordinator.readings.value(VOLUME)
        return None if volume is None else min(volume / self._loudest, 1)

    @property
    def is_volume_muted(self) -> bool | None:
        """Return whether the sound is muted."""
        mute = self.coordinator.readings.value(MUTE)
        return None if mute is None else mute == _MUTED

    async def async_turn_on(self) -> None:
        """Turn the display on."""
        await self.coordinator.controls.async_set_power(on=True)

    async def async_turn_off(self) -> None:
        """Put the display in standby, after any lock that is under way."""
        await self.coordinator.security.async_wait_for_requests()
        await self.coordinator.controls.async_set_power(on=False)

    async def async_select_source(self, source: str) -> None:
        """Choose an input."""
        code = _INPUT_CODES.get(source)
        listed = self.coordinator.store.record.inputs
        if code is None or (listed and source not in self.source_list):
            raise failure(
                "unknown_source",
                self.coordinator.config_entry.title,
                source=source,
                sources=", ".join(self.source_list),
            )
        await self.coordinator.controls.async_set_input(code)

    async def async_set_volume_level(self, volume: float) -> None:
        """Set the volume."""
        level = round(volume * self._loudest)
        await self.coordinator.controls.async_set_parameter(VOLUME, level)

    async def async_mute_volume(self, mute: bool) -> None:
        """Mute or unmute. Unmuted may read back as 0."""
        values = (_MUTED,) if mute else (_UNMUTED, 0)
        await self.coordinator.controls.async_set_parameter(MUTE, *values)

    @property
    def _loudest(self) -> int:
        return self.coordinator.display.support.get(VOLUME.key) or 100
