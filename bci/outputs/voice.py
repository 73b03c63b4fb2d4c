"""The system's voice. What it is given is never a command or markup."""

import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from bci.base.errors import warn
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
_one_voice = threading.Lock()


class Voice(Output):
    """Says what the person asks to have said, in the keyboard's `language`."""

    def __init__(self, language: str) -> None:
        self._language = language

    def spoken(self, text: str) -> None:
        speak(text, self._language)


def speak(text: str, language: str | None = None) -> threading.Thread | None:
    """Say `text` without waiting; return the thread that does. Warn if there is no voice."""
    # Voices read [[…]] as phonemes or commands, and spell out words in capitals.
    plain = " ".join(re.sub(r"[\[\]<>\x00-\x1f]", " ", text).lower().split())
    if not plain:
        return None
    # Boards name a region too, as in es-MX.
    code = re.fullmatch(r"([a-z]{2,3})([-_]\w+)*", (language or "").lower())
    language = code[1] if code else ""
    command = _voice(language)
    if command is None:
        warn("There is no voice to speak with. Install espeak-ng; typing goes on without it.")
        return None
    thread = threading.Thread(target=_say, args=(command, plain, language), daemon=True)
    thread.start()
    return thread


def _voice(language: str) -> list[str] | None:
    """Return a command that speaks its standard input."""
    chosen = ["-v", _ESPEAK_NAMES.get(language, language)] if language else []
    script = _WINDOWS_VOICE.format(language=language)
    voices = {
        "darwin": [["say", "-f", "-"]],
        "win32": [["powershell", "-NoProfile", "-NonInteractive", "-Command", script]],
    }.get(sys.platform, [])
    voices += [[name, "-b", "1", *chosen, "--stdin"] for name in ("espeak-ng", "espeak")]
    for name, *arguments in voices:
        if program := shutil.which(name):
            return [program, *arguments]
    return None


def _mac_voice(say: str, language: str) -> list[str]:
    """Return the arguments that make `say` speak a language, if it has a voice for it."""
    listed = subprocess.run([say, "-v", "?"], capture_output=True, timeout=30).stdout
    names = re.findall(rf"^(.+?) +{language}[_-]\w+ +#", listed.decode(errors="replace"), re.M)
    # The list is by alphabet, and has joke voices before the ordinary ones.
    best = min(names, key=lambda name: name.split()[0] not in _MAC_VOICES, default=None)
    return ["-v", best] if best else []


def _say(command: list[str], text: str, language: str) -> None:
    with _one_voice:
        try:
            if language and Path(command[0]).name == "say":
                command = [*command, *_mac_voice(command[0], language)]
            subprocess.run(
                command,
                input=text.encode(),
                capture_output=True,
                check=True,
                timeout=_LONGEST_SPEECH_SECONDS,
            )
        except (OSError, subprocess.SubprocessError):
            warn(f"The voice {command[0]} failed. Check that it speaks when run by itself.")
