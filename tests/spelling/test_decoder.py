import itertools
from dataclasses import replace

import numpy as np
import pytest

from bci.models.learning import learner_for
from bci.models.training import train
from bci.paradigms.keyboard import BACKSPACE, Keyboard
from bci.processing.epocher import cut_epochs
from bci.recording.reading import read_recording
from bci.spelling.typing_loop import SelectionListener
from tests.spelling.typist import Decoding
from tests.synthetic import speller_recording


@pytest.fixture(scope="module")
def model():
    return train(speller_recording("CALIB", seed=1))


def epochs_of(recording, model):
    return list(itertools.chain(*cut_epochs(recording, model.features, model.channels)))


def decode(model, epochs, batch=10**6, keyboard=None, **settings):
    done = Decoding(model, keyboard or "classic", **settings).take(epochs, batch)
    return done.decoder, np.array(done.scores), done.selections


def test_labels_and_batches_make_no_difference(model):
    epochs = epochs_of(speller_recording("6MK2"), model)
    blind = [replace(e, event=replace(e.event, trial_type=None, attended=None)) for e in epochs]
    whole, scores, _ = decode(model, epochs)
    single, again, _ = decode(model, blind, batch=1)
    assert whole.speller.text == single.speller.text == "6MK2"
    assert len(scores) == len(epochs)
    np.testing.assert_allclose(again, scores, atol=1e-9)


def test_rejected_epochs_are_no_evidence(model):
    epochs = [replace(e, data=None) for e in epochs_of(speller_recording("AB"), model)]
    _, scores, chosen = decode(model, epochs)
    assert not scores.any()
    assert [selection.symbol for selection in chosen] == [None, None]


def test_learning_begins_after_the_first_selection_and_can_be_turned_off(model):
    epochs = epochs_of(speller_recording("AB"), model)
    learned, fixed = decode(model, epochs)[1], decode(model, epochs, adapt=False)[1]
    np.testing.assert_allclose(fixed, model.score_epochs(epochs))
    np.testing.assert_array_equal(learned[:60], fixed[:60])
    assert not np.allclose(learned[60:], fixed[60:])
    assert np.corrcoef(learned, fixed)[0, 1] > 0.95


def test_backspace_undoes_what_was_learned(model):
    epochs = epochs_of(speller_recording(["A", BACKSPACE, "B"]), model)
    decoder, scores, _ = decode(model, epochs)
    assert decoder.speller.text == "B"
    np.testing.assert_allclose(scores[120:], model.score_epochs(epochs[120:]), atol=1e-9)


def test_nothing_is_learned_from_someone_idle(model):
    decoder, *_ = decode(model, epochs_of(speller_recording("ABC", size=0), model))
    assert decoder.speller.text == ""
    assert decoder.model is model


def test_lessons_neither_swamp_the_calibration_nor_lead_it_astray(model):
    inverted = epochs_of(speller_recording("A", size=-20), model)
    sound = epochs_of(speller_recording("A"), model)
    for epochs in (sound, inverted):
        learner = learner_for(model)
        for depth in range(1, 20):
            learner.learn(epochs, "A", depth)
        learned = learner.model.estimator
        assert learned.weights_.sum() <= 3 * model.estimator.weights_.sum()
        assert model.estimator.likeness(learned) >= 0.7


def test_a_swapped_model_scores_from_then_on(model):
    other = train(speller_recording("CALIB", seed=2), "shrinkage-lda")
    decoder, *_ = decode(model, epochs_of(speller_recording("A"), model))
    decoder.swap(other)
    epochs = epochs_of(speller_recording("ABC"), other)[60:]
    scores = []
    listener = SelectionListener()
    listener.epoch_scored = lambda epoch, score: scores.append(score)
    decoder.loop.add_listener(listener)
    decoder.take(epochs)
    np.testing.assert_allclose(scores, other.score_epochs(epochs))
    assert decoder.speller.text == "ABC"


def test_real_eeg_spells_a_code_despite_the_english_prior_and_nothing_when_shuffled(eeg):
    first, second = map(read_recording, sorted(eeg.glob("speller/sub-bci2000*.vhdr")))
    model, rng = train(first), np.random.default_rng(0)
    epochs = epochs_of(second, model)
    keyboard = Keyboard.from_flashes(event.symbols for event in second.events)
    assert decode(model, epochs, keyboard=keyboard)[0].speller.text == "6MK?"
    others = (epochs[place].event.symbols for place in rng.permutation(len(epochs)))
    shuffled = [replace(e, event=replace(e.event, symbols=next(others))) for e in epochs]
    assert decode(model, shuffled, keyboard=keyboard)[0].speller.text == ""
