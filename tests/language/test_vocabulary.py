import shutil
import string
import threading
import time
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import BciWarning
from bci.base.locations import person_folder
from bci.base.notices import Stage
from bci.language import vocabulary, word_learning
from bci.language.predictor import LanguagePredictor
from bci.language.vocabulary import FILE, Vocabulary, WordChange
from bci.language.word_model import WordModel
from bci.paradigms.keyboard import BACKSPACE, load_keyboard
from bci.spelling.output import Edit
from tests.spelling.typist import make, press

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "v1" / FILE


def test_finished_words_are_remembered_and_deleted_ones_are_not(tmp_path):
    speller = make(person=tmp_path)
    press(speller, *"HI_BOV_")
    assert Vocabulary.load(tmp_path).words == {"hi": 1, "bov": 1}
    press(speller, BACKSPACE, BACKSPACE, *"B_PIN4_UN")
    assert Vocabulary.load(tmp_path) == Vocabulary.from_text("hi bob")


def test_a_word_that_is_forgotten_during_a_sitting_stays_forgotten(tmp_path):
    speller = make(person=tmp_path)
    press(speller, *"BOB_")
    Vocabulary().save(tmp_path)
    press(speller, *"HI_")
    assert Vocabulary.load(tmp_path).words == {"hi": 1}


def test_a_vocabulary_that_breaks_during_a_run_is_written_anew(tmp_path):
    Vocabulary.from_text("old").save(tmp_path)
    speller = make(person=tmp_path)
    (tmp_path / FILE).write_text("{")
    with pytest.warns(BciWarning, match="damaged"):
        press(speller, *"A_B_")
    assert Vocabulary.load(tmp_path).words == {"old": 1, "a": 1, "b": 1}


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"[]",
        b"\0" * 50,
        b"[" * 100_000,
        b'{"words": {"secret": 1',
        b'{"words": {"secret": -1}}',
        b'{"words": {"secret\xe9": 1}}',
        b'{"words": {"secret": ' + b"1" * 5000 + b"}}",
        b'{"format_version": "secret"}',
    ],
    ids=range(9),
)
def test_a_damaged_vocabulary_is_set_aside_and_never_quoted(tmp_path, notices, content):
    (tmp_path / "vocabulary.damaged-1.json").write_text("earlier")
    (tmp_path / FILE).write_bytes(content)
    press(make(person=tmp_path), *"HI_")
    assert (tmp_path / "vocabulary.damaged-2.json").read_bytes() == content
    assert Vocabulary.load(tmp_path).words == {"hi": 1}
    (notice,) = notices
    assert "damaged-2" in notice.text and "secret" not in notice.text + notice.detail


def test_a_folder_in_the_place_of_the_vocabulary_is_set_aside(tmp_path, notices):
    (tmp_path / FILE).mkdir()
    press(make(person=tmp_path), *"HI_")
    assert Vocabulary.load(tmp_path).words == {"hi": 1}


def test_a_newer_vocabulary_is_left_as_it_is(tmp_path, notices):
    (tmp_path / FILE).write_text(content := '{"format_version": 3}')
    speller = make(person=tmp_path)
    press(speller, *"ZQXV_Z")
    speller.predictor.close()
    assert "ZQXV" in speller.page.faces.values() and (tmp_path / FILE).read_text() == content
    assert len(notices) == 1 and "newer" in notices[0].text


def test_words_are_learned_on_another_thread_and_outlast_a_failed_save(
    tmp_path, notices, monkeypatch
):
    monkeypatch.setattr(word_learning, "RETRY_SECONDS", 0.01)
    counting_threads, from_text = set(), Vocabulary.from_text

    def count(text):
        counting_threads.add(threading.current_thread())
        return from_text(text)

    monkeypatch.setattr(Vocabulary, "from_text", count)
    (person := tmp_path / "ana").write_text("in the way")
    predictor = LanguagePredictor(load_keyboard("full"), "en", person)
    predictor.edited(Edit.between("", "HI "))
    while not notices:
        time.sleep(0.01)
    person.unlink()
    while notices[-1].stage is not Stage.OVER:
        time.sleep(0.01)
    assert Vocabulary.load(person).words == {"hi": 1}
    predictor.edited(Edit.between("HI ", "HI BOB "))
    predictor.close()
    assert Vocabulary.load(person).words == {"hi": 1, "bob": 1}
    assert threading.current_thread() not in counting_threads


@given(st.lists(st.sampled_from(["TEA", "I'M", "X7", "LONG " * 90, *" .?,'\n", 1, 3, 500])))
def test_counting_each_edit_is_counting_the_whole_text(steps):
    learned, text = [Vocabulary()], ""
    stepwise, at_once = (WordModel("en", frozenset(string.ascii_lowercase)) for _ in range(2))

    def personalise(vocabulary, changed):
        learned.append(vocabulary)
        stepwise.recount(vocabulary, changed)

    learning = word_learning.WordLearning(None, personalise, blocking=True)
    for step in [*steps, " "]:
        after = text[:-step] if isinstance(step, int) else text + step
        learning.edited(Edit.between(text, after))
        text = after
    assert learned[-1] == Vocabulary.from_text(text)
    at_once.personalise(learned[-1])
    for start in ("", "tea ", "long "):
        assert stepwise.next_characters(start) == at_once.next_characters(start)


def test_a_full_vocabulary_still_learns(tmp_path, monkeypatch):
    monkeypatch.setattr(vocabulary, "MOST_ENTRIES", 2)
    Vocabulary.from_text("often often old new").save(tmp_path)
    assert Vocabulary.load(tmp_path).words == {"often": 2, "new": 1}


def test_version_1_opens(tmp_path):
    shutil.copy(VERSION_1, tmp_path)
    expected = Vocabulary.from_text("More tea, please. More café.")
    assert Vocabulary.load(tmp_path) == Vocabulary(expected.words, expected.pairs)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_words_are_seeded_seen_and_deleted(bci, tmp_path, encoding):
    (tmp_path / "notes.txt").write_text("Zoë’s tea.\r\nMore tea, 4711!", encoding)
    bci("vocabulary", "--subject", "ana", "--add", "notes.txt")
    assert "2  tea" in bci("vocabulary", "--subject", "ana").out
    assert "zoë's tea" in bci("vocabulary", "--subject", "ana", "--pairs").out
    assert bci("vocabulary", "--subject", "ben", "--json").json["words"] == {}
    left = bci("vocabulary", "--subject", "ana", "--forget", "TEA", "--json").json
    assert left["words"] == {"zoë's": 1, "more": 1}
    assert left["pairs"] == {". zoë's": 1, ". more": 1}
    bci("vocabulary", "--subject", "ana", "--clear")
    assert "more" not in (person_folder("ana") / FILE).read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not a vocabulary"),
        ("[]", "not a vocabulary"),
        ('{"format_version": 3}', "newer"),
        ('{"words": {"tea": -1}}', "words.tea"),
    ],
)
def test_a_bad_vocabulary_is_named_and_can_be_cleared(bci, content, message):
    person_folder("anonymous").mkdir(parents=True)
    (person_folder("anonymous") / FILE).write_text(content)
    assert message in bci("vocabulary", status=2).err
    assert bci("vocabulary", "--clear", "--json").json["words"] == {}


def test_a_file_without_words_changes_nothing(bci, tmp_path):
    (tmp_path / "numbers.txt").write_text("1 2 3")
    assert "no words" in bci("vocabulary", "--add", "numbers.txt", status=2).err
    assert not person_folder("anonymous").exists()


def test_version_2_opens():
    stored = Vocabulary.load(Path(__file__).parent / "fixtures" / "v2")
    assert stored == Vocabulary.from_text("More tea, please. More café.")
    assert stored.messages == {"more tea, please.": 1, "more café.": 1}


def test_only_whole_messages_without_digits_are_kept():
    assert Vocabulary.from_text("My PIN is 4711. Tea?  Tea? And th").messages == {"tea?": 2}


def test_sending_makes_a_message_whole():
    change = WordChange.between("YES\nNO MORE ", "YES\nNO MORE\n")
    assert change.added == Vocabulary(messages=Counter({"no more": 1}))
    assert change.removed == Vocabulary()


def test_a_forgotten_word_takes_its_messages_along(bci, tmp_path):
    (tmp_path / "notes.txt").write_text("Ring Bob, please. More tea!")
    bci("vocabulary", "--add", "notes.txt", "--forget", "bob")
    assert bci("vocabulary", "--messages").out.splitlines()[1:] == ["     1  more tea!"]
