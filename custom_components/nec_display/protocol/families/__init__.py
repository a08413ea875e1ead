"""Data from the manuals about each family of displays."""

from .series import UNKNOWN, Family, family_of

__all__ = ["UNKNOWN", "Family", "family_of"]
