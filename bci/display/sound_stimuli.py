"""Sounds, loaded beforehand, and the time at which each reaches the loudspeaker."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pylsl import local_clock

from bci.base.arrays import Array
from bci.base.errors import InputError


class SoundStimuli:
    """Plays a scene's sounds.

    One output stream runs all the time, because starting one takes an unknown time.
    """

    def __init__(self, sounds: Mapping[str, Path]) -> None:
        #: When the sound last asked for starts; None until the driver has taken it.
        self.onset: float | None = None
        self._next: Array | None = None
        self._playing = np.zeros(0, np.float32)
        try:
            import sounddevice
        except OSError as error:
            raise InputError(
                f"This paradigm plays sounds, but {error}. Install it "
                "(on Debian or Ubuntu: libportaudio2)."
            ) from None
        try:
            self._stream = sounddevice.OutputStream(channels=1, latency="low", callback=self._fill)
            self.sounds = {n: _load(path, self._stream.samplerate) for n, path in sounds.items()}
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise InputError(
                f"This paradigm plays sounds, but there is no audio device ({error}). "
                "Plug in loudspeakers, or choose settings without sound."
            ) from None

    def play(self, name: str) -> None:
        self.onset = None
        self._next = self.sounds[name]

    def _fill(self, out: Array, frames: int, time: Any, status: Any) -> None:
        if self._next is not None:
            self._playing = self._next
            self._next = None
            ahead = time.outputBufferDacTime - time.currentTime
            # Some drivers leave these times at 0; then the stated latency must do.
            is_known = time.currentTime > 0 and 0 < ahead < 1
            delay = ahead if is_known else self._stream.latency
            self.onset = local_clock() + delay
        part = self._playing[:frames]
        self._playing = self._playing[frames:]
        out[: len(part), 0] = part
        out[len(part) :] = 0


def _load(path: Path, rate: float) -> Array:
    import soundfile
    from scipy.signal import resample_poly

    try:
        samples, own_rate = soundfile.read(path, always_2d=True)
    except soundfile.SoundFileError as error:
        raise InputError(f"Can't read the sound {path}: {error} Use WAV or FLAC.") from None
    return resample_poly(samples.mean(axis=1), round(rate), own_rate).astype(np.float32)
