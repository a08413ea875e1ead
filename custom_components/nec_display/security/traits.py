"""The policy's traits of a display, as the client's record of support keeps them."""

from ..policy import Traits
from ..protocol import Display, SecureMode, SerialEndpoint, families
from ..protocol.secure_mode import ENABLE_WRITE, FOUR_MODES
from ..protocol.sources import SECURE_MODE

_KEYS = (SECURE_MODE.key, ENABLE_WRITE, FOUR_MODES)


def modes_of(model: str) -> int | None:
    """Return how many modes the model's manual gives it."""
    family = families.family_of(model)
    return family.modes if family.has_security else 1


def of(display: Display, family_modes: int | None) -> Traits:
    """Return what is known of the display now."""
    has_read, has_enable_write, has_four_modes = map(display.support.own_answer, _KEYS)
    wire = display.link.wire
    # A neighbour need not have been added, so any sign of a chain counts.
    shares_wire = (
        isinstance(wire.endpoint, SerialEndpoint)
        or display.peer.monitor_id != 1
        or any(peer.users or peer.heard for peer in wire.peers.values() if peer is not display.peer)
    )
    return Traits(has_read, has_enable_write, has_four_modes, family_modes, shares_wire)


def keep(display: Display, traits: Traits) -> None:
    """Record what the policy has found out, or no longer believes."""
    for key, has, top in (
        (ENABLE_WRITE, traits.has_enable_write, 0),
        (FOUR_MODES, traits.has_four_modes, SecureMode.BOTH.value),
    ):
        if has is None:
            display.support.reopen(key)
        elif has:
            display.support.note_has(key, top)
        else:
            display.support.note_lacks(key)
