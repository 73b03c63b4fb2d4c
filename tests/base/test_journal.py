import json
import traceback
from pathlib import Path

from bci.base.journal import Journal, journal_path
from bci.base.notices import Kind, Notice


def written(tmp_path, private, notice):
    recording = tmp_path / "sub-a" / "eeg" / "sub-a_task-spelling_run-1_eeg.vhdr"
    journal = Journal()
    journal.conceal(private)
    journal.add(notice)
    journal.follow(recording)
    journal.close()
    return json.loads(journal_path(recording).read_text(encoding="utf-8"))


def test_a_traceback_keeps_its_code_and_loses_the_persons_words(tmp_path):
    secret = " ".join(["MY", "SON", "STOLE", "MONEY"])
    try:
        raise ValueError(f'no route to /{secret.replace(" ", "%20")}\n    "text": "{secret}"')
    except ValueError:
        detail = traceback.format_exc()
    kept = written(tmp_path, secret, Notice("It died.", Kind.ENGINE, detail=detail))["detail"]
    assert "test_journal.py" in kept and "ValueError: no route to" in kept
    assert not any(word in kept for word in secret.split())


def test_a_line_is_as_version_1_has_it(tmp_path):
    fixture = Path(__file__).parents[1] / "fixtures" / "v1" / "journal.jsonl"
    first = json.loads(fixture.read_text(encoding="utf-8").splitlines()[0])
    entry = written(tmp_path, "", Notice(first["text"], Kind(first["kind"])))
    assert entry.keys() == first.keys()
    assert entry["format_version"] == first["format_version"]
