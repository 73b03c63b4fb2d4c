import shutil
from datetime import date
from pathlib import Path

import pytest

from bci.base.errors import BciWarning
from bci.outputs.messages import MessageStore
from bci.spelling.output import Edit

STORED = Path(__file__).parents[1] / "fixtures" / "v1" / "messages"


def texts(store):
    return [message.text for message in store.today()]


def test_unsent_text_is_offered_again_until_it_is_sent(tmp_path):
    store, later = MessageStore(tmp_path / "new"), MessageStore(tmp_path / "new")
    assert (later.unfinished(), later.today(), later.phrases()) == ("", [], [])
    store.edited(Edit.between("", "COLD FE"))
    assert later.unfinished() == "COLD FE"
    store.sent("Cold feet")
    later.add("李明")
    assert (later.unfinished(), texts(store)) == ("", ["Cold feet", "李明"])


def test_phrases_keep_their_order_and_lose_blanks_and_repeats(tmp_path):
    MessageStore(tmp_path).save_phrases(["Thank  you", " ", "Água", "Thank you"])
    assert MessageStore(tmp_path).phrases() == ["Thank you", "Água"]


def test_the_files_of_version_1_open(tmp_path):
    store = MessageStore(shutil.copytree(STORED, tmp_path / "ana"))
    assert store.unfinished() == "MAÑANA VIENE"
    assert store.phrases() == ["Open the window", "Thank you"]
    assert store.today() == []
    day = store.folder / "messages" / "2026-03-01.json"
    day.rename(day.with_stem(date.today().isoformat()))
    assert [(m.time.hour, m.text) for m in store.today()] == [(9, "Tengo frío.")]


@pytest.mark.parametrize("content", [b"", b'{"text": "HAL', b"[]", b'{"text": 3}', b"\0\1\2\xff"])
def test_a_damaged_file_is_set_aside(tmp_path, content):
    (tmp_path / "unfinished.json").write_bytes(content)
    with pytest.warns(BciWarning, match="damaged"):
        MessageStore(tmp_path).edited(Edit.between("", "A"))
    assert [path.read_bytes() for path in tmp_path.glob("*.damaged-*")] == [content]
    assert MessageStore(tmp_path).unfinished() == "A"


def test_a_newer_releases_file_is_left_alone(tmp_path):
    (path := tmp_path / "phrases.json").write_text(content := '{"format_version": 2}')
    with pytest.warns(BciWarning, match="newer release"):
        MessageStore(tmp_path).save_phrases(["Hello"])
    assert path.read_text() == content


def test_a_failing_disk_is_one_warning_and_loses_no_message_once_it_is_back(tmp_path):
    (blocker := tmp_path / "ana").touch()
    store = MessageStore(blocker)
    with pytest.warns(BciWarning, match="Typing goes on") as caught:
        store.edited(Edit.between("", "A"))
        store.sent("A")
    assert len(caught) == 1
    blocker.unlink()
    store.sent("B")
    assert texts(MessageStore(blocker)) == ["A", "B"]
