"""The dashboard and its cards: serve their JavaScript, and register the commands that they use."""

from hashlib import sha256
from pathlib import Path

from aiohttp import hdrs, web

from homeassistant.components import frontend
from homeassistant.core import HomeAssistant
from homeassistant.helpers.http import HomeAssistantView

from ..const import DOMAIN
from . import commands, feed, jobs
from .inventory import InventoryView

_FOLDER = Path(__file__).with_name("www")
_ENTRY_MODULE = "dashboard.js"


async def async_setup(hass: HomeAssistant) -> None:
    """Offer the dashboard, unless this Home Assistant has no frontend."""
    if frontend.DOMAIN not in hass.config.components:
        return
    modules = ModuleView(await hass.async_add_executor_job(_read_modules))
    hass.http.register_view(modules)
    hass.http.register_view(InventoryView())
    feed.async_register(hass, modules.version)
    commands.async_register(hass)
    jobs.async_register(hass)
    frontend.add_extra_js_url(hass, modules.url_of(_ENTRY_MODULE))


class ModuleView(HomeAssistantView):
    """Serves the JavaScript modules under a path that holds their content hash.

    A query string would not do, because relative imports do not inherit it. The modules are served
    from memory, so that an update that is waiting for a restart cannot mix two versions.
    """

    url = f"/{DOMAIN}/{{version}}/{{name}}"
    name = f"{DOMAIN}:modules"
    requires_auth = False

    def __init__(self, modules: dict[str, bytes]) -> None:
        """Keep the modules' contents, by file name."""
        self._modules = modules
        self.version = sha256(repr(sorted(modules.items())).encode()).hexdigest()[:16]

    def url_of(self, name: str) -> str:
        """Return the path of a module."""
        return self.url.format(version=self.version, name=name)

    async def get(self, request: web.Request, version: str, name: str) -> web.Response:
        """Return a module. Any other version, as a cached page asks for, leads to this one."""
        if name not in self._modules:
            raise web.HTTPNotFound
        if version != self.version:
            raise web.HTTPFound(self.url_of(name), headers={hdrs.CACHE_CONTROL: "no-store"})
        response = web.Response(
            body=self._modules[name],
            content_type="text/javascript",
            charset="utf-8",
            headers={hdrs.CACHE_CONTROL: "public, max-age=31536000, immutable"},
        )
        response.enable_compression()
        return response


def _read_modules() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in _FOLDER.glob("*.js")}
