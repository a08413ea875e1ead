"""The templates that bring a sentence about a display to us.

Assist parses templates in the event loop, and a trigger cannot refer to a list of names. So the
names are written out as seldom as can be: a template takes the parts of all wordings in any
order, and the parser then holds the sentence to one wording.

Power words are not left to Assist, which gives them to a lock that has the name or one like it,
and takes the Italian "spegni" for muting.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from .directory import SCREEN_ENDING, Directory
from .language import LOCK_ASKS, POWER_ASKS, Ask, Language
from .languages import LANGUAGES
from .names import any_name, any_of, key_of, spellings_of
from .parser import Parser

_SPACED = [language for language in LANGUAGES.values() if language.spaced]
_UNSPACED = [language for language in LANGUAGES.values() if not language.spaced]


@dataclass(frozen=True)
class Taken:
    """The names of other exposed entities: those that open and close, and all."""

    by_lockable: Collection[str]
    by_any: Collection[str]


def sentences_for(directory: Directory, taken: Taken, parser: Parser) -> list[str]:
    """Return the templates, which leave other entities their names."""
    written = {name for d in directory.displays for name in d.names | d.spare_names}
    keys = {name: key for name in written if (key := key_of(name))}
    not_to_lock = {parser.mistaken_for(name, directory) for name in taken.by_lockable}
    not_to_power = {parser.mistaken_for(name, directory) for name in taken.by_any}

    places = any_of(_spellings(p for d in directory.displays for p in d.places if key_of(p)))
    endings = sorted({SCREEN_ENDING}.union(*(d.lock_endings for d in directory.displays)))
    sentences = []
    for asks, left_out in ((LOCK_ASKS, not_to_lock), (POWER_ASKS, not_to_power)):
        if spellings := _spellings(name for name, key in keys.items() if key not in left_out):
            names = any_name(spellings, endings)
            sentences.append(_spaced(asks, names, places))
            sentences += (_unspaced(language, asks, names, places) for language in _UNSPACED)
    return sentences


def _spellings(names: Iterable[str]) -> set[str]:
    return {spelling for name in names for spelling in spellings_of(name)}


def _either(templates: Iterable[str]) -> str:
    return f"({'|'.join(dict.fromkeys(filter(None, templates)))})"


def _spaced(asks: Collection[Ask], names: str, places: str) -> str:
    halves = [pair for language in _SPACED for ask in asks for pair in language.halves(ask)]
    verb = _either(head or tail for head, tail in halves)
    particle = _either(tail for head, tail in halves if head)
    filler = any_of(word for language in _SPACED for word in language.fillers.split("|"))
    article = f"[{_either(language.article for language in _SPACED)} ]"
    if asks is LOCK_ASKS:
        before = _either(language.lock_before for language in _SPACED)
        after = _either(language.lock_after for language in _SPACED)
        names = f"[{before} ]{article}{names}[[ ]{after}]"

    two = f"[ {filler}[ {filler}]]"
    three = f"[ {filler}{two}]"
    parts = [f"{verb}{three}", f"{article}{names}{three}", f"[{particle}{two}]"]
    if places:
        before = _either(language.place_before for language in _SPACED)
        after = _either(language.place_after for language in _SPACED)
        parts.append(f"[[{before} ]{places}[[ ]{after}]{two}]")
    return f"[{filler} [{filler} [{filler} ]]]({';'.join(parts)})"


def _unspaced(language: Language, asks: Collection[Ask], names: str, places: str) -> str:
    place = f"[{places}({language.place_after})[ ]]" if places else ""
    return f"{place}{names}[ ]{_either(tail for ask in asks for _, tail in language.halves(ask))}"
