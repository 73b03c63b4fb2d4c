"""Counts, balance and intervals, against the papers."""

import shutil
from collections import Counter

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from bci import InputError
from bci.base.locations import shipped
from bci.paradigms.base import deal
from bci.paradigms.loading import load_paradigm


def schedule(name, seed=0, **settings):
    return list(load_paradigm(name, settings).schedule(np.random.default_rng(seed)))


def events(trials):
    return [step.event for steps in trials for step in steps if step.event]


def seconds(steps):
    return sum(step.duration + step.gap for step in steps)


def test_image_speller_has_290_targets_of_each_kind_on_36_keys():
    shown = events(schedule("image-speller"))
    kinds = Counter(event.extra["target_flash"] for event in shown if event.trial_type == "target")
    assert kinds == dict.fromkeys(["letter", "desk", "seal", "spider"], 290)
    assert len({symbol for event in shown for symbol in event.symbols}) == 36
    assert all((e.attended in e.symbols) == (e.trial_type == "target") for e in shown)


@pytest.mark.parametrize(("share", "fives"), [(0.5, 40), (0.2, 16)])
def test_oddball_digits_has_its_share_of_fives_which_want_a_key(share, fives):
    steps = [step for (step,) in schedule("oddball-digits", target_share=share)]
    counts = Counter((step.event.extra["stimulus"], step.answer.correct) for step in steps)
    assert counts == {("5", "space"): fives, ("3", None): 80 - fives}


@pytest.mark.parametrize("target", "bdp")
def test_serial_letters_has_80_trials_a_second_apart_and_20_targets(target):
    trials = schedule("serial-letters", target=target)
    counts = Counter((e.extra["stimulus"] == target, e.trial_type) for e in events(trials))
    assert counts == {(True, "target"): 20, (False, "nontarget"): 60}
    assert {seconds(steps) for steps in trials} == {1.0}


@pytest.mark.parametrize(
    ("session", "blue", "line"),
    [
        ("pictures", "image", "image"),
        ("spoken-colours", "spoken", "written"),
        ("spoken-shapes", "written", "spoken"),
    ],
)
def test_pairs_show_each_class_100_times_in_16_pairs(session, blue, line):
    trials = schedule("colour-shape-pairs", session=session)
    assert list(Counter(event.trial_type for event in events(trials)).values()) == [100] * 8
    pairs = Counter((a.event.trial_type, b.event.trial_type, b.answer.correct) for a, b in trials)
    assert list(pairs.values()) == [25] * 16
    assert all((first == second) == (key == "1") for first, second, key in pairs)
    assert {(a.duration, seconds([a]), seconds([b])) for a, b in trials} == {(0.2, 1.5, 2.5)}
    modalities = {event.trial_type: event.extra["modality"] for event in events(trials)}
    assert (modalities["blue"], modalities["line"]) == (blue, line)


def test_the_spoken_words_last_as_the_papers_and_start_at_once():
    files = list(shipped("stimuli/sounds").rglob("*.wav"))
    assert len(files) == 16
    for samples, rate in map(soundfile.read, files):
        assert 0.394 <= len(samples) / rate <= 0.617 and abs(samples[0]) > 0.01


def test_motor_imagery_has_80_trials_of_9_s_a_side_and_uses_the_last_5():
    trials = schedule("motor-imagery")
    assert Counter(event.trial_type for event in events(trials)) == {"left": 80, "right": 80}
    assert {(seconds(steps), seconds(steps[:2])) for steps in trials} == {(9.0, 3.0)}
    assert load_paradigm("motor-imagery").training.window == (1.0, 6.0)


def test_a_seed_fixes_the_order():
    assert schedule("oddball-digits") == schedule("oddball-digits") != schedule("oddball-digits", 1)


@given(st.integers(1, 9), st.integers(0, 40))
def test_cards_are_dealt_as_evenly_as_can_be(cards, count):
    dealt = deal(range(cards), count, np.random.default_rng(0))
    counts = [dealt.count(card) for card in range(cards)]
    assert sum(counts) == count and max(counts) - min(counts) <= 1


def test_a_copied_file_finds_its_own_pictures_and_the_shipped_ones(tmp_path):
    shutil.copy(shipped("stimuli/image-speller.toml"), path := tmp_path / "mine.toml")
    shutil.copy(shipped("stimuli/pictures/face.png"), tmp_path / "aunt.png")
    assert set(load_paradigm(path, {"flash": ["aunt.png", "seal"]}).scene().pictures) == {
        "aunt",
        "seal",
    }


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("oddball-digits", {"target": {"picture": "gone.png"}}, "gone.png does not exist"),
        ("oddball-digits", {"duration": 2}, "shorter than the interval"),
        ("oddball-digits", {"kind": "odball"}, "Did you mean 'oddball'"),
        ("oddball-digits", {"key": "P"}, "which pauses"),
        ("oddball-digits", {"trials": 0}, "'trials' can't be 0"),
        ("colour-shape-pairs", {"session": "spoken-color"}, "Did you mean 'spoken-colours'"),
        ("colour-shape-pairs", {"session": "spoken-shapes", "language": "de"}, "zh, en"),
    ],
)
def test_errors_name_the_file_and_the_remedy(name, settings, words):
    with pytest.raises(InputError, match=rf"{name}\.toml.*{words}"):
        load_paradigm(name, settings)
