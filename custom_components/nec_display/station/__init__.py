"""The parts that work on one display, put together."""

from .parts import NecConfigEntry, Station

__all__ = ["NecConfigEntry", "Station"]
