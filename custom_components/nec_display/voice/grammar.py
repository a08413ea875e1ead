"""Build the sentence templates, and work out what a heard sentence asks of which display.

Assist parses templates in the event loop, and a trigger cannot refer to a list of names. So the
names are written out as seldom as can be: a template takes the parts of all wordings in any
order, and the parser then holds the sentence to one wording.

Power words are not left to Assist, which gives them to a lock that has the name or one like it,
and takes the Italian "spegni" for muting.
"""

from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass
import re

from .directory import SCREEN_ENDING, Directory, any_name, any_of, key_of, spellings_of
from .language import LOCK_ASKS, POWER_ASKS, Ask, Language
from .languages import LANGUAGES

# A frame is a sentence with its name and place swapped for these, which no key holds.
_NAME, _PLACE = "#", "@"
# Keeps the search for a name linear in the length of a sentence.
_LONGEST_NAME = 150
_TO_PATTERN = str.maketrans({"(": "(?:", "[": "(?:", "]": ")?", " ": "", "'": "", "-": ""})


@dataclass(frozen=True)
class Reading:
    """What a sentence means. Name and place are keys."""

    ask: Ask
    name: str
    place: str | None
    language: Language


class _Grammar:
    """A language's wordings as patterns for frames with no spaces."""

    def __init__(self, language: Language) -> None:
        self.language = language
        fillers = sorted(map(key_of, language.fillers.split("|")), key=len, reverse=True)
        self._fillers = re.compile(rf"\b({'|'.join(fillers)})\b")
        article = f"[{language.article}]"
        place = f"[[{language.place_before}]{_PLACE}[{language.place_after}]]"
        lock = f"[{language.lock_before}]{article}{place}{_NAME}[{language.lock_after}]"
        of_lock, of_power = (f"{place}{article}{noun}{place}" for noun in (lock, _NAME))
        self.target = _compile(of_lock)
        self._asks = {
            ask: _compile(
                "|".join(
                    f"({head}){of_lock if ask in LOCK_ASKS else of_power}({tail}){place}"
                    for head, tail in language.halves(ask)
                )
            )
            for ask in Ask
        }

    def ask_in(self, frame: str) -> Ask | None:
        bare = self._fillers.sub("", frame).replace(" ", "")
        return next((ask for ask, pattern in self._asks.items() if pattern.fullmatch(bare)), None)


class Parser:
    """Reads sentences in every language. It is slow to make, so do that in the executor."""

    def __init__(self) -> None:
        """Compile the wordings."""
        self._grammars = [_Grammar(language) for language in LANGUAGES.values()]

    def read(self, sentence: str, directory: Directory, likely: Language) -> Reading | None:
        """Return the meaning that has the longest name, by choice in the likely language."""
        grammars = sorted(self._grammars, key=lambda grammar: grammar.language is not likely)
        for frame, name, place in _frames(sentence, directory):
            for grammar in grammars:
                if ask := grammar.ask_in(frame):
                    return Reading(ask, name, place, grammar.language)
        return None

    def mistaken_for(self, other_name: str, directory: Directory) -> str | None:
        """Return the display's name that another entity's name would be taken for, if any."""
        for frame, name, _ in _frames(other_name, directory):
            if any(grammar.target.fullmatch(frame.replace(" ", "")) for grammar in self._grammars):
                return name
        return None


def _compile(template: str) -> re.Pattern[str]:
    return re.compile(template.casefold().translate(_TO_PATTERN))


def _frames(text: str, directory: Directory) -> Iterator[tuple[str, str, str | None]]:
    for frame, name in _swaps(key_of(text), directory.by_name, _NAME):
        yield frame, name, None
        for placed, place in _swaps(frame, directory.places, _PLACE):
            yield placed, name, place


def _swaps(text: str, keys: Container[str], mark: str) -> Iterator[tuple[str, str]]:
    """Swap each key in the text for the mark, longest first. Japanese has no word breaks."""
    for length in range(min(len(text), _LONGEST_NAME), 0, -1):
        for start in range(len(text) - length + 1):
            if (key := text[start : start + length]) in keys:
                yield f"{text[:start]}{mark}{text[start + length :]}", key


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
