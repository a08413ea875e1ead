"""Check a list of keys, and press each of them once."""

import asyncio
from collections.abc import Iterable
from contextlib import nullcontext, suppress
import re
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import LOGGER
from ..errors import failure
from ..protocol import AsleepError, BusyError, NecError, Parameter, Priority, remote_keys, writing
from ..protocol.remote_keys import KEYS, LONGEST_HOLD, Key, PowerKey
from ..security.menu import MenuWatch
from ..station import Station
from ..texts import tidy, translated

# The limits of Home Assistant's own form.
_MOST_REPEATS = 255
_LONGEST_DELAY = 60
# Lets a doubled reply drain, which could pass for the answer to the same key again.
_SHORTEST_DELAY = 0.25
_LONGEST_QUOTE = 40


class Timing(NamedTuple):
    """How often the list is pressed, and the seconds between two keys and on each."""

    repeats: int
    delay: float
    hold: float


class KeyPresses:
    """One list at a time, so that two callers' keys never mix."""

    def __init__(self, station: Station) -> None:
        """Send nothing yet."""
        self._station = station
        self._menu = MenuWatch(station.security, station.store, station.display.peer)
        self._turn = asyncio.Lock()
        self._changed: set[Parameter] = set()
        self._stopped = False

    def stop(self) -> None:
        """Press no further key."""
        self._stopped = True

    async def async_send(self, names: Iterable[str], timing: Timing) -> None:
        """Press the keys, or none of them if anything is wrong with the list."""
        keys = [self._key(name, position) for position, name in enumerate(names, 1)]
        self._check(keys, timing)
        station, losses = self._station, self._menu.losses
        stopped_by: HomeAssistantError | None = None
        try:
            async with self._turn:
                await self._async_press_all(keys * timing.repeats, timing)
        except HomeAssistantError as error:
            stopped_by = error
        finally:
            # In a task, so that it is also done for a script that is stopped midway.
            reading = station.config_entry.async_create_background_task(
                station.hass, self._async_read_back(losses), "after keys"
            )
        await asyncio.wait([reading])
        if stopped_by and self._menu.has_lost_lock_since(losses):
            cause = _in_words(station.hass, stopped_by)
            raise failure("keys_left_lock_unknown", self._title, cause=cause) from stopped_by
        if stopped_by:
            raise stopped_by

    async def async_set_power(self, *, on: bool) -> None:
        """Switch as the media player does."""
        if not on:
            await self._station.security.async_wait_for_requests()
            # In standby it may not tell its mode.
            await self._menu.async_read_back()
        await self._station.controls.async_set_power(on=on)

    @property
    def _title(self) -> str:
        return self._station.name

    def _key(self, name: str, position: int) -> Key | PowerKey:
        if (key := KEYS.get(re.sub("[ -]", "_", tidy(name).lower()))) is None:
            if re.fullmatch(r"[\W_]*(\d[\W_]*){2,}", name):
                raise failure("digits_together", self._title, position=str(position))
            # It may still hold a PIN.
            quote = "".join("*" if c.isnumeric() else c for c in name[:_LONGEST_QUOTE])
            raise failure(
                "unknown_key", self._title, position=str(position), key=quote, keys=", ".join(KEYS)
            )
        if _works_menu(key):
            self._station.security.access.require_may_work_menu()
        return key

    def _check(self, keys: list[Key | PowerKey], timing: Timing) -> None:
        for field, value, most in (
            ("num_repeats", timing.repeats, _MOST_REPEATS),
            ("delay_secs", timing.delay, _LONGEST_DELAY),
            ("hold_secs", timing.hold, LONGEST_HOLD),
        ):
            if not 0 <= value <= most:
                raise failure("invalid_key_timing", self._title, field=field, most=str(most))
        if timing.hold and any(isinstance(key, PowerKey) for key in keys):
            raise failure("power_key_held", self._title)

    async def _async_press_all(self, keys: list[Key | PowerKey], timing: Timing) -> None:
        for done, key in enumerate(keys):
            if done:
                await asyncio.sleep(max(timing.delay, _SHORTEST_DELAY))
            progress = {"position": str(done + 1), "total": str(len(keys))}
            if isinstance(key, PowerKey):
                await self._async_switch(key, progress)
            else:
                is_known_awake = bool(done) and isinstance(keys[done - 1], Key)
                await self._async_get_ready(progress, is_known_awake=is_known_awake)
                await self._async_press(key, timing.hold, progress)

    async def _async_switch(self, key: PowerKey, progress: dict[str, str]) -> None:
        display = self._station.display
        on = key is PowerKey.POWER_ON
        try:
            if key is PowerKey.POWER:
                await display.wait_for_command()
                await display.read_power()
                on = display.asleep
            await self.async_set_power(on=on)
        except (NecError, HomeAssistantError) as error:
            raise failure("key_unconfirmed", self._title, **progress) from error

    async def _async_get_ready(self, progress: dict[str, str], *, is_known_awake: bool) -> None:
        """Sit out every wait: a display that sleeps or starts would waste the one frame."""
        display = self._station.display
        try:
            await self._station.security.async_wait_for_requests()
            await display.wait_for_command()
            if display.asleep or not is_known_awake:
                await writing.patiently(display, display.require_awake)
        except AsleepError as error:
            raise failure("key_asleep", self._title, **progress) from error
        except NecError as error:
            raise failure("key_not_sent", self._title, **progress) from error
        if self._stopped:
            raise failure("key_not_sent", self._title, **progress)

    async def _async_press(self, key: Key, hold: float, progress: dict[str, str]) -> None:
        self._changed.update(key.changes)
        try:
            async with self._menu.pressing() if key.works_menu else nullcontext():
                await self._station.display.request_once(remote_keys.press(key, hold))
                await asyncio.sleep(hold)
        except BusyError as error:
            raise failure("key_refused", self._title, **progress) from error
        except NecError as error:
            raise failure("key_unconfirmed", self._title, **progress) from error

    async def _async_read_back(self, losses: int) -> None:
        """Read what the keys may have changed, of the things that are shown."""
        readings = self._station.readings
        changed, self._changed = self._changed, set()
        await self._menu.async_read_back()
        if self._menu.has_lost_lock_since(losses):
            LOGGER.warning("After menu keys the lock of %s is unknown. Lock it again", self._title)
        with suppress(NecError):
            for source in sorted(changed, key=lambda source: source.key):
                if readings.value(source) is not None:
                    await readings.async_refresh(source, Priority.POLL)
        self._station.coordinator.async_update_listeners()


def _in_words(hass: HomeAssistant, error: HomeAssistantError) -> str:
    message = translated(hass, hass.config.language, f"exceptions.{error.translation_key}.message")
    return message.format_map(error.translation_placeholders or {})


def _works_menu(key: Key | PowerKey) -> bool:
    return isinstance(key, Key) and key.works_menu
