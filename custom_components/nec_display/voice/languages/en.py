"""English."""

from ..language import Language, VoiceCommand

_IS = "(is|are)[ there]|did i leave|have i left"
_WHETHER = "(check|tell me|do you know) (if|whether)"
_LOCKED = "[securely ]locked[ up]|secure[d]|(not|still not) unlocked"
_UNLOCKED = "unlocked|unsecured|not locked"
_TURN = "turn|switch|power|flip|flick|shut|put|bring|change"

ENGLISH = Language(
    wordings={
        VoiceCommand.LOCK: ("(lock[ up| down]|relock|secure) NAME", "lock NAME (up|down)"),
        VoiceCommand.UNLOCK: ("unlock NAME",),
        VoiceCommand.IS_LOCKED: (f"({_IS}) NAME ({_LOCKED})", f"{_WHETHER} NAME is ({_LOCKED})"),
        VoiceCommand.IS_UNLOCKED: (
            f"({_IS}) NAME ({_UNLOCKED})",
            f"{_WHETHER} NAME is ({_UNLOCKED})",
        ),
        VoiceCommand.TURN_ON: (
            f"(({_TURN}) on|power up|activate|enable|wake[ up]) NAME",
            f"({_TURN}) NAME [to |back ]on",
            "NAME [to ]on",
        ),
        VoiceCommand.TURN_OFF: (
            f"(({_TURN}) off|(power|shut) down|deactivate|disable) NAME",
            f"({_TURN}) NAME [to |back ]off",
            "(power|shut) NAME down",
            "NAME [to ]off",
        ),
    },
    fillers=(
        "please|thanks|thank you|can you|could you|will you|would you|for me|i want|i want to|"
        "i'd like|i'd like to|i would like to|now|right now|at the moment|currently|presently|"
        "still|again|right away|at once|immediately"
    ),
    article="the|my|our",
    lock_before="lock (of|on|for)",
    place_before="(in|at|on|of|around|across|throughout)[ the| my| our]|the|my|our",
    place_after="floor",
    replies={
        "locked": "{name} is locked.",
        "unlocked": "{name} is unlocked.",
        "yes": "Yes, {answer}",
        "no": "No, {answer}",
        "assumed_locked": "{name} was locked when it last reported, but cannot confirm that now.",
        "assumed_unlocked": (
            "{name} was unlocked when it last reported, but cannot confirm that now."
        ),
        "locking": "{name} is not locked yet. I am waiting for the display.",
        "unlocking": "{name} is being unlocked. I am waiting for the display.",
        "unknown": "I cannot tell whether {name} is locked.",
        "not_all_locked": "{name} is not fully locked.",
        "one_of": "This concerns one display of {total}: {first}.",
        "some_of": "This concerns {some} displays of {total}, such as {first}.",
        "partly_locked": "I locked part of {name}, but could not lock the rest.",
        "partly_unlocked": "I unlocked part of {name}, but could not unlock the rest.",
        "others_wait": "For at least one other display, the request is still pending.",
        "cannot_lock": "I could not lock {name}.",
        "cannot_unlock": "I could not unlock {name}.",
        "on": "{name} is switched on.",
        "off": "{name} is switched off.",
        "switching": "I am waiting for {name} to switch.",
        "cannot_switch": "I could not switch {name}.",
        "say_lock": "I changed nothing. For the lock of {name}, say lock or unlock.",
        "several": "Several displays have that name, so I did nothing. Say the area too.",
        "no_display": "I found no such display.",
        "not_understood": "I did not understand that, and changed nothing.",
    },
    reasons={
        "asleep": "It is in standby.",
        "busy": "It is busy.",
        "no_answer": "It does not answer.",
        "bad_reply": "Its reply was damaged.",
        "unreachable": "It cannot be reached.",
        "wrong_display": "Another display answers in its place.",
        "not_loaded": "It is disabled or not loaded.",
        "not_found": "Its lock no longer exists.",
        "no_security": "It has no PIN security.",
        "no_displays": "The group has no displays.",
        "no_pin": "No PIN is stored for it.",
        "pin_refused": "It refused the stored PIN. Enter the new one in Home Assistant.",
        "code_required": "That needs its PIN, which cannot be given by voice.",
        "invalid_code": "The code is not four digits.",
        "wrong_code": "The code is wrong.",
        "codes_paused": "Too many wrong codes were tried.",
        "code_not_kept": "It did not confirm the change. Try again when it is on.",
        "mode_refused": "It did not take that security mode.",
        "two_mode_conflict": "It has only a start-up lock, which its options count as unlocked.",
        "not_saved": "Home Assistant could not write to its disk.",
        "keys_refused": "Its security mode is set, but its buttons or remote did not follow.",
        "superseded": "A later request replaced this one.",
        "not_exposed": "That is not exposed to this assistant.",
        "not_allowed": "You do not have permission.",
        "other": "Home Assistant shows more on the display's page.",
    },
)
