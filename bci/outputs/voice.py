"""The system's voice. What it is given is never a command or markup."""

import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from bci.base.errors import warn
from bci.base.notices import Kind
from bci.spelling.output import Output

_WINDOWS_VOICE = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "$voice = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$voice.GetInstalledVoices() | Where-Object {{ $_.Enabled -and "
    "$_.VoiceInfo.Culture.TwoLetterISOLanguageName -eq '{language}' }} | Select-Object -First 1 | "
    "ForEach-Object {{ if ($voice.Voice.Culture.TwoLetterISOLanguageName -ne '{language}') "
    "{{ $voice.SelectVoice($_.VoiceInfo.Name) }} }}; "
    "$voice.Speak([Console]::In.ReadToEnd())"
)
#: Where espeak has another name for a language.
_ESPEAK_NAMES = {"zh": "cmn", "no": "nb"}
_MAC_VOICES = ("Samantha", "Mónica", "Monica", "Anna", "Thomas", "Alice", "Luciana", "Tingting")
_LONGEST_SPEECH_SECONDS = 120
_LONGEST_LISTING_SECONDS = 30
#: With no audio device espeak-ng prints such a line, and still exits with 0.
_ESPEAK_AUDIO_ERROR = re.compile(rb"^error: ", re.MULTILINE)
#: It says even a lone space aloud, so only a volume of 0 keeps it silent.
_ESPEAK_MUTED = ("-a", "0")
_NO_VOICE = "There is no voice to speak with. Install espeak-ng; typing goes on without it."
_one_voice = threading.Lock()


class Voice(Output):
    """Says what the person asks to have said, in the keyboard's `language`."""

    def __init__(self, language: str) -> None:
        self._language = language

    def spoken(self, text: str) -> None:
        speak(text, self._language)


def _warn(problem: str) -> None:
    warn(problem, Kind.SOUND)


def speak(
    text: str,
    language: str | None = None,
    on_failure: Callable[[str], None] = _warn,
) -> threading.Thread:
    """Say `text` without waiting, and return the thread that does. Each failure is a warning."""

    def say_or_fail() -> None:
        if problem := say(text, language):
            on_failure(problem)

    thread = threading.Thread(target=say_or_fail, name="voice", daemon=True)
    thread.start()
    return thread


def say(text: str, language: str | None = None) -> str | None:
    """Say `text` and wait for its end. Return why it could not be said, if it could not."""
    # Voices read [[…]] as phonemes or commands, and spell out words in capitals.
    plain = " ".join(re.sub(r"[\[\]<>\x00-\x1f]", " ", text).lower().split())
    if not plain:
        return None
    # Boards name a region too, as in es-MX.
    match = re.fullmatch(r"([a-z]{2,3})([-_]\w+)*", (language or "").lower())
    code = match[1] if match else ""
    if not (command := _voice_command(code)):
        return _NO_VOICE
    with _one_voice:
        return _run_voice(command, plain, code)


def check_voice() -> str | None:
    """Return why nothing could be said now, if that is so. Only espeak can be tried in silence."""
    if not (command := _voice_command("")):
        return _NO_VOICE
    if not Path(command[0]).name.startswith("espeak"):
        return None
    with _one_voice:
        return _run_voice([*command, *_ESPEAK_MUTED], "a", "")


def _voice_command(language: str) -> list[str] | None:
    """Return a command that speaks its standard input."""
    commands = []
    if sys.platform == "darwin":
        commands.append(["say", "-f", "-"])
    if sys.platform == "win32":
        script = _WINDOWS_VOICE.format(language=language)
        commands.append(["powershell", "-NoProfile", "-NonInteractive", "-Command", script])
    chosen = ["-v", _ESPEAK_NAMES.get(language, language)] if language else []
    for name in ("espeak-ng", "espeak"):
        commands.append([name, "-b", "1", *chosen, "--stdin"])
    for name, *arguments in commands:
        if program := shutil.which(name):
            return [program, *arguments]
    return None


def _mac_voice(program: str, language: str) -> list[str]:
    """Return the arguments that make `say` speak a language, if it has a voice for it."""
    command = [program, "-v", "?"]
    listed = subprocess.run(command, capture_output=True, timeout=_LONGEST_LISTING_SECONDS).stdout
    names = re.findall(rf"^(.+?) +{language}[_-]\w+ +#", listed.decode(errors="replace"), re.M)
    # The list is by alphabet, and has joke voices before the ordinary ones.
    best = min(names, key=lambda name: name.split()[0] not in _MAC_VOICES, default=None)
    return ["-v", best] if best else []


def _run_voice(command: list[str], text: str, language: str) -> str | None:
    program = command[0]
    try:
        if language and Path(program).name == "say":
            command = [*command, *_mac_voice(program, language)]
        done = subprocess.run(
            command,
            input=text.encode(errors="replace"),
            capture_output=True,
            check=True,
            timeout=_LONGEST_SPEECH_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return f"The voice {program} failed. Check that it speaks when run by itself."
    if _ESPEAK_AUDIO_ERROR.search(done.stderr):
        return "The voice can't be heard, because it has no audio device. Plug in loudspeakers."
    return None
