"""What a spelling run tells, and to whom. These run ahead of the clock."""

import logging
import warnings
from datetime import datetime

import numpy as np
import pytest

import bci as api
from bci.base.advice import in_console, message_of
from bci.base.notices import Faults, Notice
from bci.display.client import HeadlessDisplay
from bci.display.messages import Queue
from bci.language.predictor import LanguagePredictor
from bci.outputs import Output
from bci.outputs.registry import BUILT_IN
from bci.session.commands import Hear, Proceed, Stop, SwapModel
from bci.session.updates import Marked, Sent, Typed
from bci.simulation.participant import Participant
from tests.bad_day.room import journal_of
from tests.watching import Script


class Failing(Output):
    def sent(self, text):
        raise ValueError(f"no route for {text!r}")


def spell(simulated, out, script=None, settings=None, **options):
    options |= {"out": out, "speed": "max", "seed": 1, "watcher": script}
    return api.spell("simulated", simulated.model, settings=settings or {}, **options)


def spoil(monkeypatch, fault, start, stop=np.inf):
    """From `start` to `stop` seconds, pass the participant's EEG through `fault`."""
    generate = Participant.generate
    count = 0

    def spoilt(participant, samples):
        nonlocal count
        count += samples
        data = generate(participant, samples)
        return fault(data) if start <= count / 250 < stop else data

    monkeypatch.setattr(Participant, "generate", spoilt)


def onset_of(script, words):
    """Return the time in the signal at which a notice with these words came."""
    onset = 0.0
    for update in script.updates:
        if isinstance(update, Marked):
            onset = update.event.onset
        elif isinstance(update, Notice) and words in update.text:
            return onset
    raise AssertionError(f"no notice says {words!r}:\n{script.notices}")


def standing(script):
    faults = Faults()
    for notice in script.all(Notice):
        faults.take(notice)
    return [fault.fault for fault in faults.worst_first()]


def test_an_unusable_signal_rings_after_a_minute_until_it_is_good_again(
    simulated, tmp_path, monkeypatch
):
    spoil(monkeypatch, np.zeros_like, start=5, stop=100)
    result = spell(simulated, tmp_path, script := Script(), {"participant.text": "QZXJ"})
    assert result.text == "QZXJ"
    assert 5 + 55 < onset_of(script, "can't type or call") < 5 + 75
    assert 100 < onset_of(script, "can type and call again") < 115
    assert onset_of(script, "No key has been clear") < 60
    assert [entry["kind"] for entry in journal_of(tmp_path)].count("alarm") == 1
    assert standing(script) == []


def test_someone_who_rests_with_a_good_signal_sets_off_no_alarm(simulated, tmp_path):
    def steps(script):
        while not (script.all(Marked) and script.all(Marked)[-1].event.onset > 200):
            yield from range(200)
        script.send(Stop())

    settings = {"participant.auc": 0.5, "participant.text": "A LONG TEXT THAT IS NEVER TYPED"}
    spell(simulated, tmp_path, script := Script(steps), settings)
    assert "may be resting" in script.notices
    assert "alarm" not in [entry["kind"] for entry in journal_of(tmp_path)]
    assert standing(script) == []


def test_the_journal_keeps_its_contract_and_none_of_the_persons_words(simulated, tmp_path):
    def steps(script):
        yield from script.next(Typed)
        script.send(Hear("Do you want xylophones?"))

    settings = {"participant.text": "QUOKKA<send><call>", "participant.auc": 0.99}
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(BUILT_IN, "failing", f"{__name__}:Failing")
        result = spell(simulated, tmp_path, Script(steps), settings, outputs=["failing"])
    name = result.recordings[0].name.replace("eeg.vhdr", "journal.jsonl")
    text = (tmp_path / "derivatives" / "journals" / name).read_text(encoding="utf-8")
    assert "quokka" not in text.lower() and "xylophones" not in text
    assert "in sent" in text and "ValueError" in text
    entries = journal_of(tmp_path)
    assert {"run", "command", "output", "alarm", "alarm-over"} <= {e["kind"] for e in entries}
    for entry in entries:
        assert datetime.fromisoformat(entry["time"]).tzinfo
        assert entry["severity"] in ("info", "warning", "error") and entry["text"]


def test_a_program_gets_each_warning_and_a_log_record(simulated, tmp_path, monkeypatch, caplog):
    spoil(monkeypatch, np.zeros_like, start=5, stop=25)
    with warnings.catch_warnings(record=True) as caught, caplog.at_level(logging.INFO, "bci"):
        warnings.simplefilter("default")
        spell(simulated, tmp_path, copy="QZ")
    logged = [record.notice for record in caplog.records if record.levelno >= logging.WARNING]
    assert {each.category for each in caught} == {api.BciWarning}
    assert [str(each.message) for each in caught] == [notice.text for notice in logged]


def test_a_need_stays_on_both_screens_and_in_the_transcript(simulated, tmp_path, monkeypatch):
    prompts = []
    send = HeadlessDisplay.send

    def watch(display, order):
        if isinstance(order, Queue) and order.step.lines:
            prompts.append(order.step.lines[0])
        send(display, order)

    monkeypatch.setattr(HeadlessDisplay, "send", watch)
    settings = {"participant.text": "<yes>", "participant.auc": 0.99}
    spell(simulated, tmp_path, script := Script(), settings)
    assert prompts[-1] == "You said: “Yes.”"
    assert [sent.message.text for sent in script.all(Sent)] == ["Yes."]
    assert "Yes" in next(tmp_path.rglob("*_transcript.txt")).read_text(encoding="utf-8")


def test_one_person_has_one_run_at_a_time(simulated, tmp_path):
    def steps(script):
        with pytest.raises(api.BciError, match="already has a run") as caught:
            spell(simulated, tmp_path, subject="Ana", copy="A")
        assert "--subject" in str(caught.value)
        assert "--" not in in_console(message_of(caught.value))
        others.append(spell(simulated, tmp_path, subject="Ben", copy="B"))
        yield

    others = []
    assert spell(simulated, tmp_path, Script(steps), subject="Ana", copy="A").text == "A"
    assert others[0].text == "B"
    assert spell(simulated, tmp_path, subject="Ana", copy="A").text == "A"


def test_a_stop_in_mid_selection_publishes_its_end(simulated, tmp_path):
    def steps(script):
        while len(script.all(Marked)) < 8:
            yield
        script.send(Stop())

    settings = {"publish": True, "repetitions": 10}
    result = spell(simulated, tmp_path, Script(steps), settings, copy="Q")
    assert result.stopped and len(result.selections) == 1


def test_a_recording_names_its_models_and_replays_through_their_swaps(simulated, tmp_path):
    other = tmp_path / "other.bci"
    api.train(simulated.calibration, "shrinkage-lda").save(other)

    def steps(script):
        for model in (other, simulated.model):
            yield from script.next(Typed)
            script.send(SwapModel(model))

    live = spell(simulated, tmp_path, Script(steps), copy="QZXJ")
    (recording,) = live.recordings
    named = [entry["classifier"] for entry in api.read_recording(recording).meta["models"]]
    assert named == ["blend", "shrinkage-lda", "blend"]
    assert [entry["kind"] for entry in journal_of(tmp_path)].count("model") == 2
    second = api.load_model(other)
    other.unlink()
    for model in (simulated.model, second):
        again = api.replay(recording, model)
        np.testing.assert_allclose(again.scores, live.scores, atol=1e-8)
        assert [s.flashes for s in again.selections] == [s.flashes for s in live.selections]
    alone = api.replay(recording, second, follow_swaps=False)
    assert not np.allclose(alone.scores, live.scores)


def test_a_language_model_that_is_given_up_rings_once(simulated, tmp_path, monkeypatch):
    def steps(script):
        while "language model has stopped" not in script.notices:
            yield
        script.send(Proceed())

    monkeypatch.setattr(LanguagePredictor, "has_given_up", True)
    assert spell(simulated, tmp_path, Script(steps), copy="QZX").text == "QZX"
    kinds = [entry["kind"] for entry in journal_of(tmp_path)]
    assert [kind for kind in kinds if kind.startswith("alarm")] == ["alarm", "alarm-over"]


def test_one_channel_of_nan_is_named_and_typing_goes_on(simulated, tmp_path, monkeypatch):
    def without_cz(data):
        data[2] = np.nan
        return data

    spoil(monkeypatch, without_cz, start=3)
    assert spell(simulated, tmp_path, script := Script(), copy="QZX").text == "QZX"
    assert any("Cz" in notice.for_person for notice in script.all(Notice))
