import numpy as np
import pytest

from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.timeline import Timeline

SFREQ = 250.0


def device(seconds, *, ppm=100, burst=0.05, loss=0.0, counted=True, outage=(0, 0), sfreq=SFREQ):
    """Yield what a device that stamps on arrival sends: chunks whose value is the true time."""
    rng = np.random.default_rng(1)
    numbers = np.arange(round(seconds * sfreq))
    truth = 1000 + numbers / (sfreq * (1 + ppm * 1e-6))
    kept = (rng.random(len(truth)) >= loss) | (numbers == 0)
    kept &= (truth < 1000 + outage[0]) | (truth >= 1000 + outage[1])
    numbers, truth = numbers[kept], truth[kept]
    slots = np.ceil(truth / burst)
    for part in np.split(np.arange(len(truth)), np.flatnonzero(np.diff(slots)) + 1):
        now = slots[part[0]] * burst + 0.003 + rng.exponential(0.002)
        counter = numbers[part] % 256 if counted else None
        yield Chunk(truth[part][None], np.full(len(part), now), counter), now


def follow(chunks, sfreq=SFREQ):
    """Return the timeline, its output, and the error in s of an onset at each chunk's end."""
    timeline = Timeline(StreamInfo("test", sfreq, ("Cz",), counter_period=256))
    pieces, errors = [], []
    for chunk, now in chunks:
        pieces.append(timeline.place(chunk, now))
        if pieces[-1].size and pieces[-1][0, -1] > 1010:
            errors.append((timeline.clock.position(pieces[-1][0, -1]) - timeline.count + 1) / sfreq)
    return timeline, np.concatenate(pieces, axis=1)[0], np.abs(errors - np.median(errors))


def test_onsets_land_within_2_ms_over_an_hour_of_drift_bursts_and_loss():
    timeline, samples, errors = follow(device(3600, loss=0.01))
    print(f"p99 {np.percentile(errors, 99) * 1000:.2f} ms")
    assert np.percentile(errors, 99) < 0.002
    assert timeline.lost == np.isnan(samples).sum()
    assert timeline.lost / len(samples) == pytest.approx(0.01, rel=0.05)
    assert len(samples) == pytest.approx(3600 * SFREQ, abs=2)
    assert 1 / timeline.clock.period == pytest.approx(SFREQ * 1.0001, abs=0.005)


@pytest.mark.parametrize("sfreq", [128.0, 256.0, 1000.0])
def test_onsets_land_within_2_ms_at_other_rates(sfreq):
    _, _, errors = follow(device(200, loss=0.01, ppm=-100, sfreq=sfreq), sfreq)
    assert np.percentile(errors, 99) < 0.002


@pytest.mark.parametrize("ppm", [100, 24_000, -24_000])
def test_bursts_are_not_taken_for_loss_without_a_counter(ppm):
    timeline, _, errors = follow(device(60, counted=False, ppm=ppm))
    assert timeline.lost == 0
    assert np.percentile(errors, 99) < 0.003


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("length", [0.1, 5.0])
def test_outage_becomes_a_gap_of_its_length(counted, length):
    _, samples, errors = follow(device(40, counted=counted, outage=(20, 20 + length)))
    assert np.isnan(samples).sum() == pytest.approx(length * SFREQ, abs=1)
    assert np.percentile(errors, 99) < 0.005


def test_very_long_outage_is_shortened_and_onsets_stay_right():
    _, samples, errors = follow(device(240, counted=False, outage=(20, 200)))
    assert np.isnan(samples).sum() == 60 * SFREQ
    assert np.percentile(errors, 99) < 0.005


def test_stall_that_catches_up_loses_nothing():
    def stalled():
        for chunk, now in device(40, counted=False):
            now = max(now, 1021.0) if now > 1020 else now
            yield Chunk(chunk.data, np.full(len(chunk.times), now)), now

    timeline, _, errors = follow(stalled())
    assert timeline.lost == 0
    assert errors.max() < 0.003


@pytest.mark.parametrize("jump", [-3600, -0.3, 0.3, 3600])
@pytest.mark.parametrize("until", [1020.06, np.inf])
def test_clock_jump_neither_moves_onsets_nor_makes_a_gap(jump, until):
    timeline, _, errors = follow(
        (Chunk(chunk.data, chunk.times + jump * (1020 < now < until)), now)
        for chunk, now in device(40, counted=False)
    )
    assert timeline.jumps >= 1
    assert timeline.lost == 0
    assert errors.max() < 0.008


def test_stamps_on_another_clock_are_moved_to_ours():
    timeline, _, _ = follow((Chunk(c.data, c.times + 1.7e9), now) for c, now in device(15))
    assert timeline.clock.position(1012.0) == pytest.approx(12 * SFREQ, abs=2)
