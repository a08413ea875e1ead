"""What the manuals say of each series. Whatever a display answers overrules it."""

from dataclasses import dataclass
import re


@dataclass(frozen=True)
class Family:
    """A series of displays."""

    name: str
    # Matches the model name.
    pattern: str
    # How many secure modes it has; with 8, the mode has a bit for administrator settings.
    modes: int | None


_FAMILIES = (
    Family("P401", r"P(40|46)1|V422|X431BT", modes=2),
    Family("C431", r"C(43|50)1", modes=2),
    Family("X-UHD", r"X\d{3}UHD", modes=4),
    Family("M", r"ME?\d\d1|P\d\d6|M\d\d2", modes=4),
    Family("MExx2", r"ME\d\d2", modes=8),
)
_UNKNOWN = Family("unknown", "", modes=None)


def family_of(model: str) -> Family:
    """Return the family of a model name, which may have a brand before it or a variant after."""
    for family in _FAMILIES:
        if re.search(rf"\b({family.pattern})\b", model, re.IGNORECASE):
            return family
    return _UNKNOWN
