"""Names as text: how they are compared, and how they go into a sentence template."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from os.path import commonprefix
import re
import unicodedata

_WORD = re.compile(r"[^\W_]+")
_SYNTAX = re.compile(r"[][(){}<>|;\\]")
_ALL = ("all of the ", "all the ", "all ")
# Assist drops these from the edges of the words that it hears.
_EDGE_MARKS = ".,:;!?¡¿…—–。，：；！？"  # noqa: RUF001


def key_of(text: str) -> str:
    """Return the words alone, so that case and punctuation make no difference."""
    return " ".join(_WORD.findall(unicodedata.normalize("NFC", text).casefold()))


def spellings_of(name: str) -> set[str]:
    """Return the name as written, as Assist passes it on, and as words alone."""
    text = unicodedata.normalize("NFC", name).lower().replace("’", "'")  # noqa: RUF001
    words = text.split()
    ways = (words, [word.strip(_EDGE_MARKS) for word in words], _WORD.findall(text))
    return {" ".join(filter(None, way)) for way in ways}


def ways_to_say_all(name: str) -> set[str]:
    """Return "all the displays" and the like for "All displays": the article is inside the name."""
    key = key_of(name)
    rest = next((key.removeprefix(way) for way in _ALL if key.startswith(way)), None)
    return {way + rest for way in _ALL} if rest else set()


def any_of(texts: Iterable[str]) -> str:
    """Return a template that matches just these texts.

    Assist tries alternatives one by one in the event loop, so common beginnings are shared.
    """
    return _branches(sorted(set(texts)))


def any_name(spellings: Iterable[str], endings: Iterable[str]) -> str:
    """Return the same as `any_of`, but shorter where many names differ only by these endings."""
    endings_of: defaultdict[str, set[str]] = defaultdict(set)
    for text in spellings:
        ending = next((ending for ending in endings if text.endswith(ending)), "")
        endings_of[text.removesuffix(ending)].add(ending)
    stems: defaultdict[str, list[str]] = defaultdict(list)
    for stem, its_endings in endings_of.items():
        stems[any_of(its_endings)].append(stem)
    return f"({'|'.join(any_of(stems[ending]) + ending for ending in sorted(stems))})"


def _branches(texts: list[str]) -> str:
    shared = commonprefix(texts)  # noqa: RUF071
    escaped = _SYNTAX.sub(r"\\\g<0>", shared)
    rests = [text[len(shared) :] for text in texts if text != shared]
    if not rests:
        return escaped
    choices = "|".join(_branches(list(same)) for _, same in groupby(rests, lambda rest: rest[0]))
    return f"{escaped}[{choices}]" if len(rests) < len(texts) else f"{escaped}({choices})"
