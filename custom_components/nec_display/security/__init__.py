"""Carry out what `policy` decides, for one display at a time."""

from .events import SecurityEvent
from .outcome import Outcome, Result

__all__ = ["Outcome", "Result", "SecurityEvent"]
