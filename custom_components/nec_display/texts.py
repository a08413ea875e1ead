"""Tidy the text that people type, and escape or translate the text that they are shown."""

import re
import unicodedata

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN
from .protocol import Pin

ENGLISH = "en"

# Text is normalised in pieces of this many characters, because some Python releases take quadratic
# time for a long run of combining marks.
_PIECE_LENGTH = 256


def tidy(text: str) -> str:
    """Convert full-width forms and all digits to ASCII. Drop invisible characters, and strip."""
    if text.isascii():
        return text.strip()
    pieces = (text[start : start + _PIECE_LENGTH] for start in range(0, len(text), _PIECE_LENGTH))
    folded = "".join(unicodedata.normalize("NFKC", piece) for piece in pieces).replace("。", ".")
    return "".join(
        str(unicodedata.decimal(character, character))
        for character in folded
        if unicodedata.category(character) != "Cf"
    ).strip()


def parse_pin(text: str) -> Pin:
    """Return a typed PIN, or raise ValueError."""
    return Pin("".join(tidy(text).split()))


def escape_markdown(text: str) -> str:
    """Return the text on one line, escaped so that a dialog does not read it as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def without_explanation(name: str) -> str:
    """Return an entity's name without the explanation in brackets that may end it."""
    # Japanese has full-width brackets.
    return re.sub(r" \(.*\)$|\uff08.*\uff09$", "", name)


def translated(hass: HomeAssistant, language: str, key: str) -> str:
    """Return the text of a key such as `common.each_display`, with its placeholders unfilled."""
    category, full_key = key.partition(".")[0], f"component.{DOMAIN}.{key}"
    # A language that was chosen a moment ago may not be loaded yet. English always is.
    texts = (
        async_get_cached_translations(hass, each, category, DOMAIN) for each in (language, ENGLISH)
    )
    return next((each[full_key] for each in texts if full_key in each), key)
