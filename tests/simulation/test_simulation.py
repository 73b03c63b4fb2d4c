import itertools

import numpy as np
import pytest

from bci.models.training import train
from bci.simulation.comparison import BASELINE, OURS, Fold, Simulation, standard_keyboard
from bci.simulation.dealt import Outcome, RecordedScores, TypingPace
from bci.simulation.texts import SENTENCES, random_strings
from bci.spelling.settings import SpellerSettings
from tests.synthetic import save, speller_recording


def person(separation):
    rng = np.random.default_rng(0)
    targets = rng.random(3000) < 1 / 6
    scores = separation * (rng.normal(size=3000) + separation * (targets - 0.5))
    return [Fold(RecordedScores(scores, targets, 0.175 * np.arange(3000)), separation)]


def test_time_is_flashes_and_the_last_epoch_and_the_pause():
    simulation = Simulation("HELLO", timing=TypingPace(0.175, 2.0))
    outcome = simulation.run(person(4), True, repetitions=15, language="none")
    assert (outcome.characters, outcome.selections, outcome.accuracy) == (5, 5, 1)
    assert outcome.seconds == pytest.approx(5 * (179 * 0.175 + 0.8 + 2))


def test_every_error_is_paid_for_with_a_backspace():
    outcome = Simulation(random_strings(60)).run(person(1.5), True, confidence=0.7, language="none")
    assert outcome.characters == 60
    assert outcome.selections >= 60 + 1.5 * (outcome.selections - outcome.right) > 60


def test_someone_with_no_response_ends_the_run_with_nothing():
    assert Simulation("HELLO", timing=TypingPace(1.0)).run(person(0.01)).per_minute == 0


def test_scores_come_in_recorded_order_and_by_how_soon_a_target_came():
    targets = np.tile([True, True, *[False] * 8], 10)
    runs = RecordedScores(np.arange(100.0), targets, 0.2 * np.arange(100)).deal(
        np.random.default_rng(0)
    )
    assert set(np.diff(np.ravel(list(itertools.islice(runs[-1], 30)))) % 100) <= {1, 3}
    assert {score % 10 for (score,) in itertools.islice(runs[0], 30)} == {1}
    assert {score % 10 for (score,) in itertools.islice(runs[3], 30)} == {0}


def test_bits_follow_wolpaw():
    assert Outcome(10, 60.0, 10, 10, 32).bits_per_minute == pytest.approx(50)
    assert Outcome(0, 60.0, 10, 9, 2).bits_per_minute == pytest.approx(5.31, abs=0.01)


def test_the_standard_speller_types_the_sentences_on_36_keys():
    keyboard = standard_keyboard(SENTENCES.upper())
    assert len(SENTENCES) >= 1000
    assert [len(row) for row in keyboard.rows] == [6] * 6
    assert set(SENTENCES.upper()) <= set(keyboard.characters.values())


def test_the_same_seed_gives_the_same_run_and_a_setting_another():
    plain = Simulation("GOOD NIGHT").run(person(2))
    assert Simulation("GOOD NIGHT").run(person(2)) == plain
    slow = Simulation("GOOD NIGHT", settings=SpellerSettings(language="none")).run(person(2))
    assert slow.seconds > plain.seconds


def test_the_command_compares_the_spellers_for_each_person(bci, tmp_path):
    paths = [save(speller_recording("ABCDEF", seed=n), tmp_path, f"p{n}") for n in (1, 2)]
    result = bci("simulate", *paths, "--text", "see you in the morning", "--json")
    spellers = {speller["name"]: speller for speller in result.json["spellers"]}
    assert len(spellers) == 10
    assert list(spellers[OURS]["people"]) == ["p1", "p2"]
    assert spellers[OURS]["ratio"] > 1.5 > spellers[BASELINE]["ratio"] == 1
    assert "simulated" in result.err


def test_the_command_predicts_from_a_model(bci):
    train(speller_recording()).save("ana.bci")
    assert OURS in bci("simulate", "--model", "ana.bci", "--text", "hello").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "fewer than 2 usable selections"),
        (["--model", "ana.bci"], "either recordings or --model"),
        (["--text", "5€"], "not on the keyboard"),
        (["--text", " "], "empty"),
        (["--period", "0"], "--period"),
        (["--set", "confidense=0.9"], "Did you mean 'confidence'"),
        (["--language", "xx"], "no language 'xx'"),
    ],
)
def test_bad_input_is_named_before_any_long_work(bci, tmp_path, arguments, message):
    path = save(speller_recording("A"), tmp_path)
    assert message in bci("simulate", path, *arguments, status=2).err
