"""The simulated participant adjusts the speller in a live run."""

import json
from dataclasses import replace
from urllib.parse import parse_qs

import numpy as np
import pytest

import bci as api
from bci.paradigms.keyboard import LARGE_HOME
from bci.session.updates import Checkpoint
from bci.spelling.adjusting import bad_spell
from bci.spelling.adjusting.top_up import TopUp, TopUpOutcome
from bci.spelling.context import Cue
from bci.spelling.deciding.score_scale import ScoreScale
from bci.spelling.typing_loop import CONTEXT
from tests.watching import Script


def spell(simulated, folder, text, **options):
    settings = {"participant.text": text, "participant.auc": 0.97, "language_model": "words"}
    options |= {"out": folder, "speed": "max", "seed": 1, "settings": settings}
    return api.spell("simulated", simulated.model, **options)


def journal(folder):
    lines = next(folder.rglob("*_journal.jsonl")).read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


@pytest.mark.filterwarnings("ignore:Typing has been hard")
def test_a_bad_spell_and_all_its_remedies_are_told_replayed_and_restarted(
    simulated, tmp_path, monkeypatch
):
    monkeypatch.setattr(bad_spell, "SLOW_FLASHES", 0)
    monkeypatch.setattr(bad_spell, "_SLOW_FLASHES_AT_UNIT_SEPARATION", 0)
    script = Script(lambda script: iter(()))
    live = spell(simulated, tmp_path, "ZQX<larger><slower><top-up>J", watcher=script)
    said = " ".join(line["text"] for line in journal(tmp_path))
    for words in ("has been hard", "“adjust”", "large keys", "slower pace", "top-up is done"):
        assert words in said
    replayed = api.replay(live.recordings[0], simulated.model)
    assert replayed.text == live.text == "ZQXJ"
    assert np.allclose(replayed.scores, live.scores, atol=1e-6)

    checkpoint = script.all(Checkpoint)[-1]
    checkpoint = replace(checkpoint, script=None)
    again = spell(simulated, tmp_path / "again", "K", checkpoint=checkpoint)
    first, second = api.read_recording(again.recordings[0]).events[:2]
    assert parse_qs(first.extra[CONTEXT])["page"] == [LARGE_HOME]
    assert second.onset - first.onset == pytest.approx(0.15, abs=0.02)
    assert api.replay(again.recordings[0], simulated.model).text == again.text == "ZQXJK"


@pytest.mark.parametrize("attends", [True, False])
def test_a_top_up_teaches_only_if_its_cues_were_attended(simulated, attends):
    model = api.load_model(simulated.model)
    recording = api.read_recording(simulated.calibration)
    epocher = model.epocher(recording.sfreq, recording.channels, recording.name)
    for event in recording.events:
        epocher.mark(event)
    epochs = epocher.push(recording.data)
    top_up = TopUp()
    scale = ScoreScale(4.0)
    for number in range(5):
        own = [epoch for epoch in epochs if epoch.event.selection == number]
        key = own[0].event.attended if attends else "7"
        taught = top_up.take(Cue(key, 4 - number), own, model, scale)
    assert (top_up.outcome is not TopUpOutcome.NO_RESPONSE) == attends
    if not attends:
        assert (taught, scale.power) == (None, 4.0)
