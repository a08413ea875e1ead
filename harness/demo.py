"""A Home Assistant with a small building of simulated displays, and the dashboard."""

import argparse
import asyncio
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
import signal
from tempfile import TemporaryDirectory

from .api import Api, ApiError, hours_closed_between, until
from .instance import PASSWORD, USERNAME, Instance
from simulator import Chain, LanPort, SerialPort, SimulatedDisplay

PIN = "1234"
# Somebody has set this PIN on the Boardroom display, and has not told Home Assistant.
CHANGED_PIN = "4321"
DASHBOARD = "nec-displays"
HOURS_GROUP = "Public displays"

_FLOORS = {
    "Ground floor": ("Lobby", "Atrium", "Canteen"),
    "First floor": ("Corridor", "Meeting rooms", "Kitchen"),
}
WALL = ("Wall top left", "Wall top right", "Wall bottom left", "Wall bottom right")
# The displays on each wire, with their areas and families. The last wire is a serial port.
_WIRES = (
    {"Lobby display": ("Lobby", "X-UHD")},
    {"Reception display": ("Lobby", "M751")},
    *({name: ("Atrium", "M751")} for name in WALL),
    {"Boardroom display": ("Meeting rooms", "X-UHD")},
    {"Studio display": ("Meeting rooms", "M751")},
    {"Workshop display": ("Meeting rooms", "X-UHD")},
    {"Kitchen display": ("Kitchen", "Exx8")},
    {"Canteen display": ("Canteen", "C431"), "Corridor display": ("Corridor", "M551")},
)
_CONTROL_LOCK = 2
_OVERHEATED_AND_DIMMED = 0xA1

# The seconds that `--closes-in` accepts. The group has to be set up before it closes.
_CLOSES_IN = range(5, 3601)


@dataclass
class Screen:
    """A simulated display, and its IDs in Home Assistant once it has been added."""

    area: str
    panel: SimulatedDisplay
    port: LanPort | SerialPort
    entry_id: str = ""
    lock: str = ""


async def furnish(instance: Instance, stack: AsyncExitStack) -> dict[str, Screen]:
    """Start Home Assistant and add the building. The displays are returned by name."""
    screens = await _plug_in(instance, stack)
    screens["Reception display"].panel.mode = _CONTROL_LOCK
    screens["Studio display"].panel.diagnosis = [_OVERHEATED_AND_DIMMED]
    instance.link()
    (instance.folder / "automations.yaml").write_text("[]")
    instance.configure("automation: !include automations.yaml")
    await instance.start()

    api = instance.api
    await _add_displays(api, screens)
    await api.set_options(screens["Reception display"].entry_id, unlock_requires_pin=True)
    # This display's mode cannot be read, so its lock would be unknown until it is first set.
    await api.call("nec_display.unlock", entity_id=screens["Corridor display"].lock)
    wall = [screens[name].lock for name in WALL]
    await api.call("nec_display.set_video_wall", displays=wall, columns=2)
    await _break_two(api, screens["Boardroom display"], screens["Workshop display"])
    await add_dashboard(api)
    return screens


async def add_dashboard(api: Api) -> None:
    """Add the dashboard, as Add dashboard does."""
    await api.command(
        "lovelace/dashboards/create", url_path=DASHBOARD, title="Displays", icon="mdi:monitor-lock"
    )
    config = {"strategy": {"type": "custom:nec-displays"}}
    await api.command("lovelace/config/save", url_path=DASHBOARD, config=config)


async def add_opening_hours(
    api: Api, screens: dict[str, Screen], seconds: int
) -> tuple[datetime, datetime]:
    """Add a group that closes in this many seconds and for as long, and return the two times."""
    wait = timedelta(seconds=seconds)
    closing = datetime.now(UTC).replace(microsecond=0) + wait
    opening = closing + wait
    await api.add_group(
        HOURS_GROUP,
        # Unlocking this display needs its PIN, so the group could not unlock it at opening time.
        leave_out=[screens["Reception display"].lock],
        **hours_closed_between(closing, opening),
    )
    return closing, opening


async def _plug_in(instance: Instance, stack: AsyncExitStack) -> dict[str, Screen]:
    screens = {}
    for wire in _WIRES:
        panels = [SimulatedDisplay(family, n) for n, (_, family) in enumerate(wire.values(), 1)]
        chain, device = Chain(*panels), instance.folder / "ttyDEMO"
        port = SerialPort(chain, device) if wire is _WIRES[-1] else LanPort(chain)
        await stack.enter_async_context(port)
        for (name, (area, _)), panel in zip(wire.items(), panels, strict=True):
            # Only one family's manual lists the remote's keys. Here all take them, for the keypad.
            panel.remote_keys.reply = "new"
            screens[name] = Screen(area, panel, port)
    return screens


async def _add_displays(api: Api, screens: dict[str, Screen]) -> None:
    # Onboarding has made the areas of a house.
    for area in await api.command("config/area_registry/list"):
        await api.command("config/area_registry/delete", area_id=area["area_id"])
    area_ids = {}
    for level, (floor, areas) in enumerate(_FLOORS.items()):
        made = await api.command("config/floor_registry/create", name=floor, level=level)
        for name in areas:
            area = await api.command(
                "config/area_registry/create", name=name, floor_id=made["floor_id"]
            )
            area_ids[name] = area["area_id"]

    async def paste_table() -> None:
        table = ["Name,Area,IP address,Port,Monitor ID"] + [
            f"{name},{each.area},{each.port.host},{each.port.port},{each.panel.monitor_id}"
            for name, each in screens.items()
            if isinstance(each.port, LanPort)
        ]
        report = await api.flow("network_list", {"hosts": "\n".join(table), "pin": PIN}, {})
        # The flow that offers opening hours is not wanted, and would stay open.
        await api.http("DELETE", f"config/config_entries/flow/{report['next_flow'][1]}")

    async def add_serial_chain() -> None:
        for name, screen in screens.items():
            if isinstance(screen.port, SerialPort):
                entry_id = await api.add(screen.port, screen.panel.monitor_id, pin=PIN)
                await api.command("config_entries/update", entry_id=entry_id, title=name)
                await api.command(
                    "config/device_registry/update",
                    device_id=(await api.entities(entry_id))["security_lock"]["device_id"],
                    name_by_user=name,
                    area_id=area_ids[screen.area],
                )

    await asyncio.gather(paste_table(), add_serial_chain())
    for entry in await api.command("config_entries/get", domain="nec_display"):
        screen = screens[entry["title"]]
        screen.entry_id = entry["entry_id"]
        screen.lock = (await api.entities(screen.entry_id))["security_lock"]["entity_id"]


async def _break_two(api: Api, with_new_pin: Screen, unplugged: Screen) -> None:
    """Change one display's PIN behind Home Assistant's back, and unplug another."""
    with_new_pin.panel.pin = CHANGED_PIN
    # Home Assistant learns of the new PIN when the display refuses the old one.
    with suppress(ApiError):
        await api.call("lock.lock", entity_id=with_new_pin.lock)
    await unplugged.port.stop()

    async def is_missed() -> bool:
        await api.call("homeassistant.update_entity", entity_id=unplugged.lock)
        return await api.state(unplugged.lock) == "unavailable"

    await until(is_missed)


async def _print_panel_changes(screens: dict[str, Screen]) -> None:
    """Print each lock and unlock that reaches a simulated display, until cancelled."""
    was_locked = {name: bool(screen.panel.mode) for name, screen in screens.items()}
    while True:
        await asyncio.sleep(0.1)
        for name, screen in screens.items():
            if (is_locked := bool(screen.panel.mode)) != was_locked[name]:
                was_locked[name] = is_locked
                state = "locked" if is_locked else "unlocked"
                print(f"{datetime.now(UTC):%H:%M:%S} {name} is {state} at its panel.", flush=True)


async def main(port: int, closes_in: int) -> None:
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
        screens = await furnish(instance, stack)
        closing, opening = await add_opening_hours(instance.api, screens, closes_in)
        print(f"Open {instance.url}/{DASHBOARD} and log in as {USERNAME}, password {PASSWORD}.")
        print(
            f'The group "{HOURS_GROUP}" has opening hours, for all but the Reception display.\n'
            f"It closes in {closes_in} seconds, at {closing:%H:%M:%S} UTC,"
            f" and opens again at {opening:%H:%M:%S} UTC.\n"
            "Then it stays open until the same time tomorrow. Configure it to change its hours."
        )
        print(
            "Three things are wrong: the Studio display overheats, the Workshop display is"
            f" unplugged,\nand the PIN of the Boardroom display has been changed to {CHANGED_PIN}."
        )
        print(f"Every other PIN is {PIN}. Ctrl-C stops and cleans up.", flush=True)
        await _print_panel_changes(screens)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="script/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, help="on 127.0.0.1 (default: 8123)")
    parser.add_argument(
        "--closes-in",
        type=int,
        default=60,
        metavar="SECONDS",
        help="when the group with opening hours closes, and for how long (default: 60)",
    )
    arguments = parser.parse_args()
    if arguments.closes_in not in _CLOSES_IN:
        parser.error(f"--closes-in must be from {_CLOSES_IN[0]} to {_CLOSES_IN[-1]} seconds")
    with suppress(asyncio.CancelledError):
        asyncio.run(main(arguments.port, arguments.closes_in))
