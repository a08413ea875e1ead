"""Dutch."""

from ..language import Language, VoiceCommand

_DO = "doe|zet|draai|haal|maak|schakel|verander|mag|mogen"
_DOING = "(doen|zetten|draaien|halen|maken)"
_TO_LOCKED = "(op|naar) slot|[op |naar ]vergrendeld|dicht"
_TO_UNLOCKED = "[op |naar ](van [het ]slot|ontgrendeld)"
_LOCK = "([deur]slot|vergrendeling)[en]"
_IS = "is|zijn|zit[ten]|staa(t|n)|lig(t|gen)|word[t|en]"
_LOCKED = "op slot|vergrendeld|[op |af]gesloten|dicht"
_UNLOCKED = "van [het ]slot|ontgrendeld|open|geopend"

DUTCH = Language(
    wordings={
        VoiceCommand.LOCK: (
            "(vergrendel|blokkeer|sluit) NAME",
            "sluit NAME af",
            f"({_DO}) NAME ({_TO_LOCKED})",
            f"NAME (({_TO_LOCKED})[[ ]{_DOING}]|vergrendelen|blokkeren|[af]sluiten)",
        ),
        # "Open" alone is left out, because it is also an English word that does not mean unlock.
        VoiceCommand.UNLOCK: (
            f"(ontgrendel|deblokkeer|open [het |de |een ]{_LOCK}[ van]) NAME",
            f"open NAME {_LOCK}",
            f"NAME {_LOCK} open",
            f"[het |de ]{_LOCK}[ van] NAME open",
            f"({_DO}) NAME ({_TO_UNLOCKED}|open)",
            f"NAME ({_TO_UNLOCKED}[ {_DOING}]|open[ ]{_DOING}|openen|ontgrendelen|deblokkeren)",
        ),
        VoiceCommand.IS_LOCKED: (f"({_IS}) NAME ({_LOCKED})",),
        VoiceCommand.IS_UNLOCKED: (f"({_IS}) NAME ({_UNLOCKED}|niet ({_LOCKED}))",),
        VoiceCommand.TURN_ON: (
            f"({_DO}) NAME aan",
            "schakel NAME in",
            f"NAME (aan[[ ]{_DOING}]|in[ ]schakelen)",
        ),
        VoiceCommand.TURN_OFF: (f"({_DO}) NAME uit", f"NAME uit[[ ]({_DOING}|schakelen)]"),
    },
    fillers=(
        "alsjeblieft|alstublieft|ajb|aub|graag|even|nu|nog|weer|voor me|voor mij|ik wil|kun je|"
        "kun jij|kan je|kan jij|kunt u|wil je|wil jij|zou je"
    ),
    article="de|het|een",
    lock_before=f"{_LOCK}[ van]",
    lock_after=_LOCK,
    place_before="(in|op|bij|van)[ de| het]|de|het",
    replies={
        "locked": "{name} is vergrendeld.",
        "unlocked": "{name} is ontgrendeld.",
        "yes": "Ja, {answer}",
        "no": "Nee, {answer}",
        "assumed_locked": "{name} was het laatst vergrendeld, maar kan dat nu niet bevestigen.",
        "assumed_unlocked": "{name} was het laatst ontgrendeld, maar kan dat nu niet bevestigen.",
        "locking": "{name} is nog niet vergrendeld. Ik wacht op het scherm.",
        "unlocking": "{name} wordt ontgrendeld. Ik wacht op het scherm.",
        "unknown": "Ik weet niet of {name} vergrendeld is.",
        "not_all_locked": "{name} is niet helemaal vergrendeld.",
        "one_of": "Het gaat om één scherm van de {total}: {first}.",
        "some_of": "Het gaat om {some} van de {total} schermen, zoals {first}.",
        "partly_locked": (
            "Ik heb een deel van {name} vergrendeld, maar kon de rest niet vergrendelen."
        ),
        "partly_unlocked": (
            "Ik heb een deel van {name} ontgrendeld, maar kon de rest niet ontgrendelen."
        ),
        "others_wait": "Voor minstens één ander scherm wacht het verzoek nog.",
        "cannot_lock": "Ik kon {name} niet vergrendelen.",
        "cannot_unlock": "Ik kon {name} niet ontgrendelen.",
        "on": "{name} staat aan.",
        "off": "{name} staat uit.",
        "switching": "Ik wacht tot {name} schakelt.",
        "cannot_switch": "Ik kon {name} niet schakelen.",
        "say_lock": "Ik heb niets veranderd. Zeg voor {name} vergrendel of ontgrendel.",
        "several": "Meerdere schermen heten zo. Ik heb niets gedaan. Noem ook de ruimte.",
        "no_display": "Ik heb dat scherm niet gevonden.",
        "not_understood": "Dat begreep ik niet, en ik heb niets veranderd.",
    },
    reasons={
        "asleep": "Het staat stand-by.",
        "busy": "Het is bezig.",
        "no_answer": "Het antwoordt niet.",
        "bad_reply": "Het antwoord was beschadigd.",
        "unreachable": "Het is niet bereikbaar.",
        "wrong_display": "Op die plek antwoordt een ander scherm.",
        "not_loaded": "Het is uitgeschakeld in Home Assistant of niet geladen.",
        "not_found": "Het slot bestaat niet meer.",
        "no_security": "Het heeft geen pincodebeveiliging.",
        "no_displays": "De groep bevat geen schermen.",
        "no_pin": "Er is geen pincode opgeslagen.",
        "pin_refused": "De opgeslagen pincode is geweigerd. Voer de nieuwe in Home Assistant in.",
        "code_required": "Daarvoor is de pincode nodig, en die kan niet met spraak.",
        "invalid_code": "De code heeft geen vier cijfers.",
        "wrong_code": "De code is onjuist.",
        "codes_paused": "Er zijn te veel onjuiste codes geprobeerd.",
        "code_not_kept": "De wijziging is niet bevestigd. Probeer het opnieuw als het aan staat.",
        "mode_refused": "Het nam die beveiligingsmodus niet aan.",
        "two_mode_conflict": (
            "Het heeft alleen een opstartslot, dat volgens de opties als ontgrendeld telt."
        ),
        "not_saved": "Home Assistant kon niet naar de schijf schrijven.",
        "keys_refused": (
            "De beveiligingsmodus is ingesteld, maar de toetsen of afstandsbediening volgden niet."
        ),
        "superseded": "Een later verzoek heeft dit verzoek vervangen.",
        "not_exposed": "Dat is niet beschikbaar gemaakt voor deze assistent.",
        "not_allowed": "Je hebt daar geen toestemming voor.",
        "other": "Home Assistant toont meer op de pagina van het scherm.",
    },
)
