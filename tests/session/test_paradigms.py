import pytest

from bci import read_recording

TRIALS = {
    "image-speller": 4,
    "oddball-digits": 100,
    "serial-letters": 120,
    "colour-shape-pairs": 64,
    "motor-imagery": 24,
}


def run(bci, name, auc, *flags):
    simulated = ["--profile", "simulated", "--headless", "--speed", "max", "--seed", 1]
    settings = ["--trials", TRIALS[name], "--set", f"participant.auc={auc}"]
    return bci("run", name, *simulated, *settings, *flags, "--json").json


@pytest.mark.parametrize("name", TRIALS)
def test_paradigm_is_classified_live_and_is_at_chance_without_a_response(bci, name):
    (path,) = run(bci, name, 0.95)["recordings"]
    assert bci("train", path, "-o", "m.bci", "--json").json["usable"]
    live = run(bci, name, 0.95, "--model", "m.bci")
    assert live["auc"] > 0.72
    assert live["balanced_accuracy"] > 1 / len(live["confusion"]) + 0.2
    again = bci("replay", live["recordings"][0], "--model", "m.bci", "--json").json
    assert again.get("confusion", live["confusion"]) == live["confusion"]
    blind = run(bci, name, 0.5, "--model", "m.bci")
    counts = [sum(row.values()) for row in blind["confusion"].values()]
    rarest, rest = min(counts), sum(counts) - min(counts)
    error = ((1 / rarest + 1 / rest) / 12 / (len(counts) - 1)) ** 0.5
    assert abs(blind["auc"] - 0.5) < 3 * error


def test_the_four_kinds_of_target_response_can_be_told_apart(bci):
    twice = ["--trials", 24, "--set", "repetitions=10"]
    (path,) = run(bci, "image-speller", 0.97, *twice)["recordings"]
    trained = bci("train", path, "-o", "m.bci", "--column", "target_flash", "--json").json
    assert trained["classes"] == ["desk", "letter", "seal", "spider"]
    assert run(bci, "image-speller", 0.97, "--model", "m.bci", "--trials", 12)["auc"] > 0.65


def test_reaction_times_errors_and_the_count_are_recorded(bci):
    digits = read_recording(run(bci, "oddball-digits", 0.9)["recordings"][0])
    hits = [event for event in digits.events if event.extra["outcome"] == "hit"]
    assert len(hits) > 40 and {event.extra["stimulus"] for event in hits} == {"5"}
    assert all(0.2 < float(event.extra["response_time"]) < 0.7 for event in hits)
    assert sum(digits.meta["responses"].values()) == 100
    letters = read_recording(run(bci, "serial-letters", 0.9, "--trials", 8)["recordings"][0])
    assert letters.meta["responses"] == {"targets": 2, "count": 2}


def test_a_model_of_other_classes_is_refused(bci, simulated):
    flags = ["--profile", "simulated", "--speed", "max", "--model", simulated.model]
    assert "Train a model on" in bci("run", "motor-imagery", *flags, status=2).err
