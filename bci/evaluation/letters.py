"""A speller's accuracy and bit rate against the number of repetitions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bci.base.arrays import Array
from bci.evaluation.metrics import bits_per_selection
from bci.models.trials import Trials
from bci.recording.events import Event

MOST_REPETITIONS = 20
#: Sums of scores that differ by no more than this are tied.
_TIE = 1e-12
#: The seconds from flash to flash count as at least this, so that a bit rate is finite.
_SHORTEST_INTERVAL = 1e-3


@dataclass(frozen=True)
class Letters:
    """How often so many consecutive repetitions pick the attended key, with no language model.

    Attributes
    ----------
    repetitions
        How many repetitions are summed. In a matrix, one flashes every row and column once.
    accuracy
        The share that picks the attended key. A tie is worth a guess among the tied keys.
    selections
        How many selections the figure rests on.
    seconds
        The time for one selection, with the recording's own pause between selections.
    bits_per_minute
        Wolpaw's rate at that accuracy and pace.
    """

    repetitions: int
    accuracy: float
    selections: int
    seconds: float
    bits_per_minute: float


def letter_curve(
    runs: Sequence[Sequence[Event]], trials: Trials, scored: Iterable[tuple[Array, Array]]
) -> list[Letters]:
    """Sum scores over every window of whole repetitions of each selection.

    The length of a repetition is read from the flashes, so the matrix may have any shape.

    Parameters
    ----------
    runs
        All events of each recording, so that a rejected flash takes its time and adds nothing.
    trials
        The epochs of those recordings.
    scored
        Each fold's indices into `trials`, and one score for each. A selection counts where one fold
        holds all of it.

    Returns
    -------
    list of Letters
        One for each number of repetitions, up to 20; empty if there are no whole repetitions.
    """
    flashes = _selections(runs)
    if not flashes:
        return []
    n_keys = round(float(np.median([len(_keys(events)) for events in flashes.values()])))
    size = _repetition_size(list(flashes.values()))
    selections = trials.selections
    rates = defaultdict(list)
    sizes = np.bincount(selections)
    for indices, scores in scored:
        order = np.argsort(selections[indices], kind="stable")
        numbers, starts = np.unique(selections[indices][order], return_index=True)
        for number, inside in zip(numbers, np.split(order, starts)[1:], strict=True):
            first = indices[inside[0]]
            name = (int(trials.runs[first]), trials.events[first].selection)
            if name in flashes and len(inside) == sizes[number]:
                samples = (trials.events[index].sample for index in indices[inside])
                known = dict(zip(samples, scores[inside], strict=True))
                for count, rate in enumerate(_rates(flashes[name], known, size), 1):
                    rates[count].append((name, rate))
    interval, pause = _pace(flashes)
    curve = []
    for count, found in rates.items():
        # After early stops only the hard selections have many repetitions.
        if 2 * len(found) > len(rates[1]):
            accuracy = float(np.mean([rate for _, rate in found]))
            seconds = count * size * interval + pause
            bits = 60 * bits_per_selection(n_keys, accuracy) / seconds
            curve.append(Letters(count, accuracy, len(dict(found)), seconds, bits))
    return curve


def _selections(runs: Sequence[Sequence[Event]]) -> dict[tuple[int, int | None], list[Event]]:
    flashes = defaultdict(list)
    for run, events in enumerate(runs):
        for event in sorted(events, key=lambda event: event.sample):
            if event.symbols and event.attended and event.selection is not None:
                flashes[run, event.selection].append(event)
    return {name: events for name, events in flashes.items() if len(events) > 1}


def _keys(events: Sequence[Event]) -> list[str]:
    return sorted({symbol for event in events for symbol in event.symbols})


def _repetition_size(selections: Sequence[Sequence[Event]]) -> int:
    """A repetition lights each key twice, or once if keys flash alone."""
    sizes = []
    for events in selections:
        lit = np.mean([len(event.symbols) for event in events])
        n_keys = len(_keys(events))
        sizes.append(n_keys if lit == 1 else 2 * n_keys / lit)
    return max(1, round(float(np.median(sizes))))


def _rates(events: Sequence[Event], scores: dict[int, float], size: int) -> list[float]:
    """Return how often 1, 2, … successive repetitions of one selection pick its attended key."""
    keys = _keys(events)
    count = len(events) // size
    votes = np.array([[key in event.symbols for key in keys] for event in events], float)
    # Adaptive flashes have no repetitions, and their choice of keys gives the answer away.
    if np.ptp(votes[: count * size].sum(axis=0)) > 1 + count // 4:
        return []
    votes *= np.array([scores.get(event.sample, 0.0) for event in events])[:, None]
    by_repetition = votes[: count * size].reshape(count, size, len(keys)).sum(axis=1)
    running = np.cumsum(np.vstack([np.zeros(len(keys)), by_repetition]), axis=0)
    attended = np.array([key == events[0].attended for key in keys])
    rates = []
    for length in range(1, min(count, MOST_REPETITIONS) + 1):
        sums = running[length:] - running[:-length]
        # A tie is worth a guess among the tied keys.
        best = sums >= sums.max(axis=1, keepdims=True) - _TIE
        rates.append(float(((best & attended).sum(axis=1) / best.sum(axis=1)).mean()))
    return rates


def _pace(flashes: dict[tuple[int, int | None], list[Event]]) -> tuple[float, float]:
    """Return the seconds from flash to flash, and the further seconds between selections."""
    intervals = [
        (events[-1].onset - events[0].onset) / (len(events) - 1) for events in flashes.values()
    ]
    interval = float(np.median(intervals))
    gaps = [
        later[0].onset - earlier[-1].onset
        for ((run, _), earlier), ((next_run, _), later) in pairwise(flashes.items())
        if run == next_run
    ]
    pause = max(0.0, float(np.median(gaps)) - interval) if gaps else 0.0
    return max(interval, _SHORTEST_INTERVAL), pause
