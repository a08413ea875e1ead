"""German."""

from ..language import Language, VoiceCommand

_SHUT = "(sperr|schließ|schliess)[e]"
_MAKE = "mach[e|t]"
_SWITCH = f"schalt[e|et]|{_MAKE}"
_LOCK = "verrieg(le|el[e|n])|[ab|zu|ver](sperren|schließen|schliessen)"
_UNLOCK = "entrieg(le|el[e|n])|entsperr[e|en]|öffne[n]|auf(sperren|schließe[n]|schliesse[n])"
_LOCKED = "verriegelt|(ge|abge|zuge|ver)(sperrt|schlossen)|absperrt"
_UNLOCKED = "entriegelt|entsperrt|aufge(sperrt|schlossen)|offen"

GERMAN = Language(
    wordings={
        VoiceCommand.LOCK: (
            f"({_SHUT}|{_LOCK}) NAME",
            f"{_SHUT} NAME (ab|zu)",
            f"{_MAKE} NAME zu",
            f"NAME ({_LOCK}|zu[machen])",
        ),
        VoiceCommand.UNLOCK: (
            f"({_UNLOCK}) NAME",
            f"({_SHUT}|{_MAKE}) NAME auf",
            f"NAME ({_UNLOCK}|auf[machen])",
        ),
        VoiceCommand.IS_LOCKED: (f"ist NAME ({_LOCKED}|zu|nicht ({_UNLOCKED}))",),
        VoiceCommand.IS_UNLOCKED: (f"ist NAME ({_UNLOCKED}|nicht ({_LOCKED}))",),
        VoiceCommand.TURN_ON: (
            f"({_SWITCH}) NAME (ein|an)",
            "(aktivier[e|en]|starte) NAME",
            "NAME ((ein|an)[schalten|machen]|aktivier[e|en])",
        ),
        VoiceCommand.TURN_OFF: (
            f"({_SWITCH}) NAME (aus|ab)",
            "(deaktivier[e|en]|stoppe) NAME",
            "NAME ((aus|ab)[schalten|machen]|deaktivier[e|en])",
        ),
    },
    fillers=(
        "bitte|danke|mal|doch|eben|noch|wieder|jetzt|gleich|sofort|gerade|aktuell|derzeit|"
        "momentan|im moment|gefälligst|äh|ähm|mir|uns|gerne|kannst du|könntest du|würdest du|"
        "du könntest|du sollst|ich will|ich mag|ich möchte|ich würde|wir wollen|wir mögen|"
        "wir möchten|wir würden"
    ),
    article="der|die|das|den|dem|des",
    lock_before="(schloss|sperre)[ von| vom]",
    place_before="(in|an|auf|bei|von)[ d(er|ie|as|en|em|es)]|im|am|beim|vom|d(er|ie|as|en|em|es)",
    place_after="s|geschoss",
    replies={
        "locked": "{name} ist verriegelt.",
        "unlocked": "{name} ist entriegelt.",
        "yes": "Ja, {answer}",
        "no": "Nein, {answer}",
        "assumed_locked": "{name} war zuletzt verriegelt, kann das aber gerade nicht bestätigen.",
        "assumed_unlocked": "{name} war zuletzt entriegelt, kann das aber gerade nicht bestätigen.",
        "locking": "{name} ist noch nicht verriegelt. Ich warte auf das Display.",
        "unlocking": "{name} wird entriegelt. Ich warte auf das Display.",
        "unknown": "Ich weiß nicht, ob {name} verriegelt ist.",
        "not_all_locked": "{name} ist nicht vollständig verriegelt.",
        "one_of": "Das betrifft ein Display von {total}: {first}.",
        "some_of": "Das betrifft {some} von {total} Displays, zum Beispiel {first}.",
        "partly_locked": (
            "Ich habe einen Teil von {name} verriegelt, konnte den Rest aber nicht verriegeln."
        ),
        "partly_unlocked": (
            "Ich habe einen Teil von {name} entriegelt, konnte den Rest aber nicht entriegeln."
        ),
        "others_wait": "Bei mindestens einem weiteren Display steht der Auftrag noch aus.",
        "cannot_lock": "Ich konnte {name} nicht verriegeln.",
        "cannot_unlock": "Ich konnte {name} nicht entriegeln.",
        "on": "{name} ist eingeschaltet.",
        "off": "{name} ist ausgeschaltet.",
        "switching": "Ich warte darauf, dass {name} schaltet.",
        "cannot_switch": "Ich konnte {name} nicht schalten.",
        "say_lock": "Ich habe nichts geändert. Sag für {name} verriegeln oder entriegeln.",
        "several": "Mehrere Displays heißen so. Ich habe nichts getan. Nenne auch den Bereich.",
        "no_display": "Ich habe kein solches Display gefunden.",
        "not_understood": "Das habe ich nicht verstanden und nichts geändert.",
    },
    reasons={
        "asleep": "Das Display ist im Standby.",
        "busy": "Das Display ist beschäftigt.",
        "no_answer": "Das Display antwortet nicht.",
        "bad_reply": "Seine Antwort war beschädigt.",
        "unreachable": "Das Display ist nicht erreichbar.",
        "wrong_display": "An seiner Stelle antwortet ein anderes Display.",
        "not_loaded": "Das Display ist deaktiviert oder nicht geladen.",
        "not_found": "Sein Schloss gibt es nicht mehr.",
        "no_security": "Es hat keinen PIN-Schutz.",
        "no_displays": "Die Gruppe enthält keine Displays.",
        "no_pin": "Es ist keine PIN gespeichert.",
        "pin_refused": "Die gespeicherte PIN wurde abgelehnt. Gib die neue in Home Assistant ein.",
        "code_required": "Dafür ist die PIN nötig, und die geht nicht per Sprache.",
        "invalid_code": "Der Code hat nicht vier Ziffern.",
        "wrong_code": "Der Code ist falsch.",
        "codes_paused": "Es wurden zu viele falsche Codes versucht.",
        "code_not_kept": "Die Änderung wurde nicht bestätigt. Versuche es, wenn es an ist.",
        "mode_refused": "Das Display hat diesen Sicherheitsmodus nicht angenommen.",
        "two_mode_conflict": "Es hat nur die Startsperre, die laut Optionen als entriegelt gilt.",
        "not_saved": "Home Assistant konnte nicht auf seinen Datenträger schreiben.",
        "keys_refused": (
            "Der Sicherheitsmodus ist gesetzt, aber Tasten oder Fernbedienung folgten nicht."
        ),
        "superseded": "Eine spätere Anfrage hat diese ersetzt.",
        "not_exposed": "Das ist für diesen Assistenten nicht freigegeben.",
        "not_allowed": "Dir fehlt die Berechtigung.",
        "other": "Mehr steht in Home Assistant auf der Seite des Displays.",
    },
)
