"""The system's voice. What it is given is never a command or markup."""

import re
import shutil
import subprocess
import sys
import threading

from bci.base.errors import warn
from bci.spelling.output import Output

_WINDOWS_VOICE = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).Speak([Console]::In.ReadToEnd())"
)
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
    command = _voice(language)
    if command is None:
        warn("There is no voice to speak with. Install espeak-ng; typing goes on without it.")
        return None
    thread = threading.Thread(target=_say, args=(command, plain), daemon=True)
    thread.start()
    return thread


def _voice(language: str | None) -> list[str] | None:
    """Return a command that speaks its standard input."""
    chosen = ["-v", language] if language and re.fullmatch("[a-z]{2,3}", language) else []
    voices = {
        "darwin": [["say", "-f", "-"]],
        "win32": [["powershell", "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_VOICE]],
    }.get(sys.platform, [])
    voices += [[name, "-b", "1", *chosen, "--stdin"] for name in ("espeak-ng", "espeak")]
    for name, *arguments in voices:
        if program := shutil.which(name):
            return [program, *arguments]
    return None


def _say(command: list[str], text: str) -> None:
    with _one_voice:
        try:
            subprocess.run(
                command,
                input=text.encode(),
                capture_output=True,
                check=True,
                timeout=_LONGEST_SPEECH_SECONDS,
            )
        except (OSError, subprocess.SubprocessError):
            warn(f"The voice {command[0]} failed. Check that it speaks when run by itself.")
