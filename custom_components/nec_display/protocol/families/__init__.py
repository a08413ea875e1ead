"""What the manuals say, as data. Whatever a display answers overrules it."""

from .series import UNKNOWN, Family, family_of

__all__ = ["UNKNOWN", "Family", "family_of"]
