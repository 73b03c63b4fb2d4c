import shutil
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from bci.base.errors import BciWarning
from bci.outputs.messages import MessageStore, SentMessage

FIXTURES = Path(__file__).parents[1] / "fixtures"
TODAY = date.today().isoformat()


def texts(store):
    return [message.text for message in store.today()]


def test_unsent_text_is_offered_again_until_it_is_sent(tmp_path):
    store, later = MessageStore(tmp_path / "new"), MessageStore(tmp_path / "new")
    assert (later.unfinished(), later.today(), later.phrases()) == ("", [], [])
    store.keep([], "COLD FE")
    assert later.unfinished() == "COLD FE"
    store.keep([SentMessage(text="Cold feet")], "")
    later.keep([SentMessage(text="李明")])
    assert (later.unfinished(), texts(store)) == ("", ["Cold feet", "李明"])


def test_phrases_keep_their_order_and_lose_blanks_and_repeats(tmp_path):
    MessageStore(tmp_path).save_phrases(["Thank  you", " ", "Água", "Thank you"])
    assert MessageStore(tmp_path).phrases() == ["Thank you", "Água"]


def sent_today(version, folder):
    """Return a store with the fixture of that version, whose day has become today."""
    store = MessageStore(shutil.copytree(FIXTURES / version / "messages", folder / "ana"))
    for file in store.folder.rglob("*.json"):
        text = file.read_text("utf-8").replace("2026-03-01", TODAY)
        file.unlink()
        file.with_name(file.name.replace("2026-03-01", TODAY)).write_text(text, "utf-8")
    return store


def test_the_files_of_version_1_open_and_can_be_added_to(tmp_path):
    store = sent_today("v1", tmp_path)
    assert store.unfinished() == "MAÑANA VIENE"
    assert store.phrases() == ["Open the window", "Thank you"]
    (old,) = store.today()
    assert (old.time.hour, old.text, old.kind, old.undelivered) == (9, "Tengo frío.", "sent", ())
    store.keep([new := SentMessage(text="Ya no.")])
    assert store.today() == [old, new]
    assert store.unfinished() == "MAÑANA VIENE"


def test_the_files_of_version_2_open_and_a_mark_can_be_taken_off(tmp_path):
    store = sent_today("v2", tmp_path)
    assert store.unfinished() == "MAÑANA VIENE"
    assert [(each.text, each.is_said, each.failed) for each in store.today()] == [
        ("Tengo frío.", False, ("keys", "file:/home/ana/messages.txt")),
        ("Sí", True, ()),
        ("Gracias.", False, ("keys",)),
    ]
    store.dismiss(store.today()[0].id)
    assert [each.failed for each in store.today()] == [(), (), ("keys",)]


def test_of_earlier_days_only_the_undelivered_are_listed(tmp_path):
    yesterday = datetime.now().astimezone() - timedelta(days=1)
    lost = SentMessage(time=yesterday, text="Lost", undelivered=("keys",))
    store = MessageStore(tmp_path)
    store.keep([SentMessage(time=yesterday, text="Old"), lost, SentMessage(text="New")])
    assert texts(store) == ["Lost", "New"]


@pytest.mark.parametrize("content", [b"", b'{"text": "HAL', b"[]", b'{"text": 3}', b"\0\1\2\xff"])
def test_a_damaged_file_is_set_aside(tmp_path, content):
    (tmp_path / "unfinished.json").write_bytes(content)
    with pytest.warns(BciWarning, match="damaged"):
        MessageStore(tmp_path).keep([], "A")
    assert [path.read_bytes() for path in tmp_path.glob("*.damaged-*")] == [content]
    assert MessageStore(tmp_path).unfinished() == "A"


def test_a_newer_releases_file_is_left_alone(tmp_path):
    (path := tmp_path / "phrases.json").write_text(content := '{"format_version": 2}')
    with pytest.warns(BciWarning, match="newer release"):
        MessageStore(tmp_path).save_phrases(["Hello"])
    assert path.read_text() == content
