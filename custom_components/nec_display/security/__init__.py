"""Carry out what `policy` decides, for one display at a time."""

from .events import SecurityEvent
from .manager import SecurityManager
from .outcome import ManualChange, Outcome, Result

__all__ = ["ManualChange", "Outcome", "Result", "SecurityEvent", "SecurityManager"]
