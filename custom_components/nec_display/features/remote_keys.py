"""Press the keys of a display's remote control."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, nullcontext, suppress
import re
from typing import TYPE_CHECKING, NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import LOGGER
from ..errors import failure
from ..policy import events
from ..protocol import AsleepError, BusyError, NecError, Parameter, Priority, remote_keys, writing
from ..protocol.remote_keys import KEYS, LONGEST_HOLD, Key, PowerKey
from ..texts import tidy, translated

if TYPE_CHECKING:
    from ..device import NecDevice

# The limits that Home Assistant's action editor has for `remote.send_command`.
_MOST_REPEATS = 255
_LONGEST_DELAY = 60
# A display may send a reply twice. This pause lets the duplicate arrive, so that it is not taken
# for the reply to the next press of the same key.
_SHORTEST_DELAY = 0.25
# How many characters of an unknown key name are quoted in the error.
_LONGEST_QUOTE = 40


class KeyTiming(NamedTuple):
    """How often the list of keys is sent, and the seconds between keys and for holding each."""

    repeats: int
    delay: float
    hold: float


class RemoteKeySender:
    """Sends lists of keys to a display, one list at a time, so that callers' keys never mix."""

    def __init__(self, device: NecDevice) -> None:
        """Initialize the sender."""
        self._device = device
        self._menu = MenuKeyTracker(device)
        self._send_lock = asyncio.Lock()
        self._changed: set[Parameter] = set()
        self._times_stopped = 0

    def stop(self) -> None:
        """Press no further key of the lists that are being sent or wait for their turn."""
        self._times_stopped += 1

    async def async_send(self, names: Iterable[str], timing: KeyTiming) -> None:
        """Press the keys, or none of them if anything is wrong with the list."""
        keys = [self._key(name, position) for position, name in enumerate(names, 1)]
        self._check(keys, timing)
        device, times_forgotten = self._device, self._menu.times_forgotten
        times_stopped = self._times_stopped
        stopped_by: HomeAssistantError | None = None
        try:
            async with self._send_lock:
                await self._async_press_all(keys * timing.repeats, timing, times_stopped)
        except HomeAssistantError as error:
            stopped_by = error
        finally:
            # Read back in a background task, so that it also happens when the calling script is
            # stopped midway.
            read_back = device.config_entry.async_create_background_task(
                device.hass, self._async_read_back(times_forgotten), "after keys"
            )
        await asyncio.wait([read_back])
        if stopped_by and self._menu.has_forgotten_lock_since(times_forgotten):
            cause = _translated_message(device.hass, stopped_by)
            raise failure("keys_left_lock_unknown", self._title, cause=cause) from stopped_by
        if stopped_by:
            raise stopped_by

    async def async_set_power(self, *, on: bool) -> None:
        """Turn the display on or off, as the media player does."""
        if not on:
            await self._device.security.async_wait_for_requests()
            # Read the security mode first, because the display may not report it in standby.
            await self._menu.async_read_back()
        await self._device.controls.async_set_power(on=on)

    @property
    def _title(self) -> str:
        return self._device.name

    def _key(self, name: str, position: int) -> Key | PowerKey:
        if (key := KEYS.get(re.sub("[ -]", "_", tidy(name).lower()))) is None:
            # Several digits in one name are probably a PIN, so the error does not quote them.
            if re.fullmatch(r"[\W_]*(\d[\W_]*){2,}", name):
                raise failure("digits_together", self._title, position=str(position))
            # Digits are masked, because the unknown name may still contain a PIN.
            quote = "".join("*" if c.isnumeric() else c for c in name[:_LONGEST_QUOTE])
            raise failure(
                "unknown_key", self._title, position=str(position), key=quote, keys=", ".join(KEYS)
            )
        if _works_menu(key):
            self._device.security.access.require_menu_keys_allowed()
        return key

    def _check(self, keys: list[Key | PowerKey], timing: KeyTiming) -> None:
        for field, value, most in (
            ("num_repeats", timing.repeats, _MOST_REPEATS),
            ("delay_secs", timing.delay, _LONGEST_DELAY),
            ("hold_secs", timing.hold, LONGEST_HOLD),
        ):
            if not 0 <= value <= most:
                raise failure("invalid_key_timing", self._title, field=field, most=str(most))
        if timing.hold and any(isinstance(key, PowerKey) for key in keys):
            raise failure("power_key_held", self._title)

    async def _async_press_all(
        self, keys: list[Key | PowerKey], timing: KeyTiming, times_stopped: int
    ) -> None:
        for done, key in enumerate(keys):
            if done:
                await asyncio.sleep(max(timing.delay, _SHORTEST_DELAY))
            progress = {"position": str(done + 1), "total": str(len(keys))}
            if isinstance(key, Key):
                is_known_awake = bool(done) and isinstance(keys[done - 1], Key)
                await self._async_wait_until_awake(progress, is_known_awake=is_known_awake)
            if self._times_stopped != times_stopped:
                raise failure("key_not_sent", self._title, **progress)
            if isinstance(key, PowerKey):
                await self._async_switch(key, progress)
            else:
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

    async def _async_wait_until_awake(
        self, progress: dict[str, str], *, is_known_awake: bool
    ) -> None:
        """Wait until the display can take a key, and raise if it is in standby.

        A key is sent only once, so a sleeping or starting display would lose it.
        """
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

    async def _async_read_back(self, times_forgotten: int) -> None:
        """Read the security mode again, and the polled values that the keys may have changed."""
        values = self._device.values
        changed, self._changed = self._changed, set()
        await self._menu.async_read_back()
        if self._menu.has_forgotten_lock_since(times_forgotten):
            LOGGER.warning("After menu keys the lock of %s is unknown. Lock it again", self._title)
        with suppress(NecError):
            for source in sorted(changed, key=lambda source: source.key):
                if values.value(source) is not None:
                    await values.async_refresh(source, Priority.POLL)
        self._device.coordinator.async_update_listeners()


class MenuKeyTracker:
    """Stops trusting the known security mode when a key operates the on-screen menu.

    Any menu key may be the one that confirms another security mode, or a factory reset. If the mode
    cannot be read again afterwards, the lock is "forgotten": its state becomes unknown.
    """

    def __init__(self, device: NecDevice) -> None:
        """Start with nothing to read back."""
        self._executor = device.security.executor
        self._state = device.security.state
        self._store = device.store
        self._peer = device.display.peer
        self._must_read_mode = False
        # How often menu keys have made a known lock unknown.
        self.times_forgotten = 0

    def has_forgotten_lock_since(self, times_forgotten: int) -> bool:
        """Return whether the lock was forgotten since this count was taken, and still is."""
        return (
            self.times_forgotten > times_forgotten
            and self._state.observed.last_reported_mode is None
        )

    @asynccontextmanager
    async def pressing(self) -> AsyncIterator[None]:
        """Wrap the press of one menu key. A lock request can still run between two keys."""
        state = self._state
        before, had_to_read_mode, epoch = state.observed, self._must_read_mode, self._peer.epoch
        self._mark_mode_unconfirmed()
        unconfirmed = state.observed
        if unconfirmed.saved_observation.mode != before.saved_observation.mode:
            await self._store.async_save()
        had_no_effect = False
        try:
            yield
        except BusyError:
            # A busy reply means that the key was refused. But if `Peer.epoch` has changed, the
            # reply may belong to an earlier request, and the key may have worked.
            had_no_effect = self._peer.epoch == epoch
            raise
        finally:
            # A refused key changed nothing, so the earlier state is restored. That is safe only if
            # nothing else has changed the observed state in the meantime.
            if had_no_effect and state.observed is unconfirmed:
                self._must_read_mode = had_to_read_mode
                state.async_set_observed(before)
            else:
                # A poll or a lock request may have confirmed the mode just before the key was sent.
                self._mark_mode_unconfirmed()

    async def async_read_back(self) -> None:
        """Read the mode if menu keys were pressed, and forget a known lock if the read fails."""
        if not self._must_read_mode:
            return
        self._must_read_mode = False
        with suppress(NecError):
            if await self._executor.async_read_mode(Priority.COMMAND, attempts=2):
                return
        self._forget_protection()

    def _mark_mode_unconfirmed(self) -> None:
        state = self._state
        self._must_read_mode = True
        state.async_set_observed(events.mode_not_reported(state.observed, expected=False))
        if state.observed.is_mode_unreadable(state.options):
            self._forget_protection()

    def _forget_protection(self) -> None:
        # A mode of "off" can be kept, because assuming it promises no protection.
        if self._state.observed.last_reported_mode:
            self.times_forgotten += 1
            self._state.async_set_observed(events.reset(self._state.observed))


def _translated_message(hass: HomeAssistant, error: HomeAssistantError) -> str:
    message = translated(hass, hass.config.language, f"exceptions.{error.translation_key}.message")
    return message.format_map(error.translation_placeholders or {})


def _works_menu(key: Key | PowerKey) -> bool:
    return isinstance(key, Key) and key.works_menu
