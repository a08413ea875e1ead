"""Match the spellings of an input's name, and guess whether a name is the factory's.

No command reports whether the owner has set a name, and no manual lists the factory names.
"""

import re
import unicodedata

from . import values
from .series import FAMILIES

# Other factory names that an input may have, keyed by the letters of its standard name.
_ALSO_CALLED = {
    "displayport": ("dport", "dp", "minidp"),
    "vga": ("rgb", "dsub", "pc", "analog", "computer", "ypbpr"),
    "rgbhv": ("rgb", "bnc", "analog"),
    "video": ("av", "composite", "cvbs"),
    "svideo": ("yc", "video"),
    "component": ("ypbpr", "ycbcr", "yuv", "dvdhd", "hddvd", "scart"),
    "tv": ("tuner", "dtv", "atv", "antenna", "cable", "air"),
    "usb": ("media",),
    "usbc": ("usb", "typec"),
    "option": ("slot", "ops", "sdm"),
    "mediaplayer": ("media", "usb", "sdcard", "home"),
    "homescreen": ("home", "launcher", "android", "mediaplayer"),
    "computemodule": ("compute", "module", "raspberrypi", "rpi"),
    "preset": ("multi",),
}
# Names that say nothing about an input, and so are taken for factory names.
_PLACEHOLDERS = ("", "in", "input", "source", "none", "noname", "default", "na")
# A shorter spelling is not searched for inside a name, because it occurs in ordinary words.
_SHORTEST_PART = 3


def normalized(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub("[^a-z0-9]", "", name.lower())


def without_case_or_spaces(name: str) -> str:
    """Return a name in lower case, without white space, and with full-width letters made plain."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


# The standard name of every input, keyed by the normalized form of that name or of an alias.
_STANDARD_NAMES = {
    normalized(name): values.INPUT_ALIASES.get(name, name)
    for name in (
        *values.INPUTS.values(),
        *values.INPUT_ALIASES,
        *(name for family in FAMILIES for name in family.input_names.values()),
    )
}
# An input with no standard name is called by its code, as in "Input 7E".
_NAME_BY_CODE = re.compile("input([0-9a-f]{2})")


def standard_spelling(name: str) -> str:
    """Return the standard name for a spelling such as "HDMI2". Other names come back unchanged."""
    # `normalized` would drop too much here: "HDMI 1+" must not select HDMI 1.
    plain = re.sub("[-_/]", "", without_case_or_spaces(name))
    if by_code := _NAME_BY_CODE.fullmatch(plain):
        return f"Input {by_code[1].upper()}"
    return _STANDARD_NAMES.get(plain, name)


def is_standard(name: str) -> bool:
    """Return whether a name is a spelling of any input's standard name."""
    plain = normalized(name)
    return plain in _STANDARD_NAMES or bool(_NAME_BY_CODE.fullmatch(plain))


def may_be_factory(name: str, standard: str) -> bool:
    """Return whether a name may be the factory name of the input called `standard`.

    In doubt, return True. A factory name that was taken for the owner's would change the media
    player's `source`, although the owner renamed nothing.
    """
    letters, own = _letters(name), _letters(standard)
    # An input with no standard name has nothing to compare with.
    if letters in _PLACEHOLDERS or own.startswith("input") or is_standard(name):
        return True
    words = re.findall("[a-z]+", name.lower())
    return any(
        spelling in words
        or (len(spelling) >= _SHORTEST_PART and spelling in letters)
        or _abbreviates(letters, spelling)
        for spelling in (own, *_ALSO_CALLED.get(own, ()))
    )


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _abbreviates(short: str, word: str) -> bool:
    """Return whether `short` starts like `word`, and its letters occur in `word` in order."""
    rest = iter(word)
    return short[0] == word[0] and all(letter in rest for letter in short)
