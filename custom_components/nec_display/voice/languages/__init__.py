"""The languages that voice control supports, keyed by language code."""

from ..language import Language
from .de import GERMAN
from .en import ENGLISH
from .es import SPANISH
from .fr import FRENCH
from .it import ITALIAN
from .ja import JAPANESE
from .nl import DUTCH

LANGUAGES = {
    "en": ENGLISH,
    "de": GERMAN,
    "fr": FRENCH,
    "es": SPANISH,
    "nl": DUTCH,
    "it": ITALIAN,
    "ja": JAPANESE,
}


def language_for(tag: str, default: Language = ENGLISH) -> Language:
    """Return the language of a tag such as `de-CH`."""
    return LANGUAGES.get(tag.replace("_", "-").partition("-")[0].lower(), default)
