"""Which inputs a display has, what they are called, and which op code chooses them."""

from collections.abc import Sequence
from dataclasses import dataclass
import re

from .display import Display
from .families import Family, family_of, values
from .sources import INPUT, INPUT_SOURCES, INPUTS, MAIN_INPUT, Parameter, first_supported

# In the record of what a display supports: 04 has set HDMI; or, as None, has set DVI 2.
SETS_OLD_HDMI = "old_hdmi"


def source_of(display: Display) -> Parameter:
    """Return the op code that tells the input, as far as that is known."""
    return first_supported(display, INPUT_SOURCES) or INPUT


def may_set_old_hdmi(display: Display) -> bool:
    """Return whether nothing shows that the older code for HDMI means another input."""
    return (
        _family(display).may_set_hdmi_with_04
        and first_supported(display, (MAIN_INPUT, INPUTS)) is None
        and not display.lacks(SETS_OLD_HDMI)
    )


@dataclass(frozen=True)
class Inputs:
    """The inputs of a display that has given this list, if any, and shows this code."""

    display: Display
    listed: Sequence[int]
    showing: int | None

    @property
    def names(self) -> list[str]:
        """Return the names to offer."""
        return list(dict.fromkeys(map(self.name_of, self._offered)))

    def name_of(self, code: int) -> str:
        """Return an input's name, or its code in hex where it has none."""
        own = _family(self.display).input_names
        return own.get(code) or values.INPUTS.get(code, f"Input {code:02X}")

    def codes_of(self, name: str) -> list[int]:
        """Return the codes to try for a name, in turn; none if the display has no such input."""
        name = values.INPUT_ALIASES.get(name, name)
        if by_code := re.fullmatch("Input (?!00)([0-9A-F]{2})", name):
            code = int(by_code[1], 16)
            return [code] if not self.listed or code in self._offered else []
        codes = [c for c in self._offered if name in (self.name_of(c), values.INPUTS.get(c))]
        if codes or self.listed:
            return codes
        # With no list from the display, it may have more than its manual says.
        return [code for code in self._nameable if values.INPUTS[code] == name][:1]

    @property
    def _nameable(self) -> list[int]:
        disputed = may_set_old_hdmi(self.display)
        return [code for code in values.INPUTS if not (disputed and code == values.OLD_HDMI)]

    @property
    def _offered(self) -> list[int]:
        top = self.display.support.top_of(source_of(self.display).key) or 0xFF
        expected = _family(self.display).inputs or self._nameable
        codes = list(self.listed) or [code for code in expected if code <= top]
        return [*codes, self.showing] if self.showing and self.showing not in codes else codes


def _family(display: Display) -> Family:
    return family_of(display.identity.model if display.identity else "")
