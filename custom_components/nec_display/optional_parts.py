"""Load voice, the blueprints and the dashboard so that their failure cannot stop any lock.

They use Home Assistant interfaces that can move between releases, which
docs/development/interfaces.md lists. Nothing else imports them at the top of a module.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum

from homeassistant.core import Context, HomeAssistant
from homeassistant.helpers import entity_registry as er, issue_registry as ir
from homeassistant.helpers.importlib import async_import_module
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN, LOGGER
from .errors import failure

_ASSIST = "conversation"


class Part(StrEnum):
    """An optional part, whose value is the name of a package with an `async_setup` function.

    If the part fails, the repair issue `<value>_failed` is raised.
    """

    BLUEPRINTS = "blueprints"
    FRONTEND = "frontend"
    VOICE = "voice"


_FAILED: HassKey[set[Part]] = HassKey(f"{DOMAIN}_failed_parts")


async def async_setup_optional_parts(hass: HomeAssistant) -> None:
    """Import each part, and set it up."""
    hass.data[_FAILED] = set()
    for part in Part:
        with failure_raises_repair(hass, part):
            module = await async_import_module(hass, f"{__package__}.{part}")
            await module.async_setup(hass)


@contextmanager
def failure_raises_repair(hass: HomeAssistant, part: Part) -> Iterator[None]:
    """Catch any error in the block, log it, and mark the part as failed until the next restart."""
    try:
        yield
    except Exception:  # noqa: BLE001
        LOGGER.exception("The optional part %s has failed; locks work without it", part)
        hass.data[_FAILED].add(part)
        ir.async_create_issue(
            hass,
            DOMAIN,
            f"{part}_failed",
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key=f"{part}_failed",
        )


def is_working(hass: HomeAssistant, part: Part) -> bool:
    """Return whether the part has loaded, and has not failed since."""
    return part not in hass.data[_FAILED]


def require_not_an_assistant(
    hass: HomeAssistant,
    context: Context | None,
    lock: er.RegistryEntry | None,
    name: str,
    *,
    is_group: bool,
) -> None:
    """Refuse a `lock.unlock` call that may come from asking an assistant to "turn off" a display.

    `voice/guards.py` recognises such calls. If the voice part has failed, they cannot be told from
    other calls, so `lock.unlock` is refused for every lock that is exposed to Assist. The action
    `nec_display.unlock` still works.
    """
    refusal = None
    if is_working(hass, Part.VOICE):
        with failure_raises_repair(hass, Part.VOICE):
            from .voice import guards  # noqa: PLC0415

            if guards.async_is_model_turn(hass, context):
                refusal = failure("use_lock_tool", name)
            elif is_group and guards.is_assistants_guess():
                refusal = failure("say_unlock", name)
    exposure = lock.options.get(_ASSIST) if lock else None
    if exposure and exposure.get("should_expose") and not is_working(hass, Part.VOICE):
        refusal = failure("voice_failed", name)
    if refusal:
        raise refusal
