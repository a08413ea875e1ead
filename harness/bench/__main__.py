"""Run the benchmark; the exit code is 1 if a target was missed."""

import argparse
import asyncio
from contextlib import AsyncExitStack
from pathlib import Path
import resource
from tempfile import TemporaryDirectory

from ..instance import Instance
from .chain import ChainBench
from .common import Table
from .lan import LanBench

PARTS: dict[str, type[LanBench | ChainBench]] = {"lan": LanBench, "chain": ChainBench}


async def main(parts: list[str]) -> bool:
    """Run each part in a Home Assistant of its own, and return whether one missed."""
    table = Table()
    for part in parts:
        async with AsyncExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="nec-display-bench-")))
            instance = await stack.enter_async_context(Instance(folder))
            instance.link()
            await PARTS[part](instance, stack, table).run()
    return bool(table.missed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="script/bench", description=__doc__)
    parser.add_argument("part", nargs="*", choices=PARTS, help="default: both")
    # 500 displays take 1,000 descriptors here.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))
    raise SystemExit(asyncio.run(main(parser.parse_args().part or list(PARTS))))
