from dataclasses import replace

import numpy as np
import pytest

from bci.evaluation.epochs import load_epochs
from bci.evaluation.letters import letter_curve
from bci.recording.events import Event
from bci.recording.recording import Recording
from tests.synthetic import speller_recording

RECORDING = speller_recording("ABCD", rounds=3)
TRIALS = load_epochs(RECORDING, "swlda")
PERFECT = (TRIALS.y == "target") * 1.0


def curve(scores, trials=TRIALS, rows=None):
    rows = np.arange(len(scores)) if rows is None else rows
    return letter_curve([RECORDING.events], trials, [(rows, scores[rows])])


def test_perfect_scores_give_every_letter_at_the_recordings_pace():
    found = curve(PERFECT)
    assert [(p.repetitions, p.accuracy, p.selections) for p in found] == [
        (k, 1, 4) for k in (1, 2, 3)
    ]
    assert found[1].seconds == pytest.approx(24 * 0.175 + 2, abs=0.02)
    assert found[1].bits_per_minute == pytest.approx(np.log2(36) * 60 / 6.2, rel=0.01)


def test_scores_that_say_nothing_are_worth_a_guess():
    assert [(p.accuracy, p.bits_per_minute) for p in curve(0 * PERFECT)] == [
        pytest.approx((1 / 36, 0), abs=1e-9)
    ] * 3


def test_a_rejected_flash_adds_nothing_and_shifts_no_repetition():
    kept = np.delete(np.arange(len(PERFECT)), PERFECT.argmax())
    found = curve(PERFECT[kept], TRIALS.subset(kept))
    # One of twelve repetitions lacks its row or column, which leaves a guess among six keys.
    assert [point.accuracy for point in found] == pytest.approx([(11 + 1 / 6) / 12, 1, 1])


def test_flashes_that_favour_some_keys_have_no_repetitions():
    events = [
        replace(event, symbols=(event.attended, *"56789")) if number % 3 == 0 else event
        for number, event in enumerate(RECORDING.events)
    ]
    assert letter_curve([events], TRIALS, [(np.arange(len(PERFECT)), PERFECT)]) == []


def test_a_selection_that_was_partly_trained_on_does_not_count():
    assert curve(PERFECT, rows=np.arange(10, len(PERFECT)))[0].selections == 3


def matrix_recording(rows, columns):
    """Three repetitions of every row and column, for the first key and then for the last."""
    rng = np.random.default_rng(0)
    keys = np.array([f"k{index}" for index in range(rows * columns)]).reshape(rows, columns)
    groups, events = [tuple(group) for group in keys.tolist() + keys.T.tolist()], []
    for selection, attended in enumerate(("k0", f"k{keys.size - 1}")):
        for index in np.concatenate([rng.permutation(len(groups)) for _ in range(3)]):
            sample, lit = 256 * (selection + 1) + 32 * len(events), groups[index]
            kind = "target" if attended in lit else "nontarget"
            events.append(Event(sample / 128, sample, kind, selection, lit, attended))
    return Recording.from_array(rng.normal(0, 10, (2, sample + 256)), 128.0, ("Cz", "Pz"), events)


@pytest.mark.parametrize(("rows", "columns"), [(2, 2), (3, 3), (3, 4), (5, 8), (8, 9), (2, 10)])
def test_a_repetition_is_every_row_and_column_of_any_matrix(rows, columns):
    recording = matrix_recording(rows, columns)
    trials = load_epochs(recording, "swlda")
    perfect, everything = (trials.y == "target") * 1.0, np.arange(len(trials.y))
    found = letter_curve([recording.events], trials, [(everything, perfect)])
    assert [(point.repetitions, point.accuracy) for point in found] == [(1, 1), (2, 1), (3, 1)]
    assert found[0].seconds == pytest.approx((rows + columns) * 0.25 + 2)
    guessed = letter_curve([recording.events], trials, [(everything, 0 * perfect)])
    assert [point.accuracy for point in guessed] == pytest.approx([1 / (rows * columns)] * 3)
