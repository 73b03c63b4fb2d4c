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
#: The standard deviation of a response's latency in seconds, and its limit.
_JITTER = 0.015
_MOST_JITTER = 0.04
#: The mean and standard deviation of the logarithm of a response's size.
_LOG_SIZE = (-0.02, 0.2)
#: A picture's own response, against the P300's.
_PICTURE_SHARE = 0.6
#: The mean seconds between two blinks, after a least gap of one second.
_BLINK_SECONDS = 8
#: Imagery takes hold so long after its cue, and lasts so long if the event does not say.
_IMAGERY_ONSET_SECONDS = 0.4
_IMAGERY_SECONDS = 4.0
#: The logarithm of how much imagery damps its rhythms, for each unit of d′.
_DAMPING = 0.25
_WRONG_ANSWERS = 0.03
#: A key is pressed after so many seconds, and later by this multiple of the response's delay.
_REACTION_SECONDS = 0.45
_REACTION_SPREAD = 0.03
_DELAY_IN_REACTION = 3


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
        self._head = Head(channels, sfreq, noise)
        self._sfreq = sfreq
        self._separation = _MARGIN * np.sqrt(2) * float(ndtri(auc))
        self._gains: dict[str, float] = {}
        self._count = 0
        self._next_blink = self._blinks.exponential(_BLINK_SECONDS * sfreq)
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
        self._delay = float(np.clip(self._rng.normal(0, _JITTER), -_MOST_JITTER, _MOST_JITTER))
        self._add(_SEEN, self._gain(TARGET), sample)
        if kind in _HANDS:
            end = sample + (event.duration or _IMAGERY_SECONDS) * self._sfreq
            start = sample + _IMAGERY_ONSET_SECONDS * self._sfreq
            self._imagery.append((_HANDS.index(kind), start, end))
        elif kind and kind != NONTARGET:
            size = (size or 1.0) * self._rng.lognormal(*_LOG_SIZE)
            names = [kind, event.extra.get("flash", "letter")]
            for name, share in zip(names, (1.0, _PICTURE_SHARE), strict=True):
                if name != "letter":
                    start = sample + self._delay * self._sfreq
                    self._add(_components(name), share * size * self._gain(name), start)

    def react(self, correct: str | None, choices: Sequence[str]) -> tuple[str, float] | None:
        """Answer the last stimulus with a key and a reaction time, or not at all.

        A late brain response makes for a late key. Now and then the answer is wrong.
        """
        answer = correct
        if self._rng.random() < _WRONG_ANSWERS:
            wrong = [choice for choice in (None, *choices) if choice != correct]
            answer = wrong[self._rng.integers(len(wrong))]
        noise = self._rng.normal(0, _REACTION_SPREAD)
        time = _REACTION_SECONDS + _DELAY_IN_REACTION * self._delay + noise
        return (answer, time) if answer else None

    def generate(self, count: int) -> Array:
        """Return the next `count` samples in µV, channels × samples."""
        first = self._count
        self._count = self._count + count
        while self._next_blink < self._count:
            self._add(_BLINK, 1.0, self._next_blink)
            self._next_blink += self._sfreq + self._blinks.exponential(_BLINK_SECONDS * self._sfreq)
        samples = np.arange(first, self._count)
        hands = np.ones((2, count))
        for hand, start, end in self._imagery:
            hands[hand, (samples >= start) & (samples < end)] = np.exp(-_DAMPING * self._separation)
        data = self._head.resting_eeg(hands)
        for start, wave in self._waves:
            low = max(start, first)
            high = min(start + wave.shape[1], self._count)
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
