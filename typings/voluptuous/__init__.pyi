# From Home Assistant 2026.9 on, voluptuous is an alias of probatio.
from probatio import *  # noqa: F403
