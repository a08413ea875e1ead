"""Recognise a host that an entry already uses under another name."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
import socket
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.core import HomeAssistant

from ..stored.entry import display_entries
from .addresses import is_ip_address

_LOOKUP_TIMEOUT = 3.0


class Spellings:
    """A display may take one connection, so one wire must have one spelling."""

    def __init__(self, hass: HomeAssistant, entries: Iterable[ConfigEntry] | None = None) -> None:
        """Compare with these entries, or with all."""
        self._hass = hass
        self._known = {
            (entry.data[CONF_HOST], entry.data[CONF_PORT])
            for entry in (display_entries(hass) if entries is None else entries)
            if CONF_HOST in entry.data
        }
        self._lookups: dict[str, asyncio.Task[set[str]]] = {}

    async def async_usual(self, place: dict[str, Any]) -> dict[str, Any]:
        """Return the entry data with its host spelled as the entries spell it."""
        if CONF_HOST not in place or (place[CONF_HOST], place[CONF_PORT]) in self._known:
            return place
        host = place[CONF_HOST]
        is_literal = is_ip_address(host)
        rivals = sorted(
            known
            for known, port in self._known
            if port == place[CONF_PORT] and not (is_literal and is_ip_address(known))
        )
        if rivals:
            ours, *theirs = await asyncio.gather(*map(self._lookup, (host, *rivals)))
            for rival, addresses in zip(rivals, theirs, strict=True):
                if ours & addresses:
                    return {**place, CONF_HOST: rival}
        if not is_literal:
            self._known.add((host, place[CONF_PORT]))
        return place

    def _lookup(self, host: str) -> asyncio.Task[set[str]]:
        if host not in self._lookups:
            self._lookups[host] = self._hass.async_create_task(self._async_resolve(host))
        return self._lookups[host]

    async def _async_resolve(self, host: str) -> set[str]:
        if is_ip_address(host):
            return {host}
        with suppress(OSError, ValueError):
            async with asyncio.timeout(_LOOKUP_TIMEOUT):
                found = await self._hass.loop.getaddrinfo(host, None, type=socket.SOCK_STREAM)
                return {str(address[0]) for *_, address in found}
        return set()
