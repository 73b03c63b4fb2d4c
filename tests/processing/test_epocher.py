import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import sosfilt

from bci.base.errors import InputError
from bci.models.training import train
from bci.processing.epocher import Epocher, cut_epochs
from bci.processing.features import Features
from bci.processing.filters import CausalFilter, design
from bci.processing.montage import Montage
from bci.processing.ring import Ring
from bci.recording.events import Event
from tests.synthetic import speller_recording

NAMES = ["Cz", "Pz", "Oz"]


def noise(seconds=20, sfreq=100):
    return np.random.default_rng(0).normal(0, 10, (3, seconds * sfreq))


def epocher(sfreq=100.0):
    return Epocher(Features(), sfreq, NAMES, NAMES)


def cut(data, sample=500):
    cutter = epocher()
    (epoch,) = cutter.mark(Event(sample / 100, sample)) + cutter.push(data) + cutter.finish()
    return epoch, cutter


@pytest.fixture(scope="module")
def trained():
    model, recording = train(speller_recording()), speller_recording("HI", rounds=2, seed=1)
    recording.data[:, 700:725] = recording.data[:, 1300:1303] = np.nan
    whole = [e for batch in cut_epochs(recording, model.features, model.channels) for e in batch]
    return model, recording, model.score_epochs(whole)


@given(sizes=st.lists(st.integers(0, 300), min_size=1).filter(sum), lead=st.integers(-400, 400))
def test_chunking_and_the_lateness_of_markers_never_change_a_score(trained, sizes, lead):
    model, recording, expected = trained
    cutter = model.epocher(recording.sfreq, recording.channels, "test")
    events, scores, count = list(recording.events), [], 0
    while count < recording.n_samples or events:
        for size in sizes:
            epochs = cutter.push(recording.data[:, count : count + size])
            count += size
            while events and events[0].sample - lead <= count:
                epochs += cutter.mark(events.pop(0))
            scores += list(model.score_epochs(epochs))
    assert 0 < np.count_nonzero(expected) < len(expected)
    np.testing.assert_allclose(scores, expected, atol=1e-9)


def test_the_filter_is_scipys():
    data = noise()
    data[:, 0] = 0
    expected = sosfilt(design(Features(), 100), data)
    np.testing.assert_array_equal(CausalFilter(Features(), 100, 3)(data), expected)


def test_an_epoch_does_not_depend_on_later_samples():
    changed = noise()
    changed[:, 580:] += 500
    np.testing.assert_array_equal(cut(noise())[0].data, cut(changed)[0].data)


def test_marker_too_late_for_the_ring_is_counted_and_not_cut_from_other_samples():
    cutter = epocher()
    cutter.push(noise(40))
    assert cutter.mark(Event(5.0, 500))[0].data is None
    assert cutter.rejected == {"marker too late": 1}


@pytest.mark.parametrize(
    ("rows", "value", "reason"),
    [(slice(None), np.nan, "gap"), (1, np.inf, "not finite"), (1, 187500.0, "railed")],
)
def test_bad_epochs_are_counted_by_reason_and_later_ones_are_whole(rows, value, reason):
    data = noise()
    data[rows, 520:540] = value
    assert cut(data)[1].rejected == {reason: 1}
    np.testing.assert_allclose(cut(data, 1800)[0].data, cut(noise(), 1800)[0].data, atol=0.01)


def test_an_electrode_that_stays_railed_does_not_silence_the_others():
    data = noise()
    data[1] = 187500.0
    assert np.abs(cut(data)[0].data[1]).max() < 0.01


@pytest.mark.parametrize("sample", [-10, 1990, 10**7])
def test_events_outside_the_data_are_rejected(sample):
    assert cut(noise(), sample)[0].rejected == "outside the data"


def test_epochs_are_alike_at_any_sampling_rate():
    epochs = []
    for sfreq in (250, 1000):
        wave = 10 * np.sin(2 * np.pi * 4 * np.arange(8 * sfreq) / sfreq) * np.ones((3, 1))
        cutter = epocher(sfreq)
        cutter.mark(Event(5.0, 5 * sfreq))
        epochs.append(cutter.push(wave)[0].data)
    np.testing.assert_allclose(*epochs, atol=0.2)


def test_pairs_are_derived_under_old_or_new_names():
    montage = Montage(["EEG C3-REF", "P7"], ["C3-T5"], "the signal")
    assert montage(np.array([[5.0], [2.0]])).tolist() == [[3.0]]
    with pytest.raises(InputError, match="no channel Oz"):
        Montage(["C3"], ["Oz"], "the signal")


@given(st.lists(st.integers(0, 25), min_size=1))
def test_ring_holds_the_latest_samples(sizes):
    ring, count = Ring(1, 10), 0
    for size in sizes:
        ring.append(np.arange(count, count := count + size)[None])
    assert ring.span(max(0, count - 10), count)[0].tolist() == list(range(count))[-10:]
