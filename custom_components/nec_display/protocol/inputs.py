"""Which inputs a display has, what they are called, and which op code chooses them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
import re

from .display import Display
from .families import Family, spellings, values
from .sources import INPUT, INPUT_SOURCES, INPUTS, MAIN_INPUT, Parameter, first_supported

# A capability key. Supported means that input code 04 has selected HDMI on this display, and
# unsupported means that it has selected DVI 2.
SETS_OLD_HDMI = "old_hdmi"


def source_of(display: Display) -> Parameter:
    """Return the best op code for the input that the display is known to have, or else 0060."""
    return first_supported(display, INPUT_SOURCES) or INPUT


def may_set_old_hdmi(display: Display) -> bool:
    """Return whether input code 04 may select HDMI. On some families, 04 selects DVI 2."""
    return (
        display.family.may_set_hdmi_with_04
        and first_supported(display, (MAIN_INPUT, INPUTS)) is None
        and not display.lacks(SETS_OLD_HDMI)
    )


@dataclass(frozen=True)
class Inputs:
    """A display's inputs and their names.

    `listed` holds the input codes that the display reported, if any. `showing` is the code of the
    current input.
    """

    display: Display
    listed: Sequence[int]
    showing: int | None
    # The names that the owner has given to inputs, by input code.
    custom: Mapping[int, str] = field(default_factory=dict)

    @property
    def family(self) -> Family:
        """Return the display's family."""
        return self.display.family

    @property
    def fitted(self) -> Sequence[int]:
        """Return the input codes that the display lists, or else those in its manual."""
        return self.listed or self.family.inputs

    @property
    def names(self) -> list[str]:
        """Return the input names that the owner can choose from."""
        return list(dict.fromkeys(map(self.name_of, self._offered)))

    @property
    def standard_names(self) -> list[str]:
        """Return the standard names of the inputs that the owner can choose from."""
        return list(dict.fromkeys(map(self.standard_name_of, self._offered)))

    def name_of(self, code: int) -> str:
        """Return the owner's name for an input, or else the standard one."""
        standard = self.standard_name_of(code)
        return self._owner_names.get(standard, standard)

    def standard_name_of(self, code: int) -> str:
        """Return an input's standard name, or its code in hex where it has none."""
        own = self.family.input_names
        return own.get(code) or values.INPUTS.get(code, f"Input {code:02X}")

    def codes_of(self, name: str) -> list[int]:
        """Return the codes to try for a name, in order; none if the display has no such input.

        Case and spacing do not matter.
        """
        name = spellings.standard_spelling(self._standard_name_for(name) or name)
        if by_code := re.fullmatch("Input (?!00)([0-9A-F]{2})", name):
            code = int(by_code[1], 16)
            return [code] if not self.listed or code in self._offered else []
        codes = [
            c for c in self._offered if name in (self.standard_name_of(c), values.INPUTS.get(c))
        ]
        if codes or self.listed:
            return codes
        # The display gave no list, so it may have inputs that its manual does not mention.
        return [code for code in self._nameable if values.INPUTS[code] == name][:1]

    def can_be_scheduled(self, code: int) -> bool:
        """Return whether a schedule may select this input."""
        is_listed = not self.fitted or code in self._offered
        return is_listed and code not in self.family.inputs_not_in_schedules

    def _standard_name_for(self, owners_name: str) -> str | None:
        """Return the standard name of the one input that the owner has given this name."""
        for simplify in (str, spellings.without_case_or_spaces):
            wanted = simplify(owners_name)
            found = [key for key, own in self._owner_names.items() if simplify(own) == wanted]
            if len(found) == 1:
                return found[0]
        return None

    @cached_property
    def _owner_names(self) -> dict[str, str]:
        """Map standard names to the owner's names, except those that could mean two inputs."""
        names = {self.standard_name_of(code): name for code, name in self.custom.items()}
        folded = [name.lower() for name in names.values()]
        return {
            standard: name
            for standard, name in names.items()
            if folded.count(name.lower()) == 1 and not spellings.is_standard(name)
        }

    @property
    def _nameable(self) -> list[int]:
        """Return the codes that have a standard name, without 04 if that may select HDMI here."""
        may_mean_hdmi = may_set_old_hdmi(self.display)
        return [code for code in values.INPUTS if not (may_mean_hdmi and code == values.OLD_HDMI)]

    @property
    def _offered(self) -> list[int]:
        """Return the codes of the inputs to offer, which always include the current input."""
        top = self.display.support.top_of(source_of(self.display).key) or 0xFF
        expected = self.family.inputs or self._nameable
        by_1106 = self.family.inputs_only_by_1106
        codes = list(self.listed) or [code for code in expected if code <= top or code in by_1106]
        return [*codes, self.showing] if self.showing and self.showing not in codes else codes
