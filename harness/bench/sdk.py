"""The same locking with NEC's `nec-pd-sdk`, while Home Assistant is stopped."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from time import monotonic, sleep

from nec_pd_sdk.nec_pd_sdk import NECPD
from nec_pd_sdk.protocol import PDError

from .common import GAP, PIN
from simulator import LanPort


def lock_lan(ports: list[LanPort], threads: int) -> float:
    """Return the seconds to connect to and lock each display."""

    def lock(port: LanPort) -> None:
        with closing(NECPD.from_ip_address(port.host, port.port)) as sdk:
            sdk.helper_set_destination_monitor_id(1)
            assert sdk.command_security_lock_control(2, PIN) == (0, 2)

    began = monotonic()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lock, ports))
    return monotonic() - began


def lock_chain(port: LanPort) -> float:
    """Return the seconds until the last live display is locked. The SDK keeps no gap itself."""
    began = finished = monotonic()
    with closing(NECPD.from_ip_address(port.host, port.port)) as sdk:
        for display in port.chain.displays:
            sdk.helper_set_destination_monitor_id(display.monitor_id)
            with suppress(PDError):
                sdk.command_security_lock_control(2, PIN)
                finished = monotonic()
            sleep(GAP + 0.005)
    return finished - began
