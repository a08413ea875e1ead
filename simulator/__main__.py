"""Run a simulated chain: python -m simulator X-UHD P401 --port 7142."""

import argparse
import asyncio
from contextlib import suppress
from pathlib import Path

from . import FAMILIES, Chain, LanPort, Request, SerialPort, SimulatedDisplay


async def serve(arguments: argparse.Namespace) -> None:
    """Print each exchange and each timing breach until interrupted."""
    families = enumerate(arguments.family, 1)
    chain = Chain(*(SimulatedDisplay(f, n, pin=arguments.pin) for n, f in families))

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
    parser.add_argument("family", nargs="+", choices=FAMILIES, help="one for each ID")
    parser.add_argument("--port", type=int, default=7142, help="TCP port on 127.0.0.1")
    parser.add_argument("--pty", type=Path, help="use a pty, and link to it from here")
    parser.add_argument("--pin", default="1234")
    with suppress(KeyboardInterrupt):
        asyncio.run(serve(parser.parse_args()))
