"""Decide which options can have an effect on a display."""

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_MODEL

from ..const import (
    CONF_FORCE_GAP,
    CONF_KEEP_CLOCK,
    CONF_KEEP_LOCKED,
    CONF_LOCK_KEYS,
    CONF_LOCK_MODE,
    CONF_READ_BY_WRONG_PIN,
    CONF_UNLOCK_REQUIRES_PIN,
    CONF_UNLOCKED_MODE,
    CONF_WAKE_TO_LOCK,
)
from ..policy import Traits
from ..protocol.families import catalog, family_of
from ..protocol.families.series import UNKNOWN
from ..protocol.sources import CLOCK
from ..protocol.support import Support
from ..storage.entry import NecConfigEntry


def applicable_options(entry: NecConfigEntry) -> set[str]:
    """Return the keys of the options that may have an effect on the display.

    What the display has been seen to do decides, or else its family's manual. If neither tells, the
    option is included.
    """
    family = family_of(entry.data[CONF_MODEL])
    traits, support, has_security = Traits(), Support(), family.has_security
    if entry.state is ConfigEntryState.LOADED:
        observed = entry.runtime_data.security.state.observed
        traits, has_security = observed.traits, not observed.lacks_security
        support = entry.runtime_data.display.support

    has_control_lock, reports_mode = traits.has_four_modes, traits.has_read
    if has_control_lock is None and family.modes:
        has_control_lock = family.modes > 2
    if reports_mode is None and family is not UNKNOWN:
        reports_mode = family.may_tell_mode
    may_lock_keys = not all(
        support.lacks(each.key) for each in (*catalog.KEY_LOCK, *catalog.IR_LOCK)
    )

    applies = {
        # Without the control lock, locking always adds the start-up lock and unlocking removes it.
        CONF_LOCK_MODE: has_security and has_control_lock is not False,
        CONF_UNLOCKED_MODE: has_security and has_control_lock is not False,
        CONF_UNLOCK_REQUIRES_PIN: has_security,
        CONF_KEEP_LOCKED: has_security,
        CONF_LOCK_KEYS: has_security and not has_control_lock and may_lock_keys,
        CONF_WAKE_TO_LOCK: has_security,
        CONF_READ_BY_WRONG_PIN: has_security and not reports_mode,
        CONF_KEEP_CLOCK: not support.lacks(CLOCK.key),
        # The client drops the pause between packets only for a display that reports its mode.
        CONF_FORCE_GAP: reports_mode is not False,
    }
    return {key for key, may_apply in applies.items() if may_apply}
