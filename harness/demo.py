"""A Home Assistant with four simulated displays, a group of them and a dashboard."""

import argparse
import asyncio
from contextlib import AsyncExitStack, suppress
from pathlib import Path
import signal
from tempfile import TemporaryDirectory

import yaml

from .api import Api, until
from .instance import PASSWORD, ROOT, USERNAME, Instance
from simulator import Chain, LanPort, SerialPort, SimulatedDisplay

PIN = "1234"
DASHBOARD = "nec-displays"


async def furnish(instance: Instance, stack: AsyncExitStack) -> dict[str, SimulatedDisplay]:
    """Start Home Assistant and add the displays, which are returned by name."""
    displays = {
        "Lobby display": SimulatedDisplay("X-UHD"),
        "Reception display": SimulatedDisplay("M751", mode=2),
        "Canteen display": SimulatedDisplay("C431"),
        "Corridor display": SimulatedDisplay("M551", monitor_id=2),
    }
    lobby, reception, canteen, corridor = displays.values()
    chain = SerialPort(Chain(canteen, corridor), instance.folder / "ttyDEMO")
    ports: tuple[LanPort | SerialPort, ...] = (
        LanPort(Chain(lobby)),
        LanPort(Chain(reception)),
        chain,
    )
    for port in ports:
        await stack.enter_async_context(port)
    instance.link()
    (instance.folder / "automations.yaml").write_text("[]")
    instance.configure("automation: !include automations.yaml")
    await instance.start()

    api = instance.api
    entries = [
        await api.add(port, display.monitor_id, pin=PIN)
        for display, port in zip(displays.values(), (*ports, chain), strict=True)
    ]

    async def lobby_is_learned() -> bool:
        return (
            "option_slot_power" in (found := await api.entities(entries[0]))
            and "temperature" in found
        )

    await until(lobby_is_learned)
    for name, entry_id in zip(displays, entries, strict=True):
        await _rename(api, entry_id, name)
    await api.set_options(entries[1], unlock_requires_pin=True)
    # It cannot tell its mode, so it would be unknown until it is first set.
    await api.call("nec_display.unlock", entity_id="lock.corridor_display")
    await api.flow("group", {"name": "All displays"})
    await api.until_state("sensor.all_displays_not_locked", "3")
    await add_dashboard(api)
    return displays


async def add_dashboard(api: Api) -> None:
    """Install the sample dashboard."""
    await api.command(
        "lovelace/dashboards/create", url_path=DASHBOARD, title="Displays", icon="mdi:monitor-lock"
    )
    config = yaml.safe_load((ROOT / "docs" / "dashboard.yaml").read_text())
    await api.command("lovelace/config/save", url_path=DASHBOARD, config=config)


async def _rename(api: Api, entry_id: str, name: str) -> None:
    await api.command("config_entries/update", entry_id=entry_id, title=name)
    lock = (await api.entities(entry_id))["security_lock"]
    await api.command(
        "config/device_registry/update", device_id=lock["device_id"], name_by_user=name
    )
    old, new = lock["entity_id"].removeprefix("lock."), name.lower().replace(" ", "_")
    for entity in await api.command("config/entity_registry/list"):
        if old in (entity_id := entity["entity_id"]):
            await api.command(
                "config/entity_registry/update",
                entity_id=entity_id,
                new_entity_id=entity_id.replace(old, new),
            )


async def main(port: int) -> None:
    """Run until interrupted, then remove everything."""
    task = asyncio.current_task()
    assert task
    for interruption in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(
            interruption, lambda: task.cancelling() or task.cancel()
        )
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="nec-display-demo-")))
        try:
            instance = await stack.enter_async_context(Instance(folder, port=port))
        except OSError as error:
            raise SystemExit(f"Cannot use port {port} ({error.strerror}). Try --port.") from None
        print("Starting Home Assistant and adding the displays...", flush=True)
        await furnish(instance, stack)
        print(f"Open {instance.url}/{DASHBOARD} and log in as {USERNAME}, password {PASSWORD}.")
        print(f"Every display's PIN is {PIN}. Ctrl-C stops and cleans up.", flush=True)
        await asyncio.Event().wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="script/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, help="on 127.0.0.1 (default: 8123)")
    with suppress(asyncio.CancelledError):
        asyncio.run(main(parser.parse_args().port))
