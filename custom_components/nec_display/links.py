"""One link for each wire, shared by the entries and flows that use it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
import os
from urllib.parse import urlsplit

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from .const import DOMAIN
from .protocol import Endpoint, Link, SerialEndpoint, TcpEndpoint

# An unused link still knows which waits are running, so it outlives a reload.
_KEPT_UNUSED = 60.0


@dataclass
class _Shared:
    link: Link
    holders: int = 0
    released_at: float = 0


class LinkPool:
    """Counts each link's holders, and frees its port when the last one leaves."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Close everything when Home Assistant stops."""
        self._hass = hass
        self._shared: dict[Endpoint, _Shared] = {}
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, self._async_close)

    @asynccontextmanager
    async def hold(self, endpoint: Endpoint) -> AsyncIterator[Link]:
        """Lend the link for an endpoint, however that is spelled."""
        key = await self._async_key(endpoint) or endpoint
        if (shared := self._shared.get(key)) is None:
            self._forget_unused()
            shared = self._shared[key] = _Shared(Link(endpoint))
        elif not shared.holders:
            shared.link.wire.endpoint = endpoint
        shared.holders += 1
        try:
            yield shared.link
        finally:
            shared.holders -= 1
            shared.released_at = self._hass.loop.time()
            if not shared.holders:
                await shared.link.disconnect()

    async def async_has_moved(self, endpoint: Endpoint, link: Link) -> bool:
        """Return whether a device path now leads to another port than this link's."""
        if (key := await self._async_key(endpoint)) is None:
            return False
        return key not in self._shared or self._shared[key].link is not link

    async def _async_key(self, endpoint: Endpoint) -> Endpoint | None:
        """Return the one spelling of an endpoint, or None for a device that is absent."""
        if isinstance(endpoint, TcpEndpoint):
            return endpoint
        if "://" not in endpoint.device:
            return await self._hass.async_add_executor_job(_real_device, endpoint.device)
        with suppress(ValueError):
            url = urlsplit(endpoint.device)
            if url.scheme in ("socket", "tcp") and url.hostname and url.port:
                return TcpEndpoint(url.hostname, url.port)
        return endpoint

    def _forget_unused(self) -> None:
        oldest = self._hass.loop.time() - _KEPT_UNUSED
        self._shared = {
            key: shared
            for key, shared in self._shared.items()
            if shared.holders or shared.released_at > oldest
        }

    async def _async_close(self, _event: Event) -> None:
        await asyncio.gather(*(shared.link.close() for shared in self._shared.values()))


def _real_device(path: str) -> SerialEndpoint | None:
    try:
        return SerialEndpoint(os.path.realpath(path, strict=True))
    except OSError, ValueError:
        return None


@callback
@singleton(f"{DOMAIN}_links")
def async_get_pool(hass: HomeAssistant) -> LinkPool:
    """Return the one pool."""
    return LinkPool(hass)
