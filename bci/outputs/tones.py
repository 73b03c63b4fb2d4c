"""The alarm's sounds, and a program that plays one of them once on the default audio device.

PortAudio lists the devices only when it starts, so each round is played by a new process. That
also keeps a driver that hangs or crashes away from the speller. This file imports nothing of ours.
"""

import faulthandler
import math
import struct
import sys

#: The program ends after this long, whatever the audio driver does.
LONGEST_PLAYING_SECONDS = 15.0
_LOUDEST_SAMPLE = 32000
#: The highest value of the first three harmonics of a square wave.
_WAVE_PEAK = 0.934
_FADE_SECONDS = 0.005
#: Each sound's notes: the first and last pitch in Hz, the seconds, and the rest that follows.
_NOTES = {
    "call": 2 * [(520, 520, 0.2, 0.05), (780, 780, 0.2, 0.05)],
    "trouble": [(1000, 350, 1.0, 0.0)],
    "silence": [(0, 0, 0.05, 0.0)],
}


def samples_of(sound: str, rate: float) -> bytes:
    """Return a sound as 16-bit samples near full scale, with the low byte first."""
    samples: list[int] = []
    for first_pitch, last_pitch, seconds, rest in _NOTES[sound]:
        samples += _note(first_pitch, last_pitch, seconds, rate)
        samples += [0] * round(rest * rate)
    return struct.pack(f"<{len(samples)}h", *samples)


def _note(first_pitch: float, last_pitch: float, seconds: float, rate: float) -> list[int]:
    glide = (last_pitch - first_pitch) / seconds
    samples = []
    for number in range(round(seconds * rate)):
        time = number / rate
        phase = math.tau * (first_pitch + glide * time / 2) * time
        # A low square wave wakes sleepers and the hard of hearing better than a high tone.
        wave = math.sin(phase) + math.sin(3 * phase) / 3 + math.sin(5 * phase) / 5
        fade = min(time / _FADE_SECONDS, (seconds - time) / _FADE_SECONDS, 1)
        samples.append(round(_LOUDEST_SAMPLE * fade * wave / _WAVE_PEAK))
    return samples


def _play(sound: str) -> None:
    faulthandler.dump_traceback_later(LONGEST_PLAYING_SECONDS, exit=True)
    import sounddevice

    stream = sounddevice.RawOutputStream(channels=1, dtype="int16", latency="high")
    samples = samples_of(sound, stream.samplerate)
    with stream:
        stream.write(samples)


if __name__ == "__main__":
    _play(sys.argv[1])
