"""Set a real Home Assistant up on an earlier release of the integration, to test upgrades."""

import asyncio
from io import BytesIO
import shutil
import subprocess
import tarfile

import pytest

from .home import STARTUP, Home, families_with_security
from harness.instance import ROOT
from simulator import OFF, SimulatedDisplay

FIRST_RELEASE, SECOND_RELEASE = "807f3e2", "ba6602b"
COMPONENT = "custom_components/nec_display"
OPTIONS = {
    "X-UHD": {"lock_mode": "both", "unlocked_mode": "startup", "keep_locked": True},
    "M551": {"lock_mode": "both", "force_gap": True},
    "M751": {"unlock_requires_pin": True},
}


def extract_released(commit, folder):
    # Later releases have their blueprints inside the integration.
    paths = (COMPONENT, "blueprints") if commit == FIRST_RELEASE else (COMPONENT,)
    command = ("git", "-C", ROOT, "archive", commit, *paths)
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except FileNotFoundError, subprocess.CalledProcessError:
        pytest.skip(f"This needs git, and a clone whose history has the released commit {commit}")
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


class ReleasedHome(Home):
    """A home that runs a release's own code until it is upgraded."""

    async def start_on(self, commit):
        instance = self.instance
        code = self.install_release(commit)
        if commit == FIRST_RELEASE:
            shutil.copytree(code / "blueprints", instance.folder / "blueprints")
        (instance.folder / "automations.yaml").write_text("[]")
        instance.configure("automation: !include automations.yaml")
        await instance.start()

    async def add_each_family(self, wires, options):
        """Add a display of each family that has security, with the options given for it."""
        for number, family in enumerate(families_with_security()):
            panel = SimulatedDisplay(family, pin=f"{42 + 101 * number:04d}")
            plug_in = wires.serial if panel.family.needs_gap else wires.lan
            await self.add(panel, await plug_in(panel), **options.get(family, {}))

    def install_release(self, commit):
        """Install a release in place of any other code, and return the folder of its files."""
        folder = self.instance.folder
        extract_released(commit, code := folder.with_name("released"))
        (folder / COMPONENT).unlink(missing_ok=True)
        self.instance.link(code / COMPONENT)
        return code

    def install_working_tree(self):
        """Replace the release with the working tree, which updates the blueprints at its start."""
        (self.instance.folder / COMPONENT).unlink()
        self.instance.link()


class EveningHome(ReleasedHome):
    """A home on the first release, after its schedule blueprint has closed `scheduled`.

    That automation locks at every start, which would hide any state that the upgrade lost. So it
    leaves out the display with a `pending` lock, and those whose mode is `assumed`.
    """

    async def set_up(self, wires):
        await self.start_on(FIRST_RELEASE)
        await self.add_each_family(wires, OPTIONS)
        self.pending = self.screen_of("X-UHD")
        self.assumed = [self.screen_of("P401"), self.screen_of("M551")]
        self.scheduled = [s for s in self.screens if s not in (self.pending, *self.assumed)]
        # The first release showed a display with only the start-up lock as locked.
        panel = SimulatedDisplay("X-UHD", mode=STARTUP)
        self.half_locked = await self.add(panel, await wires.lan(panel))
        await self.automate_closing(self.scheduled)
        await self.automate_alert()
        await asyncio.gather(*(screen.until_between_polls() for screen in self.screens))

        await self.turn_schedule(closed=True)
        assert {screen.panel.power for screen in self.scheduled} == {OFF}
        self.pending.panel.turn_off()
        assert await self.lock(self.pending, *self.assumed) == ["pending", "done", "done"]
        await self.until_polled()
        await self.until_shown(dict.fromkeys(self.screens, "locked") | {self.pending: "locking"})
