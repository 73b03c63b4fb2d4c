"""The timing code, fed offline with what real drivers and programs send."""

from dataclasses import replace

import numpy as np
import pytest

from bci.acquisition.source import Chunk
from bci.acquisition.timing.marker_clock import MarkerClock
from tests.headsets.offline import START, chunks, follow
from tests.headsets.programs import PROGRAMS, Program, Push, cyton
from tests.headsets.radio import Schedule


def _uncounted(schedule, sfreq):
    return (replace(push, counter=None) for push in cyton(schedule, sfreq))


def _truly_stamped(schedule, sfreq):
    for push in cyton(schedule, sfreq):
        yield Push(push.arrival, push.numbers, schedule.times(push.numbers, sfreq))


UNCOUNTED = Program(_uncounted, 250)
TRUE_STAMPS = Program(_truly_stamped, 250)
EVERY = PROGRAMS | {"script": UNCOUNTED, "true-stamps": TRUE_STAMPS}
each_program = pytest.mark.parametrize("name", EVERY)


def run(name, schedule, **options):
    # As the source tells of the programs that it recognises.
    timed_by = "arrival" if name == "openvibe" else "both"
    return follow(EVERY[name], schedule, timed_by=timed_by, **options)


@each_program
def test_onsets_keep_a_constant_delay_through_drift_loss_and_stalls(name):
    outcomes = [run(name, Schedule.drawn(seed, 40)) for seed in range(45)]
    limit = 0.005 if EVERY[name].counter else 0.02
    spreads = np.array([outcome.spread() for outcome in outcomes])
    pooled = np.concatenate([np.abs(o.errors[~o.doubted] - o.delay) for o in outcomes])
    missed = [o for o, spread in zip(outcomes, spreads, strict=True) if spread > limit]
    silent = sum(not outcome.warned for outcome in missed)
    invented = np.array([outcome.invented for outcome in outcomes])
    doubted = np.mean([outcome.doubted.mean() for outcome in outcomes])
    print(
        f"\n{name}: p95 {1000 * np.percentile(pooled, 95):.1f} ms,"
        f" worst {1000 * spreads.max():.1f}, missed {len(missed)}, unwarned {silent},"
        f" invented {invented.mean():.3%} (worst {invented.max():.2%}), doubted {doubted:.1%}"
    )
    assert np.percentile(pooled, 95) < limit or all(outcome.warned for outcome in outcomes)
    # Where the link's interval is a multiple of the packets', the delay creeps by up to a packet.
    assert spreads.max() < 0.01 if EVERY[name].counter else silent == 0
    assert invented.max() <= 0.0025
    assert doubted < 0.05


@pytest.mark.parametrize("name", [name for name in EVERY if EVERY[name].counter])
def test_a_counter_marks_every_lost_sample_in_its_place(name):
    outcome = run(name, Schedule(30, drift=0.004, loss=0.02, outages=((1.7, 0.16), (12, 3.3))))
    known = np.flatnonzero(np.isfinite(outcome.numbers))
    assert outcome.timeline.lost == outcome.truly_lost
    misplaced = outcome.numbers[known] - known != outcome.numbers[0]
    # A Daisy's sample that has lost its first half has the counter of an earlier one.
    assert misplaced.mean() <= (0.02 if name == "daisy" else 0)


def test_true_stamps_mark_every_lost_sample_and_keep_their_own_time():
    outcome = run("true-stamps", Schedule(30, loss=0.02, delay=0.08, stalls=((9, 0.8),)))
    assert outcome.timeline.lost == pytest.approx(outcome.truly_lost, abs=2)
    assert abs(outcome.delay) < 0.001


@each_program
@pytest.mark.parametrize("start", [0.0, 0.4, 2.0, 15.0])
def test_a_backlog_is_no_loss(name, start):
    outcome = run(name, Schedule(30, drift=-0.003, stalls=((start, 1.0),), catch_up=2))
    assert outcome.timeline.lost == 0
    assert outcome.spread() < 0.02


@each_program
@pytest.mark.parametrize("kind", ["outages", "restarts"])
def test_an_outage_becomes_a_gap_of_its_length(name, kind):
    outcome = run(name, Schedule(40, drift=0.002, **{kind: ((15, 6.3),)}))
    assert outcome.timeline.lost == pytest.approx(outcome.truly_lost, abs=0.04 * EVERY[name].sfreq)
    assert outcome.spread() < (0.005 if EVERY[name].counter else 0.02)


def test_a_very_long_outage_is_shortened_and_later_onsets_stay_right():
    outcome = run("cyton", Schedule(240, restarts=((20, 200),)))
    assert outcome.timeline.lost == 60 * 250
    assert outcome.spread(100) < 0.005
    assert (~outcome.doubted).sum() > 250


@pytest.mark.parametrize("name", ["muselsl", "bluemuse", "openvibe"])
def test_the_delay_is_the_same_whenever_a_run_joins_the_stream(name):
    schedule = Schedule(100, drift=0.001, loss=0.01, slot=0.03)
    joined = (chunks(EVERY[name], schedule, join) for join in (0, 7.3, 31.9, 60.2))
    assert np.ptp([run(name, schedule, delivered=each).delay for each in joined]) < 0.004


def test_onsets_land_within_a_sample_over_an_hour():
    outcome = run("cyton", Schedule(3600, drift=1e-4, loss=0.01, slot=0.25))
    assert outcome.spread(99) < 0.004
    assert outcome.timeline.lost == outcome.truly_lost
    assert 1 / outcome.timeline.clock.period == pytest.approx(250.025, abs=0.02)


@pytest.mark.parametrize("drift", [0.024, -0.024, -0.5, 1.0])
@pytest.mark.parametrize("name", ["cyton", "script"])
def test_a_wrong_nominal_rate_is_learned_from_long_evidence(name, drift):
    outcome = run(name, Schedule(60, drift=drift))
    assert 1 / outcome.timeline.clock.period == pytest.approx(250 * (1 + drift), rel=0.002)
    assert np.isfinite(outcome.numbers[len(outcome.numbers) // 2 :]).all()
    assert np.ptp(outcome.errors[-100:]) < 0.012


@pytest.mark.parametrize("jump", [-3600, -0.3, -0.04, 0.3, 3600, np.nan])
@pytest.mark.parametrize("seconds", [0.06, np.inf])
@pytest.mark.parametrize("name", ["script", "true-stamps", "cyton"])
def test_a_clock_jump_neither_moves_onsets_nor_makes_a_gap(name, jump, seconds):
    schedule = Schedule(30, delay=0.03)
    jumping = (
        (replace(chunk, times=chunk.times + jump) if 0 < now - START - 15 < seconds else chunk, now)
        for chunk, now in chunks(EVERY[name], schedule)
    )
    outcome = run(name, schedule, delivered=jumping)
    assert outcome.timeline.lost == 0
    assert outcome.spread(100) < 0.008


@pytest.mark.parametrize("values", [np.zeros, np.random.default_rng(0).random])
def test_a_row_that_does_not_count_invents_no_loss(values):
    schedule = Schedule(20)
    wrong = (
        (Chunk(chunk.data, chunk.times, np.round(255 * values(len(chunk.times)))), now)
        for chunk, now in chunks(EVERY["cyton"], schedule)
    )
    assert run("cyton", schedule, delivered=wrong).timeline.lost == 0


def test_flashes_are_doubted_where_a_loss_hides_in_a_backlog():
    schedule = Schedule(30, stalls=((10, 1.0),), outages=((10.5, 0.2),), catch_up=3)
    outcome = run("bluemuse", schedule)
    assert 3 < outcome.doubted.sum() < 16
    assert outcome.spread(100) < 0.02


def test_markers_are_taken_to_be_on_the_clock_on_which_they_are_fresh():
    rng = np.random.default_rng(0)
    script = MarkerClock()
    unix = MarkerClock()
    server = MarkerClock()
    for skew in np.linspace(0.03, 0.3, 30):
        age = rng.uniform(0, 0.005)
        block = rng.uniform(0, 0.125)
        assert script.choose({"local": age, "unix": 1e9, "stream": age - skew}) == "local"
        assert unix.choose({"local": -1e9, "unix": age, "stream": age + skew}) == "unix"
        assert server.choose({"local": block + skew, "unix": 1e9, "stream": block}) == "stream"
    assert script.choose({"local": 700.0, "unix": 1e9}) is None
