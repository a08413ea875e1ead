"""The parts that work on one display, put together."""

from .parts import ANY_PROTECTION, NecConfigEntry, Station

__all__ = ["ANY_PROTECTION", "NecConfigEntry", "Station"]
