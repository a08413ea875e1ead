"""Constants that several modules share."""

import logging

DOMAIN = "nec_display"
LOGGER = logging.getLogger(__package__)

CONF_MONITOR_ID = "monitor_id"
CONF_SERIAL_NUMBER = "serial_number"
# Set when the display refuses the stored PIN, and cleared with a new PIN.
CONF_PIN_REFUSED = "pin_refused"
# Set when the stored PIN was taken over from the display that this display replaced.
CONF_PIN_INHERITED = "pin_inherited"
# Earlier PINs to fall back on, newest first. They are kept until the display accepts the stored
# PIN.
CONF_FORMER_PINS = "former_pins"
# Set when another display has the same model and serial number.
CONF_SERIAL_SHARED = "serial_shared"

# The options of a display. `translations/en.json` describes each one.
CONF_LOCK_MODE = "lock_mode"
CONF_UNLOCKED_MODE = "unlocked_mode"
CONF_UNLOCK_REQUIRES_PIN = "unlock_requires_pin"
CONF_KEEP_LOCKED = "keep_locked"
CONF_LOCK_KEYS = "lock_keys"
CONF_WAKE_TO_LOCK = "wake_to_lock"
CONF_READ_BY_WRONG_PIN = "read_by_wrong_pin"
CONF_KEEP_CLOCK = "keep_clock"
CONF_FORCE_GAP = "force_gap"

# The entity description keys of a display's lock and media player.
LOCK_KEY = "security_lock"
PLAYER_KEY = "screen"

EVENT_CHANGED_AT_DISPLAY = f"{DOMAIN}_changed_at_display"
# The integration fires these two before it locks or unlocks a display by itself. The change shares
# the event's context, so the logbook can name its cause.
EVENT_OPENING_HOURS = f"{DOMAIN}_opening_hours"
EVENT_LOCKING_AGAIN = f"{DOMAIN}_locking_again"
