"""Synthesise the spoken words of colour-shape-pairs into stimuli/sounds. It needs espeak-ng."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

FOLDER = Path(__file__).parents[1] / "stimuli" / "sounds"
#: The shortest word in Wong et al. (2006), in seconds.
SHORTEST = 0.394
#: The longest word there.
LONGEST = 0.617
PINYIN = {
    "blue": "lan2",
    "green": "lv4",
    "red": "hong2",
    "yellow": "huang2",
    "circle": "yuan2",
    "line": "xian4",
    "square": "fang1",
    "triangle": "san1 jiao3",
}


def say(word: str, voice: str, words_a_minute: int) -> tuple[np.ndarray, int]:
    """Return the word with no silence before or after it, and the sampling rate."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "word.wav"
        options = ["-v", voice, "-s", str(words_a_minute), "-w", str(path)]
        subprocess.run(["espeak-ng", *options, word], check=True)
        samples, rate = soundfile.read(path)
    samples *= 0.7 / np.abs(samples).max()
    loud = np.flatnonzero(np.abs(samples) > 0.015)
    return samples[loud[0] : loud[-1] + 1], rate


def main() -> None:
    for name, pinyin in PINYIN.items():
        for language, word, voice in (("en", name, "en"), ("zh", pinyin, "cmn-latn-pinyin")):
            takes = (say(word, voice, speed) for speed in range(80, 220, 10))
            samples, rate = min(takes, key=lambda take: abs(len(take[0]) / take[1] - 0.5))
            if not SHORTEST <= len(samples) / rate <= LONGEST:
                raise SystemExit(f"'{word}' lasts {len(samples) / rate:.3f} s at best.")
            (FOLDER / language).mkdir(parents=True, exist_ok=True)
            soundfile.write(FOLDER / language / f"{name}.wav", samples, rate, "PCM_16")
            print(f"{language} {name}: {1000 * len(samples) / rate:.0f} ms")


if __name__ == "__main__":
    main()
