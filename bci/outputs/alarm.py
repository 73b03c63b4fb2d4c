"""The sounds that fetch a carer."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import wave
from enum import Enum
from pathlib import Path

from bci.base.errors import warn
from bci.base.notices import Kind
from bci.outputs import tones, x11

_SOUND_PROGRAMS = ("afplay", "pw-play", "paplay", "aplay")
_FILE_RATE = 44100
_SAMPLE_BYTES = 2
#: A round is a sound of a second, and a rest.
_ROUND_SECONDS = 1.5
_POLL_SECONDS = 0.05
_BELL_HZ = 780
_BELL_MILLISECONDS = 700
_BELL_PERCENT = 100


class AlarmSound(Enum):
    #: Four quick beeps, low and high: the person is calling.
    CALL = "call"
    #: One long falling tone: the person can't call.
    TROUBLE = "trouble"


class Alarm:
    """A loud sound that repeats from `start` until `stop`. Neither of them waits or raises."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sound: AlarmSound | None = None
        self._stopped = threading.Event()

    @property
    def ringing(self) -> bool:
        return self._sound is not None

    def start(self, sound: AlarmSound = AlarmSound.CALL) -> None:
        """Ring with `sound`, in place of any other."""
        with self._lock:
            if sound is self._sound:
                return
            self._stopped.set()
            self._stopped = threading.Event()
            self._sound = sound
            ringer = threading.Thread(target=_ring, args=(sound, self._stopped), daemon=True)
            try:
                ringer.start()
            except RuntimeError:
                # The computer has no thread to spare. The next start tries again.
                self._sound = None

    def stop(self) -> None:
        with self._lock:
            self._stopped.set()
            self._sound = None


def play_once(sound: AlarmSound | None, stopped: threading.Event) -> bool:
    """Play a sound, or a moment of silence for None, and return whether a device took it."""
    name = sound.value if sound else "silence"
    if _run_player([sys.executable, "-P", tones.__file__, name], stopped):
        return True
    return _play_with_system(name, stopped)


def _ring(sound: AlarmSound, stopped: threading.Event) -> None:
    has_warned = False
    # Each round tries all means anew, since loudspeakers may come and go.
    while not stopped.is_set():
        next_round = time.monotonic() + _ROUND_SECONDS
        if not play_once(sound, stopped) and not stopped.is_set():
            _ring_bells()
            if not has_warned:
                _warn_of_no_device()
            has_warned = True
        stopped.wait(next_round - time.monotonic())


def _warn_of_no_device() -> None:
    text = (
        "The alarm has no audio device, so it rings the computer's bell, which may be silent. "
        "Plug in loudspeakers."
    )
    # A listener that fails, or a warning that is made an error, must not end the ringing.
    with contextlib.suppress(Exception):
        warn(text, Kind.SOUND)


def _play_with_system(name: str, stopped: threading.Event) -> bool:
    players = [found for player in _SOUND_PROGRAMS if (found := shutil.which(player))]
    if not players or stopped.is_set():
        return False
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "alarm.wav"))
        with wave.open(path, "wb") as file:
            file.setnchannels(1)
            file.setsampwidth(_SAMPLE_BYTES)
            file.setframerate(_FILE_RATE)
            file.writeframes(tones.samples_of(name, _FILE_RATE))
        return any(_run_player([player, path], stopped) for player in players)
    return False


def _run_player(command: list[str], stopped: threading.Event) -> bool:
    """Return whether a program played to its end."""
    if stopped.is_set():
        return False
    quiet = subprocess.DEVNULL
    try:
        player = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return False
    deadline = time.monotonic() + tones.LONGEST_PLAYING_SECONDS
    while player.poll() is None:
        if stopped.wait(_POLL_SECONDS) or time.monotonic() > deadline:
            player.kill()
            break
    return player.wait() == 0


def _ring_bells() -> None:
    with contextlib.suppress(Exception):
        if sys.platform == "win32":
            import winsound

            winsound.Beep(_BELL_HZ, _BELL_MILLISECONDS)
        elif os.environ.get("DISPLAY"):
            with contextlib.closing(x11.connect("alarm")) as display:
                display.bell(_BELL_PERCENT)
                display.sync()
    with contextlib.suppress(OSError, ValueError):
        if sys.stderr and sys.stderr.isatty():
            print("\a", end="", file=sys.stderr, flush=True)
