"""The sound that calls a carer."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import wave
from pathlib import Path

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import warn
from bci.outputs import x11

_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_RATE = 44100
_ROUND_SECONDS = 1.5


class Alarm:
    """A loud sound that repeats from `start` until `stop`. Neither of them waits or raises."""

    def __init__(self) -> None:
        self._stopped = threading.Event()
        self._stopped.set()
        self._warned = False

    @property
    def ringing(self) -> bool:
        return not self._stopped.is_set()

    def start(self) -> None:
        if not self.ringing:
            self._stopped = threading.Event()
            threading.Thread(target=self._ring, args=(self._stopped,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _ring(self, stopped: threading.Event) -> None:
        # Each round tries all means anew, since loudspeakers may come and go.
        while not stopped.is_set():
            if _play_on_device(stopped) or _play_with_program(stopped) or stopped.is_set():
                continue
            _ring_bells()
            if not self._warned:
                self._warned = True
                warn(
                    "The alarm has no audio device, so it rings the computer's bell, which may be "
                    "silent. Plug in loudspeakers, and try the call again."
                )
            stopped.wait(_ROUND_SECONDS)


def alarm_sound(rate: float) -> Array:
    """Return one round: four beeps and a rest, as 16-bit samples near full scale."""
    times = np.arange(round(_ROUND_SECONDS * rate)) / rate
    beep, within = np.divmod(times, 0.25)
    # A low square wave wakes sleepers and the hard of hearing better than a high tone.
    phase = 2 * np.pi * np.where(beep % 2, 780, 520) * times
    tone = np.sum([np.sin(k * phase) / k for k in (1, 3, 5)], axis=0)
    envelope = np.clip(np.minimum(within, 0.2 - within) / 0.005, 0, 1) * (beep < 4)
    return (32000 * envelope * tone / np.abs(tone).max()).astype("<i2")


def _play_on_device(stopped: threading.Event) -> bool:
    """Play until stopped, and return whether that worked."""
    try:
        import sounddevice

        with sounddevice.OutputStream(channels=1, dtype="int16", latency="high") as stream:
            blocks = np.array_split(alarm_sound(stream.samplerate), 15)
            while True:
                for block in blocks:
                    stream.write(block)
                    # The wait keeps a device that swallows samples at once from using a core.
                    if stopped.wait(0.01):
                        return True
    except Exception:
        return False


def _play_with_program(stopped: threading.Event) -> bool:
    """Play one round with the system's own player, and return whether that worked."""
    players = [found for name in _PLAYERS if (found := shutil.which(name))]
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "alarm.wav"))
        with wave.open(path, "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
            file.writeframes(alarm_sound(_RATE).tobytes())
        return any(_run_player([player, path], stopped) for player in players)
    return False


def _run_player(command: list[str], stopped: threading.Event) -> bool:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as player:
        for _ in range(round(30 * _ROUND_SECONDS)):
            if stopped.wait(0.1) or player.poll() is not None:
                break
        player.kill()
    return stopped.is_set() or player.returncode == 0


def _ring_bells() -> None:
    with contextlib.suppress(Exception):
        if sys.platform == "win32":
            import winsound

            winsound.Beep(780, 700)
        elif os.environ.get("DISPLAY"):
            with contextlib.closing(x11.connect("alarm")) as display:
                display.bell(100)
                display.sync()
    with contextlib.suppress(OSError, ValueError):
        if sys.stderr and sys.stderr.isatty():
            print("\a", end="", file=sys.stderr, flush=True)
