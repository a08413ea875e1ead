"""Home Assistant's HTTP and WebSocket interfaces, as its own frontend uses them."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime
from itertools import count
from typing import Any

import aiohttp

from simulator import LanPort, SerialPort

DOMAIN = "nec_display"


class ApiError(Exception):
    """Home Assistant refused a command."""


async def until[T](check: Callable[[], Awaitable[T]], seconds: float = 90) -> T:
    """Call `check` until it returns a true value, and return that value."""
    async with asyncio.timeout(seconds):
        while True:
            if result := await check():
                return result
            await asyncio.sleep(0.05)


def place_of(port: LanPort | SerialPort) -> dict[str, Any]:
    """Return the config flow fields that address a simulated port."""
    if isinstance(port, LanPort):
        return {"host": port.host, "port": port.port}
    return {"device": port.device}


def hours_closed_between(closing: datetime, opening: datetime) -> dict[str, str]:
    """Return the group form's times for a building that is open all day, except between these."""
    # The harness runs Home Assistant in UTC. Hours that close before they open cross midnight.
    times = {"closes_at": closing, "opens_at": opening}
    return {field: f"{time.astimezone(UTC):%H:%M:%S}" for field, time in times.items()}


def _take_fields(schema: list[dict[str, Any]], values: dict[str, Any]) -> dict[str, Any]:
    """Remove the form's fields from `values`, and return them nested in the form's sections."""
    taken = {}
    for field in schema:
        if field.get("type") == "expandable":
            taken[field["name"]] = _take_fields(field["schema"], values)
        elif field["name"] in values:
            taken[field["name"]] = values.pop(field["name"])
    return taken


class Api:
    """A logged-in administrator. WebSocket commands go one at a time."""

    def __init__(self, session: aiohttp.ClientSession, url: str, token: str) -> None:
        """Use an access token."""
        self._session = session
        self._url = url
        self._token = token
        self._ids = count(1)
        self._replies: asyncio.Queue[aiohttp.WSMessage] = asyncio.Queue()

    async def connect(self) -> None:
        """Open the WebSocket."""
        self._socket = await self._session.ws_connect(f"{self._url}/api/websocket", max_msg_size=0)
        await self._socket.receive_json()
        await self._socket.send_json({"type": "auth", "access_token": self._token})
        await self._socket.receive_json()
        # Home Assistant drops a client that does not read its pings.
        self._reader = asyncio.create_task(self._read())

    async def close(self) -> None:
        """Close the WebSocket."""
        await self._socket.close()
        await self._reader

    async def _read(self) -> None:
        async for message in self._socket:
            self._replies.put_nowait(message)
        self._replies.shutdown()

    async def http(self, method: str, path: str, body: object = None) -> Any:
        """Make a request and return its JSON."""
        headers = {"Authorization": f"Bearer {self._token}"}
        async with self._session.request(
            method, f"{self._url}/api/{path}", json=body, headers=headers, raise_for_status=True
        ) as response:
            return await response.json()

    async def command(self, kind: str, /, **fields: Any) -> Any:
        """Send a WebSocket command and return its result."""
        await self._socket.send_json({"id": next(self._ids), "type": kind, **fields})
        reply = (await self._replies.get()).json()
        if not reply["success"]:
            raise ApiError(reply["error"])
        return reply["result"]

    async def call(self, action: str, *, respond: bool = False, **data: Any) -> Any:
        """Run an action to its end, and return its response if one is asked for."""
        domain, service = action.split(".")
        result = await self.command(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=respond,
        )
        return result.get("response")

    async def state(self, entity_id: str) -> str:
        """Return an entity's state."""
        return str((await self.http("GET", f"states/{entity_id}"))["state"])

    async def attributes(self, entity_id: str) -> dict[str, Any]:
        """Return an entity's attributes."""
        return dict((await self.http("GET", f"states/{entity_id}"))["attributes"])

    async def until_state(self, entity_id: str, wanted: str) -> None:
        """Wait for an entity to reach a state."""

        async def reached() -> bool:
            return await self.state(entity_id) == wanted

        await until(reached)

    async def flow(self, step: str, *forms: dict[str, Any]) -> Any:
        """Choose a step in our config flow, fill in its forms, and return the result."""
        result = await self.http("POST", "config/config_entries/flow", {"handler": DOMAIN})
        flow_id = result["flow_id"]
        path = f"config/config_entries/flow/{flow_id}"
        for form in ({"next_step_id": step}, *forms):
            result = await self.http("POST", path, form)
            while result["type"] == "progress":
                await asyncio.sleep(0.2)
                result = await self.http("GET", path)
        return result

    async def add(self, port: LanPort | SerialPort, monitor_id: int = 1, **form: Any) -> str:
        """Add one display, and return its entry's ID."""
        step = "network" if isinstance(port, LanPort) else "serial"
        return await self._create_entry(step, place_of(port) | {"monitor_id": monitor_id} | form)

    async def add_group(self, name: str, **form: Any) -> str:
        """Add a group, and return its entry's ID."""
        return await self._create_entry("group", {"name": name} | form)

    async def _create_entry(self, step: str, form: dict[str, Any]) -> str:
        result = await self.flow(step, form)
        if result["type"] != "create_entry":
            raise ApiError(result)
        return str(result["result"]["entry_id"])

    async def set_options(self, entry_id: str, **options: Any) -> None:
        """Change an entry's options, which are given flat even if the form has sections."""
        path = "config/config_entries/options/flow"
        result = await self.http("POST", path, {"handler": entry_id})
        while result["type"] == "form":
            entered = _take_fields(result["data_schema"], options)
            result = await self.http("POST", f"{path}/{result['flow_id']}", entered)
            if result.get("errors"):
                raise ApiError(result["errors"])
        if options:
            raise ApiError(f"The form has no {', '.join(options)}")

    async def entities(self, entry_id: str) -> dict[str, dict[str, Any]]:
        """Return an entry's registered entities, by translation key."""
        registered = await self.command("config/entity_registry/list")
        return {e["translation_key"]: e for e in registered if e["config_entry_id"] == entry_id}
