"""Bring a display back as soon as its USB adapter is, wherever that turns up."""

from collections.abc import Callable, Coroutine
from contextlib import suppress

from homeassistant.components import usb
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant, callback

from ..const import LOGGER

type _Adapter = tuple[str, str, str]


class AdapterWatch:
    """Following a wrong port is safe: the display there has to prove who it is."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        poll: Callable[[], Coroutine[None, None, None]],
    ) -> None:
        """Watch nothing yet."""
        self._hass = hass
        self._entry = entry
        self._poll = poll
        self._unplugged: _Adapter | None = None

    @callback
    def async_start(self) -> None:
        """Listen for ports that come and go, where Home Assistant watches them."""
        if CONF_DEVICE in self._entry.data:
            with suppress(KeyError):
                stop = usb.async_register_port_event_callback(self._hass, self._on_ports_changed)
                self._entry.async_on_unload(stop)
                # It may have moved while Home Assistant was not running.
                self._follow(self._moved_by_id())

    @callback
    def _on_ports_changed(self, added: set[usb.USBDevice], removed: set[usb.USBDevice]) -> None:
        path = self._entry.data[CONF_DEVICE]
        for port in removed:
            if path in _paths(port):
                self._unplugged = _adapter(port)
        if not added:
            return
        # An adapter with several ports has one serial number for all of them.
        same = [port for port in added if self._unplugged and _adapter(port) == self._unplugged]
        moved = same[0].device if len(same) == 1 and path not in _paths(same[0]) else None
        if not self._follow(self._moved_by_id() or moved):
            self._entry.async_create_background_task(self._hass, self._poll(), "replugged")

    def _moved_by_id(self) -> str | None:
        # From 2026.11.
        find = getattr(usb, "async_find_moved_serial_port", None)
        return find(self._hass, self._entry.data[CONF_DEVICE]) if find else None

    def _follow(self, path: str | None) -> bool:
        if path is None:
            return False
        LOGGER.info("The adapter of %s is now at another path", self._entry.title)
        entries = self._hass.config_entries
        entries.async_update_entry(self._entry, data={**self._entry.data, CONF_DEVICE: path})
        entries.async_schedule_reload(self._entry.entry_id)
        return True


def _paths(port: usb.USBDevice) -> tuple[str, str | None]:
    """Return its by-id link, and on releases that tell it the device behind that."""
    return port.device, getattr(port, "resolved_device", None)


def _adapter(port: usb.USBDevice) -> _Adapter | None:
    serial_number = getattr(port, "serial_number", None)
    return (port.vid, port.pid, serial_number) if serial_number and hasattr(port, "vid") else None
