"""What the person reads, in their keyboard's language. English stands in for any other."""

_SPANISH = {
    "Count the flashes of the key you want.": "Cuenta los destellos de la tecla que quieres.",
    "Count each time the symbol you want appears.": "Cuenta cada vez que aparece tu símbolo.",
    "Copy: {text}": "Copia: {text}",
    "Asleep. Count the flashes of “{wake}” to go on.": (
        "En reposo. Cuenta los destellos de «{wake}» para seguir."
    ),
    "Calling for help.": "Pidiendo ayuda.",
    "Carer: press Space to answer.": "Cuidador: pulsa Espacio para responder.",
    "Ringing for a carer.": "Llamando a un cuidador.",
    "The speller has stopped.": "El teclado se ha detenido.",
    "The keyboard's window is not showing.": "No se ve la ventana del teclado.",
    "The language model has stopped.": "El modelo de lenguaje se ha detenido.",
    "The console has closed.": "La consola se ha cerrado.",
    "Not recording. Typing goes on.": "No se está grabando. Puedes seguir escribiendo.",
    "No key has been clear for a while.": "Hace rato que ninguna tecla queda clara.",
    "Typing is hard just now.": "Ahora cuesta escribir.",
    "Typing is hard. Choose “{key}” to make it easier.": (
        "Cuesta escribir. Elige «{key}» para facilitarlo."
    ),
    "Top-up {number} of {total}: count the flashes of “{key}”.": (
        "Repaso {number} de {total}: cuenta los destellos de «{key}»."
    ),
    "The top-up was not clear. Nothing has changed.": "El repaso no quedó claro. Nada ha cambiado.",
    "You said: “{text}”": "Has dicho: «{text}»",
    "Stop spelling? The person can then neither type nor call.": (
        "¿Dejar de escribir? La persona no podrá escribir ni llamar."
    ),
    "Carer: Enter stops. Any other key goes on, and so does waiting.": (
        "Cuidador: Intro detiene. Con otra tecla, o si esperas, se continúa."
    ),
    "Paused.": "En pausa.",
    "Carer: P goes on, and Esc stops.": "Cuidador: P continúa y Esc detiene.",
    "No signal from the amplifier.": "No hay señal del amplificador.",
    "This goes on when it is back.": "Seguiremos cuando vuelva.",
    "The signal is too poor to type or call.": "La señal es demasiado mala para escribir o llamar.",
    "An electrode needs checking. You can go on.": "Hay que revisar un electrodo. Puedes seguir.",
    "Blinks hide the signal. Try to blink less.": (
        "Los parpadeos tapan la señal. Intenta parpadear menos."
    ),
    "It starts by itself in a moment.": "Empieza solo en un momento.",
    "Carer: Space starts now, P pauses, and Esc stops.": (
        "Cuidador: Espacio empieza ya, P pausa y Esc detiene."
    ),
    "Take a break. {done} of {total} are done.": "Descansa. Van {done} de {total}.",
    "Look at the key you want, and silently count each time it flashes.": (
        "Mira la tecla que quieres y cuenta en silencio cada vez que destella."
    ),
    "Look at the middle, and silently count each time the symbol you want appears.": (
        "Mira al centro y cuenta en silencio cada vez que aparece el símbolo que quieres."
    ),
    "Warning: flashing light follows. It can cause seizures in people with photosensitive "
    "epilepsy. Stop at once if you feel unwell.": (
        "Aviso: siguen luces intermitentes. Pueden causar crisis en personas con epilepsia "
        "fotosensible. Para de inmediato si te encuentras mal."
    ),
    "Your message was not delivered.": "Tu mensaje no se ha entregado.",
    "Your messages are not being saved.": "Tus mensajes no se están guardando.",
    "No sound: your call may not be heard.": "Sin sonido: puede que no se oiga tu llamada.",
    "The voice does not work.": "La voz no funciona.",
    "This is my voice.": "Esta es mi voz.",
    "⌫ word": "⌫ palabra",
    "speak": "hablar",
    "sleep": "dormir",
    "wake": "despertar",
    "call": "llamar",
    "send": "enviar",
    "more": "más",
    "space": "espacio",
    "↩ return": "↩ volver",
    "Key {number}: count its flashes": "Tecla {number}: cuenta sus destellos",
    "Symbol {number}: count each time it appears": "Símbolo {number}: cuenta cada vez que aparece",
    "Look at the yellow key, and silently count each time it flashes. "
    "Then another key turns yellow.": (
        "Mira la tecla amarilla y cuenta en silencio cada vez que destella. "
        "Después se pone amarilla otra tecla."
    ),
    "Look at the middle. A symbol is shown there on yellow. Silently count each time "
    "it appears again, until another is shown on yellow.": (
        "Mira al centro. Allí verás un símbolo sobre amarillo. Cuenta en silencio cada vez "
        "que vuelve a aparecer, hasta que veas otro sobre amarillo."
    ),
    "It takes about a minute.": "Dura más o menos un minuto.",
    "It takes about {minutes} minutes.": "Dura unos {minutes} minutos.",
    "It takes about {minutes} minutes, and often less.": (
        "Dura unos {minutes} minutos, y a menudo menos."
    ),
    "Some keys need a font that this computer lacks.": (
        "Algunas teclas necesitan una fuente que falta en este equipo."
    ),
}
TRANSLATIONS = {"es": _SPANISH}


def translate(text: str, language: str, /, **values: object) -> str:
    """Return an English `text` in `language`, with `values` in its braces."""
    translated = TRANSLATIONS.get(language, {}).get(text, text)
    return translated.format(**values) if values else translated
