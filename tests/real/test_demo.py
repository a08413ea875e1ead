import asyncio
from datetime import UTC, datetime, timedelta
import re
import signal

import aiohttp

from .home import eventually
from harness.api import Api
from harness.demo import DASHBOARD, WALL
from harness.instance import PASSWORD, ROOT, USERNAME, python_of

CLOSES_IN = 15
# The members that can be reached and locked.
MEMBERS = ("Lobby display", "Canteen display", "Corridor display", "Studio display", *WALL)
OPEN = "binary_sensor.public_displays_open"


async def log_in(session, url):
    async def post(path, **body):
        async with session.post(f"{url}/auth/{path}", raise_for_status=True, **body) as reply:
            return await reply.json()

    client = {"client_id": f"{url}/"}
    start = {"handler": ["homeassistant", None], "redirect_uri": f"{url}/"}
    flow = await post("login_flow", json=client | start)
    user = {"username": USERNAME, "password": PASSWORD}
    code = (await post(f"login_flow/{flow['flow_id']}", json=client | user))["result"]
    tokens = await post("token", data=client | {"grant_type": "authorization_code", "code": code})
    return Api(session, url, tokens["access_token"])


async def see_panels_change(demo, api, state):
    """Check that each member's panel changes in time, and return when that was due."""
    due = datetime.fromisoformat((await api.attributes(OPEN))["next_change"])
    lines = set()
    async with asyncio.timeout(3 * CLOSES_IN):
        for _ in MEMBERS:
            lines.add((await demo.stdout.readline()).decode().strip().partition(" ")[2])
            assert due <= datetime.now(UTC) < due + timedelta(seconds=CLOSES_IN)
    assert lines == {f"{name} is {state} at its panel." for name in MEMBERS}
    return due


async def close_and_open(demo, api, printed):
    config = await api.command("lovelace/config", url_path=DASHBOARD)
    assert config == {"strategy": {"type": "custom:nec-displays"}}

    async def shown():
        entities = (OPEN, "sensor.public_displays_protection", "lock.lobby_reception_display")
        return [await api.state(entity) for entity in entities]

    assert await shown() == ["on", "unlocked", "locked"]
    closing = await see_panels_change(demo, api, "locked")
    # The group shows its worst member, and the Boardroom display has refused its PIN.
    await eventually(shown, ["off", "needs_pin", "locked"], CLOSES_IN)
    opening = await see_panels_change(demo, api, "unlocked")
    await eventually(shown, ["on", "unlocked", "locked"], CLOSES_IN)
    assert f"at {closing:%H:%M:%S} UTC, and opens again at {opening:%H:%M:%S} UTC" in printed

    # The next closing is a day after the first.
    next_closing = datetime.fromisoformat((await api.attributes(OPEN))["next_change"])
    assert next_closing == closing + timedelta(days=1)


async def test_demo_closes_and_opens_and_cleans_up_on_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = await asyncio.create_subprocess_exec(
        python_of("newest"),
        *("-m", "harness.demo", "--port", "0", "--closes-in", str(CLOSES_IN)),
        cwd=ROOT,
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        printed = (await demo.stdout.readuntil(b"Ctrl-C stops and cleans up.\n")).decode()
        url, path = re.search(
            r"Open (http://127\.0\.0\.1:\d+)(\S+) and log in as demo", printed
        ).groups()
        async with aiohttp.ClientSession() as session:
            async with session.get(url + path) as page:
                assert page.status == 200
            api = await log_in(session, url)
            await api.connect()
            try:
                await close_and_open(demo, api, printed)
            finally:
                await api.close()
    finally:
        demo.send_signal(signal.SIGINT)
        await demo.communicate()
    assert (demo.returncode, list(tmp_path.iterdir())) == (0, [])
