"""Rename an input, or give it back its factory name."""

from functools import partial

from ..errors import failure, translated_errors
from ..protocol import Priority, Reading, input_names, settings, writing
from ..protocol.families import spellings
from ..protocol.input_names import LONGEST_NAME, AnyName, Name
from ..protocol.inputs import Inputs
from ..protocol.sources import first_supported
from ..stored.input_names import KeptName
from ..texts import tidy
from .controls import Controls
from .name_reader import NameReader


async def async_rename(
    title: str, controls: Controls, reader: NameReader, codes: list[int], typed: str | None
) -> None:
    """Name the input that has one of these codes; with None, reset its name."""
    inputs = reader.inputs()
    display = inputs.display
    if not input_names.forms_of(display, inputs.family):
        raise failure("no_input_names", title)
    wanted = None if typed is None else _checked(title, inputs, codes[0], tidy(typed))

    async def write(name: Name) -> Reading[str | None]:
        if not isinstance(name, AnyName):
            # Again, now that no change of input can get in between.
            await _async_showing(title, inputs, [name.code])

        def is_applied(held: str | None) -> bool:
            # Sending it once more would name the input that shows by now.
            return held in (None, wanted)

        return await writing.write(display, name.change(wanted), name, is_applied)

    with translated_errors(title):
        await display.wait_for_command()
        name = await _async_find(title, inputs, codes)
        held = input_names.require_name(await controls.async_write(name, partial(write, name)))
        if wanted not in (None, held):
            reader.async_judge(name.code, held)
            raise failure("input_name_not_kept", title, input_name=str(wanted), kept=held)
    reader.async_keep(name.code, KeptName(held, is_custom=wanted is not None))


def _checked(title: str, inputs: Inputs, code: int, name: str) -> str:
    if not input_names.is_valid(name):
        raise failure("invalid_input_name", title, most=str(LONGEST_NAME))
    own = inputs.standard_name_of(code)
    is_own = spellings.squashed(name) == spellings.squashed(own)
    is_taken = any(
        other.lower() == name.lower() and inputs.standard_name_of(other_code) != own
        for other_code, other in inputs.custom.items()
    )
    if is_taken or (spellings.is_standard(name) and not is_own):
        raise failure("input_name_taken", title, input_name=name)
    return name


async def _async_find(title: str, inputs: Inputs, codes: list[int]) -> Name:
    """Return the input's name by the best commands that the display has."""
    display = inputs.display
    for form in input_names.forms_of(display, inputs.family):
        names = [form(code) for code in codes]
        learn = partial(names[0].learn, display, Priority.COMMAND)
        is_known = first_supported(display, names) is not None
        if not is_known and await writing.patiently(display, learn) is None:
            continue
        if form is not AnyName:
            return form(await _async_showing(title, inputs, codes))
        # Where two codes share a standard name, it has only one of them.
        for name in names[:-1]:
            if (await writing.read(display, name)).value is not None:
                return name
        return names[-1]
    raise failure("no_input_names", title)


async def _async_showing(title: str, inputs: Inputs, codes: list[int]) -> int:
    """Return which of the codes shows. Switching unasked would interrupt the picture."""
    source = await settings.find_input(inputs.display)
    if (showing := (await writing.read(inputs.display, source)).value) not in codes:
        raise failure("input_not_showing", title, source=inputs.name_of(codes[0]))
    return showing
