import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bci
from bci.processing.epocher import Epocher
from bci.session.runs.photodiode import delays
from tests.headsets.holes import with_holes

SFREQ = 250.0


def epochs(data, samples, cuts=()):
    epocher = Epocher(bci.Features(), SFREQ, ["Cz", "Pz"], ["Cz", "Pz"])
    for sample in samples:
        epocher.mark(bci.Event(sample / SFREQ, sample))
    return [epoch for part in np.split(data, cuts, axis=1) for epoch in epocher.push(part)]


def signal(hum=0.0):
    times = np.arange(2500) / SFREQ
    waves = 8 * np.sin(2 * np.pi * 3 * times) + hum * np.sin(2 * np.pi * 50 * times + 1)
    return waves + np.random.default_rng(0).normal([[30_000], [-12_000]], 1, (2, len(times)))


@pytest.mark.parametrize("hum", [0, 300])
@pytest.mark.parametrize("length", [1, 3, 12])
def test_a_short_hole_hardly_changes_its_epoch_even_under_mains_hum(hum, length):
    data = signal(hum)
    (whole,) = epochs(data, [1500])
    data[:, 1560 : 1560 + length] = np.nan
    (bridged,) = epochs(data, [1500])
    assert np.abs(bridged.data - whole.data).max() < 0.3 + 0.5 * length


@pytest.mark.parametrize("lost", [slice(1550, 1580), slice(1500, 1700, 3)])
def test_a_long_hole_or_very_many_reject_the_epoch(lost):
    data = signal()
    data[:, lost] = np.nan
    assert [epoch.rejected for epoch in epochs(data, [1200, 1500])] == [None, "gap"]


def test_new_offsets_after_a_restart_do_not_ring_into_the_next_epochs():
    data = signal()
    data[:, 1000:1400], data[:, 1400:] = np.nan, data[:, 1400:] + 5000
    assert np.abs(epochs(data, [1410])[0].data).max() < 20


@given(
    st.lists(st.tuples(st.integers(0, 2400), st.integers(1, 60)), max_size=12),
    st.lists(st.integers(1, 2499), max_size=30, unique=True),
)
def test_bridged_epochs_do_not_depend_on_the_chunks(holes, cuts):
    data, samples = signal(50), range(10, 2200, 150)
    for start, length in holes:
        data[:, start : start + length] = np.nan
    for one, other in zip(epochs(data, samples), epochs(data, samples, sorted(cuts)), strict=True):
        assert one.rejected == other.rejected
        if not one.rejected:
            np.testing.assert_allclose(one.data, other.data, atol=1e-6)


def test_the_photodiode_is_timed_through_holes():
    rng, positions = np.random.default_rng(0), list(range(200, 5000, 130))
    light = rng.normal(0, 1, 5200)
    for position in positions:
        light[position + 8 : position + 45] += 500
    light[rng.random(len(light)) < 0.04] = np.nan
    found = delays(light, positions, SFREQ)
    assert len(found) >= len(positions) - 2
    np.testing.assert_allclose(found, 0.03, atol=0.0021)


@pytest.mark.parametrize("person", ["bnci08", "bnci09", "bci2000"])
def test_people_spell_as_well_with_a_hundredth_of_the_samples_lost(eeg, person):
    first, second = sorted((eeg / "speller").glob(f"sub-{person}_*.vhdr"))
    model, recording = bci.train(first), bci.read_recording(second)
    whole = bci.replay(recording, model)
    broken = [bci.replay(with_holes(recording, 0.01, seed=seed), model) for seed in range(3)]
    assert [result.text for result in broken] == [whole.text] * 3
    flashes = [sum(s.flashes for s in result.selections) for result in (whole, *broken)]
    assert np.mean(flashes[1:]) <= 1.15 * flashes[0]
