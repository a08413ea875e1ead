"""Work out what a sentence asks, and of which display. A trigger does not tell."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
import re

from .directory import Directory
from .language import LOCK_ASKS, Ask, Language
from .languages import LANGUAGES
from .names import key_of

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
