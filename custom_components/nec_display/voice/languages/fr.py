"""French."""

from ..language import Language, VoiceCommand

_IS = "(est|sont)[-][[ ](il|elle)[s]]"
_ENDING = "[e][er][é][ée][s]"
_KEY = "à cl(é|ef)"

FRENCH = Language(
    wordings={
        VoiceCommand.LOCK: (
            "(verrouill|bloqu|barr)e[r|z] NAME",
            f"ferme[r|z] {_KEY} NAME",
            f"ferme[r|z] NAME {_KEY}",
        ),
        VoiceCommand.UNLOCK: ("d(é|e)(verrouill|bloqu|barr)e[r|z] NAME",),
        VoiceCommand.IS_LOCKED: (f"NAME {_IS} ((verrouill|bloqu){_ENDING}|ferm{_ENDING} {_KEY})",),
        VoiceCommand.IS_UNLOCKED: (f"NAME {_IS} d(é|e)(verrouill|bloqu){_ENDING}",),
        VoiceCommand.TURN_ON: ("((allum|activ|démarr)e[r|z]|ouvr(e|ez|ir)) NAME",),
        VoiceCommand.TURN_OFF: (
            "((é|e)tei(ns|nt|ndre|gnez)|(désactiv|arrêt|stopp|coup|ferm)e[r|z]) NAME",
        ),
    },
    fillers=(
        "s'il te plaît|s'il vous plaît|stp|svp|merci|please|est ce que|peux tu|tu peux|"
        "pouvez vous|maintenant|bien"
    ),
    article="le|la|les|l'",
    lock_before="(serrure|verrou) d(e|u)",
    place_before="(dans|sur|à|au|aux|de|du|des)[ le| la| les| l']|le|la|les|l'",
    replies={
        "locked": "{name} est verrouillé.",
        "unlocked": "{name} est déverrouillé.",
        "yes": "Oui, {answer}",
        "no": "Non, {answer}",
        "assumed_locked": (
            "{name} était verrouillé à sa dernière réponse, mais ne peut pas le confirmer."
        ),
        "assumed_unlocked": (
            "{name} était déverrouillé à sa dernière réponse, mais ne peut pas le confirmer."
        ),
        "locking": "{name} n'est pas encore verrouillé. J'attends l'écran.",
        "unlocking": "{name} est en cours de déverrouillage. J'attends l'écran.",
        "unknown": "Je ne sais pas si {name} est verrouillé.",
        "not_all_locked": "{name} n'est pas entièrement verrouillé.",
        "one_of": "Cela concerne un écran sur {total} : {first}.",
        "some_of": "Cela concerne {some} écrans sur {total}, dont {first}.",
        "partly_locked": (
            "J'ai verrouillé une partie de {name}, mais je n'ai pas pu verrouiller le reste."
        ),
        "partly_unlocked": (
            "J'ai déverrouillé une partie de {name}, mais je n'ai pas pu déverrouiller le reste."
        ),
        "others_wait": "Pour au moins un autre écran, la demande est encore en attente.",
        "cannot_lock": "Je n'ai pas pu verrouiller {name}.",
        "cannot_unlock": "Je n'ai pas pu déverrouiller {name}.",
        "on": "{name} est allumé.",
        "off": "{name} est éteint.",
        "switching": "J'attends que {name} réagisse.",
        "cannot_switch": "Je n'ai pas pu allumer ou éteindre {name}.",
        "say_lock": "Je n'ai rien changé. Pour {name}, dites verrouille ou déverrouille.",
        "several": "Plusieurs écrans portent ce nom. Je n'ai rien fait. Précisez la pièce.",
        "no_display": "Je n'ai pas trouvé cet écran.",
        "not_understood": "Je n'ai pas compris, et je n'ai rien changé.",
    },
    reasons={
        "asleep": "Il est en veille.",
        "busy": "Il est occupé.",
        "no_answer": "Il ne répond pas.",
        "bad_reply": "Sa réponse était altérée.",
        "unreachable": "Il est injoignable.",
        "wrong_display": "Un autre écran répond à sa place.",
        "not_loaded": "Il est désactivé ou n'est pas chargé.",
        "not_found": "Son verrou n'existe plus.",
        "no_security": "Il n'a pas de protection par code PIN.",
        "no_displays": "Le groupe ne contient aucun écran.",
        "no_pin": "Aucun code PIN n'est enregistré.",
        "pin_refused": (
            "Il a refusé le code PIN enregistré. Saisissez le nouveau dans Home Assistant."
        ),
        "code_required": "Il faut son code PIN, qui ne peut pas être donné à la voix.",
        "invalid_code": "Le code n'a pas quatre chiffres.",
        "wrong_code": "Le code est incorrect.",
        "codes_paused": "Trop de codes incorrects ont été essayés.",
        "code_not_kept": "Il n'a pas confirmé le changement. Réessayez quand il sera allumé.",
        "mode_refused": "Il n'a pas accepté ce mode de sécurité.",
        "two_mode_conflict": (
            "Il n'a que le verrou de démarrage, que ses options comptent comme déverrouillé."
        ),
        "not_saved": "Home Assistant n'a pas pu écrire sur son disque.",
        "keys_refused": (
            "Son mode de sécurité est réglé, mais ses touches ou sa télécommande n'ont pas suivi."
        ),
        "superseded": "Une demande plus récente a remplacé celle-ci.",
        "not_exposed": "Ce n'est pas exposé à cet assistant.",
        "not_allowed": "Vous n'en avez pas l'autorisation.",
        "other": "Home Assistant en dit plus sur la page de l'écran.",
    },
)
