import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bci as api
from bci.recording.events import Event
from bci.session.commands import Pause, Resume, SetSpeed, Stop
from bci.session.updates import Phase, Samples, State
from tests.synthetic import save, speller_recording
from tests.watching import Script


def runs(eeg, person):
    return [eeg / "speller" / f"sub-{person}_task-speller_run-{n}_eeg.vhdr" for n in (1, 2)]


def blanked(path, folder):
    """Copy a recording without the answers."""
    for file in path.parent.glob(path.name.replace("_eeg.vhdr", "_eeg.*")):
        shutil.copy(file, folder)
    table = path.with_name(path.name.replace("_eeg.vhdr", "_events.tsv"))
    header, *rows = (line.split("\t") for line in table.read_text().splitlines())
    for row in rows:
        row[header.index("trial_type")] = row[header.index("attended")] = "n/a"
    (folder / table.name).write_text("".join("\t".join(row) + "\n" for row in [header, *rows]))
    return folder / path.name


@pytest.mark.parametrize(
    ("person", "word", "least"),
    [("bnci08", "WATER", 5), ("bnci09", "WATER", 5), ("bci2000", "6MK?", 3)],
)
def test_it_spells_real_eeg_without_the_answers(bci, eeg, tmp_path, person, word, least):
    first, second = runs(eeg, person)
    assert bci("train", first, "-o", "m.bci", "--json").json["usable"]
    flags = ["--model", "m.bci", "--repetitions", 15, "--json"]
    told, blind = (bci("replay", path, *flags).json for path in (second, blanked(second, tmp_path)))
    assert (told["expected"], blind["expected"]) == (word, None)
    assert told["selections"] == blind["selections"]
    assert sum(a == b for a, b in zip(blind["text"], word, strict=True)) >= least


def test_the_three_routes_agree_on_real_eeg(eeg):
    first, second = runs(eeg, "bnci08")
    model = api.train(first)
    direct, *others = (api.replay(second, model, via=via) for via in ("direct", "brainflow", "lsl"))
    for other in others:
        assert other.text == direct.text != ""
        np.testing.assert_allclose(other.scores, direct.scores, atol=1e-4)


@pytest.mark.parametrize("via", ["brainflow", "lsl"])
@pytest.mark.parametrize(("count", "sfreq"), [(1, 2048.0), (150, 100.5)])
def test_the_routes_carry_any_rate_and_channel_count_and_gaps(via, count, sfreq):
    names = [f"E{number}" for number in range(count)]
    recording = speller_recording("HI", 1, sfreq, channels=names)
    recording.data[:, 500:503] = np.nan
    training = speller_recording(sfreq=sfreq, channels=names[-1:])
    model = api.train(training, "shrinkage-lda")
    direct, routed = (api.replay(recording, model, via=route) for route in ("direct", via))
    assert any(direct.scores)
    np.testing.assert_allclose(routed.scores, direct.scores, atol=1e-4)


def test_scores_has_one_row_for_each_row_of_the_table_in_order(bci, tmp_path):
    recording = speller_recording("HI", seed=1)
    api.train(speller_recording()).save(tmp_path / "m.bci")
    path = save(replace(recording, events=[*recording.events, Event(3.0, 384, "note")]), tmp_path)
    result = bci("replay", path, "--model", "m.bci", "--scores", "s.tsv", "--json").json
    onsets, scores = np.loadtxt(tmp_path / "s.tsv", skiprows=1).T
    np.testing.assert_allclose(onsets, [e.onset for e in recording.events] + [3.0], atol=1e-6)
    assert np.all(scores != 0) and sum(s["flashes"] for s in result["selections"]) < len(scores)
    table = str(path).replace("_eeg.vhdr", "_events.tsv")
    assert "no scores" in bci("replay", path, "--model", "m.bci", "--scores", table, status=2).err


def test_a_missing_or_emptied_file_and_too_many_repetitions_are_named(bci, tmp_path):
    path = save(speller_recording("HI"), tmp_path)
    api.train(speller_recording()).save("m.bci")
    assert (
        "at most 5 repetitions" in bci("replay", path, "--model", "m.bci", "--repetitions", 9).err
    )
    assert "gone.vhdr" in bci("replay", "gone.vhdr", "--model", "m.bci", status=2).err
    assert "gone.bci" in bci("replay", path, "--model", "gone.bci", status=2).err
    samples = path.with_suffix(".eeg")
    samples.write_bytes(samples.read_bytes()[:1001])
    assert "cut short" in bci("replay", path, "--model", "m.bci", status=2).err


def test_a_replay_can_be_paused_hurried_and_stopped(simulated):
    def steps(script):
        yield from script.next(Samples)
        script.send(Pause())
        yield from script.next(State, phase=Phase.PAUSED)
        count = len(script.all(Samples))
        yield from range(5)
        assert len(script.all(Samples)) == count
        script.send(SetSpeed(50))
        script.send(Resume())
        while script.all(Samples)[-1].first < 2500:
            yield
        script.send(Stop())

    result = api.replay(simulated.calibration, simulated.model, speed=1, watcher=Script(steps))
    assert result.stopped and result.scores[0] != 0 == result.scores[-1]


def test_a_served_recording_arrives_whole_with_its_markers(tmp_path):
    recording = speller_recording("H", rounds=1, sfreq=250.0)
    with api.serve(recording, "served") as server:
        result = api.run("external", server.profile, trials=12, headless=True, out=tmp_path)
    heard = api.read_recording(result.recordings[0])
    np.testing.assert_array_equal(heard.data, recording.data[:, : heard.n_samples])
    assert [(e.sample, e.symbols) for e in heard.events] == [
        (e.sample, e.symbols) for e in recording.events
    ]


def test_a_spelling_run_of_release_1_replays_to_its_text_in_as_many_flashes():
    folder = Path(__file__).parents[1] / "fixtures" / "v1" / "spelling"
    again = api.replay(next(folder.glob("*.vhdr")), folder / "model.bci")
    assert again.text.strip() == "SEE YOU, JO"
    assert [selection.flashes for selection in again.selections] == [
        *(29, 16, 19, 1, 17, 35, 17, 23, 18)
    ]


def test_a_run_with_contexts_of_version_2_replays_as_it_went():
    folder = Path(__file__).parents[1] / "fixtures" / "v2" / "spelling"
    live = json.loads((folder / "live.json").read_text(encoding="utf-8"))
    again = api.replay(next(folder.glob("*.vhdr")), folder / "model.bci")
    assert again.text == live["text"]
    assert [selection.flashes for selection in again.selections] == live["flashes"]
    np.testing.assert_allclose(again.scores, live["scores"], atol=1e-4)
