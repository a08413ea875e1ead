"""Simulated NEC displays. They share no code with the client, so they can disagree."""

from .chain import Chain, Request
from .display import OFF, ON, POWER_SAVE, SimulatedDisplay
from .families import FAMILIES, Family
from .faults import Fault
from .lan import LanPort
from .quirks import Quirks
from .serial import SerialPort

__all__ = [
    "FAMILIES",
    "OFF",
    "ON",
    "POWER_SAVE",
    "Chain",
    "Family",
    "Fault",
    "LanPort",
    "Quirks",
    "Request",
    "SerialPort",
    "SimulatedDisplay",
]
