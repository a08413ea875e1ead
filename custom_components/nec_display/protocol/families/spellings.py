"""Tell an input's factory name from an owner's. No command does, and no manual lists them."""

import re

from . import values
from .series import FAMILIES

# What a socket may be called besides its standard name, by the letters of that.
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
_PLACEHOLDERS = ("", "in", "input", "source", "none", "noname", "default", "na")
# Anything shorter turns up inside ordinary words.
_SHORTEST_PART = 3


def squashed(name: str) -> str:
    """Return a name without the case, spaces and signs in which spellings differ."""
    return re.sub("[^a-z0-9]", "", name.lower())


_STANDARD = frozenset(
    squashed(name)
    for name in (
        *values.INPUTS.values(),
        *values.INPUT_ALIASES,
        *(name for family in FAMILIES for name in family.input_names.values()),
    )
)


def is_standard(name: str) -> bool:
    """Return whether it spells the standard name of any input."""
    return (plain := squashed(name)) in _STANDARD or bool(re.fullmatch("input[0-9a-f]{2}", plain))


def may_be_factory(name: str, standard: str) -> bool:
    """Return True in any doubt: a factory name that passed would change `source` unasked."""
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
    rest = iter(word)
    return short[0] == word[0] and all(letter in rest for letter in short)
