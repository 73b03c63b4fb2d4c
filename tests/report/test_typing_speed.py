import re

import numpy as np

from bci import read_recording, write_report
from bci.recording.writer import Recorder
from bci.report.inputs import ReportInputs
from bci.report.typing_speed import typing_speed


def spelt(root, subject="李明", source="lsl", **figures):
    meta = {"speller": {}, "text": "HI", "profile": {"source": source}, **figures}
    with Recorder(root, subject, "spelling", 100, ["Cz"], meta=meta) as recorder:
        recorder.write(np.random.default_rng(0).normal(0, 10, (1, 50)))
    return recorder.path


def day(date, rate, seconds=600, corrections=2):
    counts = {"selections": 40, "corrections": corrections, "characters": 50}
    return {"date": date, "letters_per_minute": rate, "seconds": seconds, **counts}


def text_of(sources, tmp_path):
    page = write_report(sources, tmp_path / "report.html").read_text("utf-8")
    return " ".join(re.sub("<[^>]*>", " ", page).split())


def test_a_sitting_stands_beside_that_persons_earlier_days(tmp_path):
    spelt(tmp_path, **day("2026-03-01", 2.0, seconds=1800))
    spelt(tmp_path, **day("2026-03-01T18:00:00", 6.0))
    spelt(tmp_path, source="simulated", **day("2026-03-02", 30.0))
    spelt(tmp_path, "Ана", **day("2026-03-03", 30.0))
    spelt(tmp_path, **day("2026-03-04", "fast"))
    spelt(tmp_path)
    spelt(tmp_path, **day("2026-03-09", 30.0))
    text = text_of(spelt(tmp_path, **day("2026-03-05", 5.5, corrections=4)), tmp_path)
    assert "李明 typed 5.5 letters a minute on 2026-03-05, and 4 of 40 selections" in text
    assert "Report for 李明" in text
    assert "On earlier days it was 3.0 letters a minute." in text
    assert "2026-03-01 3.0 4 (5%) 80 100 40.0" in text
    assert set(re.findall(r"2026-03-(\d\d)", text)) == {"01", "05"}


def test_an_older_recording_and_a_first_day_say_so(tmp_path):
    text = text_of([spelt(tmp_path), spelt(tmp_path, **day("2026-03-05", None, 0))], tmp_path)
    assert "run-1_eeg.vhdr has no typing speed" in text
    assert "no earlier day" in text


def test_a_real_run_notes_what_the_report_needs(simulated):
    inputs = ReportInputs([read_recording(simulated.spelt.recordings[0])])
    assert "corrections" in "".join(typing_speed(inputs))
    assert (
        f"(simulated) typed {simulated.spelt.letters_per_minute:.1f} letters" in inputs.findings[0]
    )
