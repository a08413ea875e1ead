"""Press the keys of a display's remote control."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, nullcontext, suppress
import re
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import LOGGER
from ..device import NecDevice
from ..errors import failure
from ..policy import events
from ..protocol import AsleepError, BusyError, NecError, Parameter, Priority, remote_keys, writing
from ..protocol.remote_keys import KEYS, LONGEST_HOLD, Key, PowerKey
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

    def __init__(self, device: NecDevice) -> None:
        """Send nothing yet."""
        self._device = device
        self._menu = MenuWatch(device)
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
        device, losses = self._device, self._menu.losses
        stopped_by: HomeAssistantError | None = None
        try:
            async with self._turn:
                await self._async_press_all(keys * timing.repeats, timing)
        except HomeAssistantError as error:
            stopped_by = error
        finally:
            # In a task, so that it is also done for a script that is stopped midway.
            reading = device.config_entry.async_create_background_task(
                device.hass, self._async_read_back(losses), "after keys"
            )
        await asyncio.wait([reading])
        if stopped_by and self._menu.has_lost_lock_since(losses):
            cause = _in_words(device.hass, stopped_by)
            raise failure("keys_left_lock_unknown", self._title, cause=cause) from stopped_by
        if stopped_by:
            raise stopped_by

    async def async_set_power(self, *, on: bool) -> None:
        """Switch as the media player does."""
        if not on:
            await self._device.security.async_wait_for_requests()
            # In standby it may not tell its mode.
            await self._menu.async_read_back()
        await self._device.controls.async_set_power(on=on)

    @property
    def _title(self) -> str:
        return self._device.name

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
            self._device.security.access.require_may_work_menu()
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
        display = self._device.display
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
        display = self._device.display
        try:
            await self._device.security.async_wait_for_requests()
            await display.wait_for_command()
            if display.asleep or not is_known_awake:
                await writing.retry_while_busy(display, display.require_awake)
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
                await self._device.display.request_once(remote_keys.press(key, hold))
                await asyncio.sleep(hold)
        except BusyError as error:
            raise failure("key_refused", self._title, **progress) from error
        except NecError as error:
            raise failure("key_unconfirmed", self._title, **progress) from error

    async def _async_read_back(self, losses: int) -> None:
        """Read what the keys may have changed, of the things that are shown."""
        values = self._device.values
        changed, self._changed = self._changed, set()
        await self._menu.async_read_back()
        if self._menu.has_lost_lock_since(losses):
            LOGGER.warning("After menu keys the lock of %s is unknown. Lock it again", self._title)
        with suppress(NecError):
            for source in sorted(changed, key=lambda source: source.key):
                if values.value(source) is not None:
                    await values.async_refresh(source, Priority.POLL)
        self._device.coordinator.async_update_listeners()


def _in_words(hass: HomeAssistant, error: HomeAssistantError) -> str:
    message = translated(hass, hass.config.language, f"exceptions.{error.translation_key}.message")
    return message.format_map(error.translation_placeholders or {})


def _works_menu(key: Key | PowerKey) -> bool:
    return isinstance(key, Key) and key.works_menu


class MenuWatch:
    """Any such key may be the one that confirms another mode, or a reset."""

    def __init__(self, device: NecDevice) -> None:
        """Start with nothing to read back."""
        self._executor = device.security.executor
        self._state = device.security.state
        self._store = device.store
        self._peer = device.display.peer
        self._is_unread = False
        # How often a protection has been forgotten.
        self.losses = 0

    def has_lost_lock_since(self, losses: int) -> bool:
        """Return whether keys have made a protection unknown since then, and it still is."""
        return self.losses > losses and self._state.observed.last_reported_mode is None

    @asynccontextmanager
    async def pressing(self) -> AsyncIterator[None]:
        """Surround one key, so that a lock can still land between two."""
        state = self._state
        before, was_unread, epoch = state.observed, self._is_unread, self._peer.epoch
        self._doubt()
        doubted = state.observed
        if doubted.memory.mode != before.memory.mode:
            await self._store.async_save()
        had_no_effect = False
        try:
            yield
        except BusyError:
            # A BE that may be the late reply to another request starts a new epoch.
            had_no_effect = self._peer.epoch == epoch
            raise
        finally:
            # Whatever else has been noted meanwhile may have outdated what was known.
            if had_no_effect and state.observed is doubted:
                self._is_unread = was_unread
                state.async_set_observed(before)
            else:
                # A poll or a lock may have had the mode just before the key went out.
                self._doubt()

    async def async_read_back(self) -> None:
        """Read the mode if keys have been at the menu, and forget a lock if that fails."""
        if not self._is_unread:
            return
        self._is_unread = False
        with suppress(NecError):
            if await self._executor.async_read_mode(Priority.COMMAND, attempts=2):
                return
        self._forget_protection()

    def _doubt(self) -> None:
        state = self._state
        self._is_unread = True
        state.async_set_observed(events.not_told(state.observed, expected=False))
        if state.observed.is_mode_unreadable(state.options):
            self._forget_protection()

    def _forget_protection(self) -> None:
        # An assumed "off" promises nothing, so it can stay.
        if self._state.observed.last_reported_mode:
            self.losses += 1
            self._state.async_set_observed(events.reset(self._state.observed))
