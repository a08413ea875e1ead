"""Lock, unlock and power a display by its name."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import intent
from homeassistant.setup import async_when_setup

from ..const import DOMAIN
from .directory import ASSIST
from .grammar import Parser
from .guards import (
    async_is_model_turn,
    async_keep_former_names,
    async_setup_model_turns,
    is_assistants_guess,
)
from .tool import LockIntent
from .triggers import SentenceTrigger

__all__ = [
    "async_is_model_turn",
    "async_keep_former_names",
    "async_setup_voice",
    "is_assistants_guess",
]


async def async_setup_voice(hass: HomeAssistant) -> None:
    """Offer the lock tool, and attach the sentences if Assist is ever loaded."""
    intent.async_register(hass, LockIntent())
    async_setup_model_turns(hass)
    async_when_setup(hass, ASSIST, _async_attach_sentences)


async def _async_attach_sentences(hass: HomeAssistant, _component: str) -> None:
    trigger = SentenceTrigger(hass, await hass.async_add_executor_job(Parser))
    hass.async_create_background_task(trigger.async_run(), f"{DOMAIN} sentences")
