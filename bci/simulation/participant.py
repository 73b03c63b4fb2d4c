"""A simulated participant, who responds to what really was shown."""

import zlib
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from bci.base.arrays import Array
from bci.recording.events import NONTARGET, TARGET, Event
from bci.simulation.head import Head, Place

# A wave is a sum of components: latency and width in s, size, place on the head, and its width.
Component = tuple[float, float, float, Place, float]
_P300: list[Component] = [
    (0.20, 0.030, -0.7, (0.0, -0.75), 0.5),
    (0.33, 0.060, 1.0, (0.0, -0.25), 0.55),
    (0.52, 0.090, -0.3, (0.0, 0.2), 0.6),
]
_SEEN: list[Component] = [
    (0.11, 0.02, 0.25, (0.0, -0.8), 0.4),
    (0.17, 0.02, -0.2, (0.0, -0.8), 0.4),
]
_BLINK: list[Component] = [(0.25, 0.06, 90.0, (0.0, 1.0), 0.4)]
_HANDS = ("left", "right")
#: A real decoder has to learn the response, which also varies; this makes up for that.
_MARGIN = 1.25


class Participant:
    """Makes EEG for any montage. What they attend gets out through the EEG alone.

    `auc` sets the size of all responses, so that a decoder tells single targets from
    non-targets about that well; 0.5 turns them off. The responses' shapes are the same for
    every seed, as one person's are on different days.
    """

    def __init__(
        self, channels: Sequence[str], sfreq: float, auc: float, seed: int | None = None
    ) -> None:
        noise, self._rng, self._blinks = np.random.default_rng(seed).spawn(3)
        self._head, self._sfreq = Head(channels, sfreq, noise), sfreq
        self._separation = _MARGIN * np.sqrt(2) * float(ndtri(auc))
        self._gains: dict[str, float] = {}
        self._count = 0
        self._next_blink = self._blinks.exponential(8 * sfreq)
        self._waves: list[tuple[int, Array]] = []
        self._imagery: list[tuple[int, float, float]] = []
        self._delay = 0.0

    def see(self, event: Event, sample: float, size: float | None = None) -> None:
        """Respond to a stimulus that began at `sample`; to a flash of keys, with this `size`."""
        kind = event.trial_type
        if size is not None:
            kind = TARGET if size else NONTARGET
        elif event.symbols and event.attended:
            kind = TARGET if event.attended in event.symbols else NONTARGET
        self._delay = float(np.clip(self._rng.normal(0, 0.015), -0.04, 0.04))
        self._add(_SEEN, self._gain(TARGET), sample)
        if kind in _HANDS:
            end = sample + (event.duration or 4.0) * self._sfreq
            self._imagery.append((_HANDS.index(kind), sample + 0.4 * self._sfreq, end))
        elif kind and kind != NONTARGET:
            size = (size or 1.0) * self._rng.lognormal(-0.02, 0.2)
            names = [kind, event.extra.get("flash", "letter")]
            for name, share in zip(names, (1.0, 0.6), strict=True):
                if name != "letter":
                    start = sample + self._delay * self._sfreq
                    self._add(_components(name), share * size * self._gain(name), start)

    def react(self, correct: str | None, choices: Sequence[str]) -> tuple[str, float] | None:
        """Answer the last stimulus with a key and a reaction time, or not at all.

        A late brain response makes for a late key. Now and then the answer is wrong.
        """
        answer = correct
        if self._rng.random() < 0.03:
            wrong = [choice for choice in (None, *choices) if choice != correct]
            answer = wrong[self._rng.integers(len(wrong))]
        time = 0.45 + 3 * self._delay + self._rng.normal(0, 0.03)
        return (answer, time) if answer else None

    def generate(self, count: int) -> Array:
        """Return the next `count` samples in µV, channels × samples."""
        first, self._count = self._count, self._count + count
        while self._next_blink < self._count:
            self._add(_BLINK, 1.0, self._next_blink)
            self._next_blink += self._sfreq + self._blinks.exponential(8 * self._sfreq)
        samples, hands = np.arange(first, self._count), np.ones((2, count))
        for hand, start, end in self._imagery:
            hands[hand, (samples >= start) & (samples < end)] = np.exp(-0.25 * self._separation)
        data = self._head.rest(hands)
        for start, wave in self._waves:
            low, high = max(start, first), min(start + wave.shape[1], self._count)
            if low < high:
                data[:, low - first : high - first] += wave[:, low - start : high - start]
        self._waves = [(at, wave) for at, wave in self._waves if at + wave.shape[1] > self._count]
        self._imagery = [trial for trial in self._imagery if trial[2] > self._count]
        return data

    def _add(self, components: list[Component], gain: float, sample: float) -> None:
        self._waves.append((round(sample), gain * self._wave(components)))

    def _wave(self, components: list[Component]) -> Array:
        times = np.arange(round(self._sfreq)) / self._sfreq
        courses = [size * np.exp(-0.5 * ((times - at) / w) ** 2) for at, w, size, *_ in components]
        patterns = [self._head.pattern(place, width) for *_, place, width in components]
        return np.array(patterns).T @ np.array(courses)

    def _gain(self, name: str) -> float:
        if name not in self._gains:
            unit = self._head.detectability(self._wave(_components(name)))
            self._gains[name] = self._separation / unit
        return self._gains[name]


def _components(name: str) -> list[Component]:
    """The P300 for a target; for any other class, a wave of its own that its name fixes."""
    if name == TARGET:
        return _P300
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    return [
        (
            rng.uniform(0.15, 0.65),
            rng.uniform(0.03, 0.06),
            rng.choice([-1.0, 1.0]),
            (rng.uniform(-0.6, 0.6), rng.uniform(-0.6, 0.2)),
            0.4,
        )
        for _ in range(4)
    ]
