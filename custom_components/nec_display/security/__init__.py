"""Carry out what `policy` decides, for one display at a time."""

from .announcer import SecurityEvent
from .outcome import ManualChange, Outcome, Result
from .requests import Security

__all__ = ["ManualChange", "Outcome", "Result", "Security", "SecurityEvent"]
