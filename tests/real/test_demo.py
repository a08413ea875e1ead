import asyncio
import re
import signal

import aiohttp

from harness.instance import ROOT, python_of


async def test_demo_serves_and_cleans_up_on_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = await asyncio.create_subprocess_exec(
        python_of("newest"),
        "-m",
        "harness.demo",
        "--port",
        "0",
        cwd=ROOT,
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        printed = (await demo.stdout.readuntil(b"Ctrl-C")).decode()
        url = re.search(r"Open (http://127\.0\.0\.1:\S+) and log in as demo", printed)[1]
        async with aiohttp.request("GET", url) as page:
            assert page.status == 200
    finally:
        demo.send_signal(signal.SIGINT)
        await demo.communicate()
    assert (demo.returncode, list(tmp_path.iterdir())) == (0, [])
