"""The intent that language models get as their lock tool."""

import voluptuous as vol

from homeassistant.const import ATTR_NAME, Platform
from homeassistant.helpers import config_validation as cv, intent

from .directory import ASSIST, Directory, async_read_displays, key_of
from .handler import Speaker, async_handle_request
from .language import VoiceCommand
from .languages import language_for

_ACTIONS = {
    "lock": VoiceCommand.LOCK,
    "unlock": VoiceCommand.UNLOCK,
    "status": VoiceCommand.IS_LOCKED,
}


class LockIntent(intent.IntentHandler):
    """The intent that locks or unlocks a display, or tells whether it is locked.

    Home Assistant releases with no `llm` platform offer every registered intent as a tool.
    """

    intent_type = "NecDisplayLock"
    description = (
        "Locks or unlocks an NEC display or a group of them, or tells whether it is locked. Always"
        " use this for their locks, never HassTurnOn or HassTurnOff, which switch power."
        " Tell the user what it answers: only the outcome 'locked' means that it is locked."
    )
    platforms = {Platform.LOCK.value}  # noqa: RUF012
    slot_schema = {  # noqa: RUF012
        vol.Required("action"): vol.In(list(_ACTIONS)),
        vol.Required(ATTR_NAME, description="The name of the display, group or lock"): cv.string,
        vol.Optional("area", description="Only to choose among displays of one name"): cv.string,
    }

    async def async_handle(self, intent_obj: intent.Intent) -> intent.IntentResponse:
        """Handle the intent in the same way as a spoken sentence."""
        hass = intent_obj.hass
        slots = {k: v["value"] for k, v in self.async_validate_slots(intent_obj.slots).items()}
        assistant = intent_obj.assistant or ASSIST
        displays = await async_read_displays(hass, assistant)
        directory = await hass.async_add_executor_job(Directory, displays)
        named = [d for d in displays if d.lock_id == slots[ATTR_NAME]] or directory.find(
            key_of(slots[ATTR_NAME]), key_of(slots.get("area", ""))
        )
        speaker = Speaker(
            assistant, intent_obj.context, intent_obj.device_id, intent_obj.satellite_id
        )
        answer = await async_handle_request(hass, _ACTIONS[slots["action"]], named, speaker)

        response = intent_obj.create_response()
        speech = answer.spoken_in(language_for(intent_obj.language))
        response.async_set_speech_slots({"outcome": answer.outcome, "reason": answer.reason})
        if answer.failed:
            response.async_set_error(intent.IntentResponseErrorCode.FAILED_TO_HANDLE, speech)
        else:
            response.async_set_speech(speech)
        return response
