import json
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pylsl
import pytest

import bci as api
from bci.session.commands import Pause, Resume, SetConfidence, SwapModel
from bci.session.updates import Marked, Phase, Seen, State, Tuned, Typed
from tests.watching import Script, wait_for

FAST = ["--profile", "simulated", "--headless", "--speed", "max", "--seed", 3]


def test_demo_spells_hello(bci):
    result = bci("demo", "--headless", "--speed", "max", "--text", "HELLO", "--json").json
    assert result["text"] == result["expected"] == "HELLO"
    assert len(result["recordings"]) == 2
    assert set(result["selections"][0]) == {"symbol", "flashes", "confidence"}


def test_replay_gives_the_live_runs_scores_and_text(simulated):
    live = simulated.spelt
    again = api.replay(live.recordings[0], simulated.model)
    assert again.text == live.text == again.expected == "HI ANA"
    assert [(s.symbol, s.flashes) for s in again.selections] == [
        (s.symbol, s.flashes) for s in live.selections
    ]
    np.testing.assert_allclose(again.scores, live.scores, atol=1e-8)


def test_free_spelling_records_no_labels_and_keeps_a_transcript(bci, simulated, tmp_path):
    typed = bci(
        "spell", *FAST, "--model", simulated.model, "--set", "participant.text=YES", "--json"
    )
    assert (typed.json["text"].strip(), typed.json["expected"]) == ("YES", None)
    events = api.read_recording(typed.json["recordings"][0]).events
    assert {(event.trial_type, event.attended) for event in events} == {(None, None)}
    (transcript,) = tmp_path.rglob("*_transcript.txt")
    assert transcript.read_text().strip() == "YES"


def test_the_attended_key_reaches_the_decoder_through_the_eeg_alone(bci, simulated):
    silent = ["--set", "participant.auc=0.5", "--set", "max_flashes=60", "--language", "none"]
    typed = bci("spell", *FAST, "--model", simulated.model, "--copy", "Q", *silent, "--json").json
    assert "Q" not in [selection["symbol"] for selection in typed["selections"]]


def test_calibration_ends_itself_and_predicts_a_speed(bci):
    result = bci("calibrate", *FAST, "--json").json
    events = api.read_recording(result["recordings"][0]).events
    assert 4 <= events[-1].selection + 1 < 20
    assert 0.85 < result["auc"] < 0.95 and result["letters_per_minute"] > 5
    assert all(a.symbols != b.symbols for a, b in pairwise(events))


def test_a_second_run_never_overwrites_the_first(bci):
    short = ["--text", "A", "--set", "repetitions=1", "--subject", "Ana María", "--json"]
    first, second = (bci("calibrate", *FAST, *short).json["recordings"][0] for _ in range(2))
    assert first.endswith("sub-AnaMaria_task-calibration_run-1_eeg.vhdr")
    assert second == first.replace("run-1", "run-2")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--copy", "Ж"], "not on the keyboard"),
        (["--set", "channels=Fz,Cz"], "Train again with --channels Fz,Cz"),
        (["--set", "sfreq=20"], "Train on a recording made at that rate"),
        (["--set", "confidense=0.9"], "Did you mean 'confidence'"),
        (["--set", "sfrq=250"], "Did you mean 'sfreq'"),
        (["--flash", "sael"], "Did you mean 'seal'"),
        (["--subject", "../x"], "can't be part of a file name"),
    ],
)
def test_wrong_input_is_named_and_records_nothing(bci, simulated, tmp_path, flags, words):
    assert words in bci("spell", *FAST, "--model", simulated.model, *flags, status=2).err
    assert not list(tmp_path.iterdir())


def test_without_a_screen_the_error_offers_headless(bci):
    assert "--headless" in bci("calibrate", "--profile", "simulated", status=2).err
    assert "needs a screen" in bci(status=2).err


def test_pause_swap_and_confidence_act_without_ending_the_run(simulated, tmp_path):
    api.train(simulated.calibration, "shrinkage-lda").save(other := tmp_path / "other.bci")

    def steps(script):
        yield from script.next(Marked)
        script.send(Pause())
        yield from script.next(State, phase=Phase.PAUSED)
        shown = len(script.all(Marked))
        yield from range(200)
        assert len(script.all(Marked)) == shown
        script.send(SwapModel(tmp_path / "missing.bci"))
        script.send(Resume())
        yield from script.next(Tuned)
        script.send(SwapModel(other))
        script.send(SetConfidence(0.99))

    options = {"out": tmp_path, "speed": "max", "seed": 2, "watcher": (script := Script(steps))}
    result = api.spell("simulated", simulated.model, copy="XQ7", **options)
    assert result.text == script.all(Typed)[-1].text == "XQ7"
    assert replace(script.all(Tuned)[-1], pause=2) == Tuned(0.99, "shrinkage-lda", 2, True)
    assert result.selections[-1].confidence >= 0.99 and not result.health["rejected"]
    assert "Nothing was changed" in script.notices and script.all(Seen)


def test_markers_and_decisions_are_published_only_on_request(simulated, tmp_path):
    heard = {}

    def listen(script):
        for name in ("bci-markers", "bci-decisions"):
            for stream in pylsl.resolve_byprop("source_id", name, timeout=0.5):
                (inlet := pylsl.StreamInlet(stream)).open_stream()
                heard[name] = inlet
        yield from script.next(Typed)
        yield
        for name, inlet in heard.items():
            heard[name] = json.loads(wait_for(lambda i=inlet: i.pull_sample(0.1)[0])[0])

    options = {"out": tmp_path, "speed": "max", "seed": 1, "copy": "Z"}
    api.spell("simulated", simulated.model, watcher=Script(listen), **options)
    assert not heard
    settings = {"publish": True}
    api.spell("simulated", simulated.model, watcher=Script(listen), settings=settings, **options)
    assert heard["bci-markers"]["attended"] == heard["bci-decisions"]["text"] == "Z"


def test_a_run_works_outside_the_main_thread(tmp_path):
    results, options = [], {"trials": 2, "speed": "max", "out": tmp_path}
    work = threading.Thread(
        target=lambda: results.append(api.run("oddball-digits", "simulated", **options))
    )
    work.start()
    work.join()
    assert len(api.read_recording(results[0].recordings[0]).events) == 2


def test_a_calibration_gives_the_model_that_training_on_its_file_would(tmp_path):
    result = api.calibrate("simulated", text="ABC", speed="max", seed=2, out=tmp_path)
    trained = api.train(result.recordings)
    assert (result.model.channels, result.model.features) == (trained.channels, trained.features)
    np.testing.assert_allclose(result.model.held_out.scores, trained.held_out.scores, atol=1e-6)
