"""Spanish."""

from ..language import Language, VoiceCommand

_DO = "(a|e|á|ar)"
_THE = "el|la|los|las"
_BOLT = "(llave|candado|cerrojo|cerradura|pestillo|cierre|bloqueo)[s]"
_THE_BOLT = f"[({_THE}) ]{_BOLT}[ de| del| en| a| al]"
_CLOSE = "cierr(a|e)|cerr(á|ar)"
_IS = "est(á|a)[n]|es|son"
_LOCKED = f"(bloquead|cerrad|echad)(o|a)[s][ con {_BOLT}]"
_UNLOCKED = "(desbloquead|abiert)(o|a)[s]"

SPANISH = Language(
    wordings={
        VoiceCommand.LOCK: (
            f"(bloque{_DO}|({_CLOSE})[ con {_BOLT}[ de]]) NAME",
            f"({_CLOSE}|ech{_DO}|pon[er]) {_THE_BOLT} NAME",
            f"({_CLOSE}) NAME con {_BOLT}",
        ),
        VoiceCommand.UNLOCK: (
            f"(desbloque{_DO}|abr(e|a|í|ir)[ {_THE_BOLT}]) NAME",
            f"quit{_DO} {_THE_BOLT} NAME",
        ),
        VoiceCommand.IS_LOCKED: (
            f"({_IS}) NAME {_LOCKED}",
            f"({_IS}) {_LOCKED} NAME",
            f"NAME ({_IS}) {_LOCKED}",
        ),
        VoiceCommand.IS_UNLOCKED: (
            f"({_IS}) NAME {_UNLOCKED}",
            f"({_IS}) {_UNLOCKED} NAME",
            f"NAME ({_IS}) {_UNLOCKED}",
        ),
        VoiceCommand.TURN_ON: (f"((enciend|encend|prend)(e|a|é|er)|(activ|conect){_DO}) NAME",),
        VoiceCommand.TURN_OFF: (f"(apag(a|ue|á|ar)|des(activ|conect){_DO}) NAME",),
    },
    fillers=(
        "por favor|porfa|gracias|ahora|me|puedes|podés|podría|podrías|te importa|le importa|"
        "te importaría|le importaría|te animas a|te animás a"
    ),
    article=_THE,
    place_before=f"((en|de)[ ({_THE})]|del|{_THE})[ planta| piso]|planta|piso",
    place_after="planta|piso",
    replies={
        "locked": "{name} está bloqueada.",
        "unlocked": "{name} está desbloqueada.",
        "yes": "Sí, {answer}",
        "no": "No, {answer}",
        "assumed_locked": "{name} estaba bloqueada, pero ahora no puede confirmarlo.",
        "assumed_unlocked": "{name} estaba desbloqueada, pero ahora no puede confirmarlo.",
        "locking": "{name} aún no se ha bloqueado. Estoy esperando a la pantalla.",
        "unlocking": "{name} se está desbloqueando. Estoy esperando a la pantalla.",
        "unknown": "No sé si {name} está bloqueada.",
        "not_all_locked": "{name} no está bloqueada del todo.",
        "one_of": "Afecta a una pantalla de {total}: {first}.",
        "some_of": "Afecta a {some} pantallas de {total}, como {first}.",
        "partly_locked": "He bloqueado parte de {name}, pero no he podido bloquear el resto.",
        "partly_unlocked": (
            "He desbloqueado parte de {name}, pero no he podido desbloquear el resto."
        ),
        "others_wait": "En al menos otra pantalla, la petición sigue pendiente.",
        "cannot_lock": "No he podido bloquear {name}.",
        "cannot_unlock": "No he podido desbloquear {name}.",
        "on": "{name} se ha encendido.",
        "off": "{name} se ha apagado.",
        "switching": "Estoy esperando a que {name} responda.",
        "cannot_switch": "No he podido encender o apagar {name}.",
        "say_lock": "No he cambiado nada. Para {name}, di bloquea o desbloquea.",
        "several": "Varias pantallas se llaman así. No he hecho nada. Di también el área.",
        "no_display": "No he encontrado esa pantalla.",
        "not_understood": "No lo he entendido y no he cambiado nada.",
    },
    reasons={
        "asleep": "Está en reposo.",
        "busy": "Está ocupada.",
        "no_answer": "No responde.",
        "bad_reply": "Su respuesta llegó dañada.",
        "unreachable": "No hay conexión con ella.",
        "wrong_display": "Otra pantalla responde en su lugar.",
        "not_loaded": "Está deshabilitada o no se ha cargado.",
        "not_found": "Su cerradura ya no existe.",
        "no_security": "No tiene protección con PIN.",
        "no_displays": "El grupo no tiene pantallas.",
        "no_pin": "No hay ningún PIN guardado.",
        "pin_refused": "Ha rechazado el PIN guardado. Introduce el nuevo en Home Assistant.",
        "code_required": "Hace falta su PIN, que no se puede dar por voz.",
        "invalid_code": "El código no tiene cuatro cifras.",
        "wrong_code": "El código es incorrecto.",
        "codes_paused": "Se han probado demasiados códigos incorrectos.",
        "code_not_kept": "No ha confirmado el cambio. Inténtalo cuando esté encendida.",
        "mode_refused": "No ha aceptado ese modo de seguridad.",
        "two_mode_conflict": (
            "Solo tiene bloqueo de arranque, que sus opciones cuentan como desbloqueada."
        ),
        "not_saved": "Home Assistant no ha podido escribir en su disco.",
        "keys_refused": (
            "Su modo de seguridad está ajustado, pero las teclas o el mando no lo han seguido."
        ),
        "superseded": "Una petición posterior ha sustituido a esta.",
        "not_exposed": "Eso no está expuesto a este asistente.",
        "not_allowed": "No tienes permiso.",
        "other": "Home Assistant muestra más en la página de la pantalla.",
    },
)
