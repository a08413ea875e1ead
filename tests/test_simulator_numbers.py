"""Simulators that run side by side have different displays."""

from argparse import Namespace
from pathlib import Path

from simulator import SimulatedDisplay
from simulator.__main__ import build


def identities(port=7142, pty=None):
    given = Namespace(replay=None, family=["X-UHD"] * 100, pin="1234", port=port, pty=pty)
    return [(display.serial_number, display.mac) for display in build(given).displays]


def test_serial_numbers_depend_only_on_the_port_or_the_pty():
    places = [{"port": port} for port in (7142, 7143, 65535)]
    places += [{"pty": Path(f"/tmp/{name}")} for name in ("left", "right")]
    found = [identity for place in places for identity in identities(**place)]
    assert found == [identity for place in places for identity in identities(**place)]
    demo = SimulatedDisplay(number=1)
    serials, macs = zip(*found, (demo.serial_number, demo.mac), strict=True)
    assert (len(set(serials)), len(set(macs))) == (501, 501)
    assert {len(mac) for mac in macs} == {12} == {len(mac) for _, mac in identities(port=0)}
