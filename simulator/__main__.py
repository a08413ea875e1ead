"""Run a simulated chain: python -m simulator X-UHD P401 --port 7142, or --replay FILE."""

import argparse
import asyncio
from contextlib import suppress
import os
from pathlib import Path
from zlib import crc32

from . import FAMILIES, Chain, LanPort, Request, SerialPort, SimulatedDisplay, replay


def build(arguments: argparse.Namespace) -> Chain:
    """Return the displays that were asked for."""
    if bool(arguments.replay) == bool(arguments.family):
        raise ValueError("Give either families or --replay")
    if arguments.replay:
        return replay.chain_of(replay.load(arguments.replay), arguments.pin)
    families = enumerate(arguments.family, 1)
    first = _first_number(arguments)
    return Chain(
        *(SimulatedDisplay(f, n, pin=arguments.pin, number=first + n) for n, f in families)
    )


def _first_number(arguments: argparse.Namespace) -> int:
    """Return where the serial numbers start, which depends on the port or the pty.

    So the displays of two simulators and of the demo differ, and a restarted simulator has the same
    displays. The result stays within the 24 bits that a MAC address has room for.
    """
    if arguments.pty:
        return 100 * (0x10000 + crc32(bytes(arguments.pty.absolute())) % 90_000)
    # Port 0 picks a free port, so the process ID tells such simulators apart.
    return 100 * int(arguments.port or 0x10000 + os.getpid() % 90_000)


async def serve(chain: Chain, arguments: argparse.Namespace) -> None:
    """Print each exchange and each timing breach until interrupted."""

    def show(request: Request) -> None:
        print(f"ID {request.monitor_id}: {request.text} -> {request.reply}", flush=True)
        while chain.breaches:
            print(f"BREACH: {chain.breaches.pop(0)}", flush=True)
        chain.log.clear()

    chain.on_request = show
    port = (
        SerialPort(chain, arguments.pty) if arguments.pty else LanPort(chain, port=arguments.port)
    )
    async with port:
        where = f"{port.host}:{port.port}" if isinstance(port, LanPort) else port.device
        print(f"Listening on {where}", flush=True)
        await asyncio.Event().wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Simulate a chain of NEC displays.")
    parser.add_argument("family", nargs="*", choices=FAMILIES, help="one for each ID")
    parser.add_argument("--replay", type=Path, help="answer as in this diagnostics file's check")
    parser.add_argument("--port", type=int, default=7142, help="TCP port on 127.0.0.1")
    parser.add_argument("--pty", type=Path, help="use a pty, and link to it from here")
    parser.add_argument("--pin", default="1234")
    given = parser.parse_args()
    try:
        displays = build(given)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    with suppress(KeyboardInterrupt):
        asyncio.run(serve(displays, given))
