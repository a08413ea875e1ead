"""What a display has and lacks, by its own word or by that of others of its kind."""

from collections.abc import Iterator, Mapping, MutableMapping

# As it is stored: the top of the range of each thing that it has, None for each that it lacks.
type Words = dict[str, int | None]


class SharedCapabilities:
    """What several displays have said."""

    def __init__(self) -> None:
        """Have heard nothing."""
        self.words: Words = {}
        self.changes = 0

    def tell(self, key: str, top: int | None) -> None:
        """Take a display's word. One that lacks a thing cannot take it from the others."""
        if key not in self.words or (self.words[key] is None and top is not None):
            self.words[key] = top
            self.changes += 1


_NOTHING = SharedCapabilities()


class Support(MutableMapping[str, int | None]):
    """The questions go by its own word first, and then by what is borrowed.

    As a mapping it is its own words alone, which are all that is stored or passed on.
    """

    __slots__ = ("_distrusted", "_hearsay", "_own")

    def __init__(self, own: Words | None = None) -> None:
        """Keep this very dict up to date."""
        self._own: Words = {} if own is None else own
        self._hearsay = _NOTHING
        self._distrusted: frozenset[str] = frozenset()

    @property
    def fingerprint(self) -> tuple[int, int, int]:
        """Return something cheap that changes when a thing is settled or reopened."""
        return len(self._own), self._hearsay.changes, len(self._distrusted)

    @property
    def borrows_any(self) -> bool:
        """Return whether others have spoken of anything that it has not."""
        return not self._hearsay.words.keys() <= self._own.keys()

    @property
    def borrowed(self) -> Words:
        """Return what it goes by that only other displays have said."""
        return {key: top for key, top in self._hearsay.words.items() if self.is_borrowed(key)}

    def has(self, key: str) -> bool:
        """Return whether it is known to have this."""
        return self._words_for(key).get(key) is not None

    def lacks(self, key: str) -> bool:
        """Return whether it is known not to; False while that is open."""
        return self._words_for(key).get(key, 0) is None

    def own_answer(self, key: str) -> bool | None:
        """Return whether it has this, by its own word alone; None if it has not said."""
        return self._own[key] is not None if key in self._own else None

    def is_open(self, key: str) -> bool:
        """Return whether nothing is known of this yet."""
        return key not in self._words_for(key)

    def is_borrowed(self, key: str) -> bool:
        """Return whether only other displays have spoken of this."""
        return key not in self._own and not self.is_open(key)

    def top_of(self, key: str) -> int | None:
        """Return the top of a range, if it has this and it is one."""
        return self._words_for(key).get(key) or None

    def note_has(self, key: str, top: int = 0) -> None:
        """Take its own word that it has this."""
        self._own[key] = top

    def note_lacks(self, key: str) -> None:
        """Take its own word that it does not."""
        self._own[key] = None

    def confirm(self, key: str) -> None:
        """Make a borrowed word its own, now that it has said the same."""
        self._own[key] = self._words_for(key)[key]

    def reopen(self, key: str) -> None:
        """Believe no one about this until the display itself has been asked."""
        self._own.pop(key, None)
        if key in self._hearsay.words:
            self._distrusted |= {key}

    def borrow(self, hearsay: SharedCapabilities) -> None:
        """Go by this, in place of any other, where it has no word of its own."""
        self._hearsay, self._distrusted = hearsay, frozenset()

    def _words_for(self, key: str) -> Mapping[str, int | None]:
        return self._own if key in self._own or key in self._distrusted else self._hearsay.words

    def __getitem__(self, key: str) -> int | None:
        """Return its own word."""
        return self._own[key]

    def __setitem__(self, key: str, top: int | None) -> None:
        """Replace its own word."""
        self._own[key] = top

    def __delitem__(self, key: str) -> None:
        """Forget its own word."""
        del self._own[key]

    def __contains__(self, key: object) -> bool:
        """Return whether it has spoken of this itself."""
        return key in self._own

    def __iter__(self) -> Iterator[str]:
        """Go through all that it has spoken of."""
        return iter(self._own)

    def __len__(self) -> int:
        """Count its own words."""
        return len(self._own)
