"""Tidy what people type."""

import unicodedata

from ..protocol import Pin

# Some Python releases take quadratic time to normalise a run of combining marks.
_PIECE = 256


def tidy(text: str) -> str:
    """Fold full-width forms to ASCII, and drop invisible characters and outer spaces."""
    if text.isascii():
        return text.strip()
    pieces = (text[start : start + _PIECE] for start in range(0, len(text), _PIECE))
    folded = "".join(unicodedata.normalize("NFKC", piece) for piece in pieces).replace("。", ".")
    return "".join(
        str(unicodedata.decimal(character, character))
        for character in folded
        if unicodedata.category(character) != "Cf"
    ).strip()


def parse_pin(text: str) -> Pin:
    """Return a typed PIN, or raise ValueError."""
    return Pin("".join(tidy(text).split()))
