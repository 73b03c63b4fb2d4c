import contextlib
import os
import shutil
import subprocess
import sys
import threading
from datetime import date
from pathlib import Path

import pytest

from bci.base.notices import Faults, Kind, Stage
from bci.base.translations import translate
from bci.outputs import ClosableOutput, Edit, day_list, delivery, outbox
from bci.outputs.messages import MessageStore, SentMessage
from bci.outputs.outbox import Outbox
from bci.outputs.registry import open_outputs
from bci.outputs.transcript import Transcript
from tests.outputs.waiting import heard_notices, wait_until


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(day_list, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr(outbox, "RETRY_SECONDS", 0.02)
    # Waiting for a busy disk would prove nothing here.
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture
def notices():
    with heard_notices() as heard:
        yield heard


@pytest.fixture
def store(tmp_path):
    return MessageStore(tmp_path / "ana")


class Typist:
    """Calls an output as the speller does."""

    def __init__(self, output, text=""):
        self.output = output
        self.text = text

    def show(self, text):
        self.output.edited(Edit.between(self.text, text))
        self.text = text

    def type(self, letters):
        self.show(self.text + letters)

    def send(self, message):
        self.type(message.upper())
        self.type("\n")
        self.output.sent(message)


class Chat(ClosableOutput):
    def __init__(self):
        self.is_down = False
        self.go = threading.Event()
        self.go.set()
        self.calls = []

    def spoken(self, text):
        self.calls.append(f"spoken {text}")

    def sent(self, text):
        self.calls.append(text)
        self.go.wait()
        if self.is_down:
            raise ConnectionError(f"could not post {text}")

    def close(self):
        self.calls.append("closed")


@contextlib.contextmanager
def typing(store, outputs=()):
    """Yield a typist, and the latest state of each entry by its text."""
    entries = {}
    box = Outbox(store and store.folder, outputs, lambda entry: entries.update({entry.text: entry}))
    with contextlib.closing(box):
        yield Typist(box), entries


def on_show(notices):
    faults = Faults()
    for notice in list(notices):
        faults.take(notice)
    return faults.worst_first()


@pytest.mark.skipif(os.name == "nt", reason="it forks")
def test_a_kill_at_any_file_operation_neither_loses_nor_repeats_a_message(tmp_path, notices):
    program = Path(__file__).with_name("killed_sender.py")
    steps = int(subprocess.check_output([sys.executable, "-P", program, tmp_path]))
    assert steps > 100
    outcomes = set()
    for step in range(steps + 1):
        store = MessageStore(tmp_path / str(step) / "ana")
        file = store.folder.with_name("out.txt")
        with typing(store, open_outputs([f"file:{file}"])):
            pass
        # The same words had been sent once before.
        lines = file.read_text().splitlines()
        assert [(each.text, each.undelivered) for each in store.today()] == [
            (line, ()) for line in lines
        ]
        outcomes.add((store.unfinished(), *lines))
    assert outcomes == {("COLD FEET", "Cold feet"), ("", "Cold feet", "Cold feet")}
    assert not notices


def test_a_message_is_on_disk_as_undelivered_before_an_output_gets_it(store):
    chat = Chat()
    chat.go.clear()
    with typing(store, [chat]) as (typist, entries):
        typist.type("HI")
        wait_until(lambda: typist.output.is_stored)
        assert store.unfinished() == "HI"
        typist.send(" you")
        wait_until(lambda: chat.calls)
        assert (store.unfinished(), store.today()[0].undelivered) == ("", ("Chat",))
        assert not wait_until(lambda: entries)[" you"].failed
        chat.go.set()
    assert store.today() == [entries[" you"]]
    assert not entries[" you"].undelivered
    assert chat.calls == [" you", "closed"]


def test_each_failure_is_told_without_the_words_and_never_tried_again(store, notices):
    chat = Chat()
    chat.is_down = True
    with typing(store, [chat]) as (typist, entries):
        typist.send("Secret")
        typist.send("Secret too")
        wait_until(lambda: len(notices) == 2)
        chat.is_down = False
        typist.send("Fine")
    with typing(store, [chat]) as (_, entries):
        pass
    assert chat.calls == ["Secret", "Secret too", "Fine", "closed", "closed"]
    assert {text: entry.failed for text, entry in entries.items()} == {
        "Secret": ("Chat",),
        "Secret too": ("Chat",),
    }
    assert [notice.stage for notice in notices] == [Stage.BEGAN, Stage.BEGAN, Stage.OVER]
    for notice in notices[:2]:
        assert "ConnectionError" in notice.text and "Secret" not in notice.text
        assert "Traceback" in notice.detail and "Copy" in notice.text.in_console
        assert translate(notice.for_person, "es") != notice.for_person


def test_a_delivery_that_a_crash_cut_off_is_told_until_the_carer_has_dealt_with_it(store, notices):
    store.keep([cut_off := SentMessage(text="Hi", undelivered=("Chat",), under_way=("Chat",))])
    with typing(store, [chat := Chat()]) as (typist, _):
        assert wait_until(lambda: on_show(notices))[0].kind is Kind.OUTPUT
        typist.output.dismiss(cut_off.id)
        wait_until(lambda: not on_show(notices))
    assert chat.calls == ["closed"]
    assert store.today() == [cut_off.dismissed()]


def test_an_output_that_hangs_is_told(notices, monkeypatch):
    monkeypatch.setattr(delivery, "_HANGING_SECONDS", 0)
    chat = Chat()
    chat.go.clear()
    with typing(None, [chat]) as (typist, entries):
        typist.send("Hi")
        assert "does not answer" in wait_until(lambda: notices)[0].text
        chat.go.set()
    assert not on_show(notices) and not entries["Hi"].undelivered


def test_a_file_gets_its_messages_in_order_once_it_is_back(store, tmp_path, notices):
    file = tmp_path / "stick" / "out.txt"
    with typing(store, open_outputs([f"file:{file}"])) as (typist, entries):
        shutil.rmtree(file.parent)
        file.parent.touch()
        typist.send("One")
        typist.send("Two")
        wait_until(lambda: "Two" in entries and entries["Two"].failed and on_show(notices))
        assert entries["One"].failed == (f"file:{file}",)
        file.parent.unlink()
        wait_until(lambda: not on_show(notices))
    assert file.read_text() == "One\nTwo\n"


@pytest.mark.parametrize("written", ["", "\n", "\nCold f", "\nCold feet\n"])
def test_a_line_that_a_full_disk_cut_short_is_finished(store, tmp_path, written):
    (file := tmp_path / "out.txt").write_bytes(f"Notes{written}".encode())
    label = f"file:{file}"
    store.keep([SentMessage(text="Cold feet", undelivered=(label,), file_positions={label: 5})])
    with typing(store, open_outputs([label])):
        pass
    assert file.read_text() == "Notes\nCold feet\n"


def test_a_folder_that_fails_or_goes_is_a_fault_and_is_retried_by_itself(store, notices):
    store.folder.touch()
    with typing(store, [chat := Chat()]) as (typist, _):
        typist.send("One")
        typist.type("TW")
        wait_until(lambda: typist.output.is_stored and chat.calls)
        assert [fault.kind for fault in on_show(notices)] == [Kind.FILE]
        store.folder.unlink()
        wait_until(lambda: not on_show(notices) and typist.output.is_stored)
        store.folder.rename(store.folder.with_name("bin"))
        wait_until(lambda: len(notices) >= 4 and not on_show(notices))
        assert (store.unfinished(), [each.text for each in store.today()]) == ("TW", ["One"])


DAMAGES = [b"\xff\0", b"[" * 10**5, b'{"messages": [3]}', b'{"format_version": 9}', "folder"]


@pytest.mark.parametrize("name", ["unfinished.json", f"messages/{date.today()}.json"])
@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: str(damage[:20]))
def test_no_damaged_or_newer_file_keeps_a_message_from_being_kept(store, notices, name, damage):
    (store.folder / "messages").mkdir(parents=True)
    if damage == "folder":
        (store.folder / name).mkdir()
    else:
        (store.folder / name).write_bytes(damage)
    with typing(store, [chat := Chat()]) as (typist, _):
        typist.send("Hi")
    assert [(each.text, each.undelivered) for each in store.today()] == [("Hi", ())]
    assert chat.calls == ["Hi", "closed"] and notices


def talk(typist):
    """Type, use the speak key and a phrase, answer, and send."""
    typist.type("NO")
    typist.output.spoken("NO")
    typist.output.spoken("No")
    typist.type(" THANK YOU ")
    typist.output.spoken("Thank you")
    typist.show("NO THANK YOU\n")
    typist.output.sent("No thank you")
    typist.type("MAÑANA")
    typist.show("NO THANK YOU\nMAÑ")
    typist.output.spoken("I am in pain")


def test_a_need_or_answer_is_listed_but_not_typed_text_that_is_read_aloud(store):
    with typing(store, [chat := Chat()]) as (typist, _):
        talk(typist)
    listed = [(each.kind, each.text) for each in store.today()]
    assert listed == [("said", "No"), ("sent", "No thank you"), ("said", "I am in pain")]
    assert store.unfinished() == "MAÑ"
    assert sum(call.startswith("spoken") for call in chat.calls) == 4


def test_the_transcript_has_what_was_sent_said_and_left(tmp_path):
    path = tmp_path / "new" / "typed.txt"
    with contextlib.closing(Transcript(lambda: path)) as transcript:
        talk(Typist(transcript))
    assert path.read_text("utf-8") == "[said] No\nNO THANK YOU\n[said] I am in pain\nMAÑ\n"


def test_each_new_transcript_gets_the_whole_text_and_a_failing_one_is_a_fault(tmp_path, notices):
    (tmp_path / "full").touch()
    paths = [None]
    with contextlib.closing(Transcript(lambda: paths[-1])) as transcript:
        typist = Typist(transcript, "EARLIER\nA")
        typist.type("\n")
        for name in ("1.txt", "full/2.txt", "3.txt"):
            paths.append(tmp_path / name)
            typist.type("B")
    assert paths[1].read_text() == "EARLIER\nA\nB\n"
    assert paths[3].read_text() == "EARLIER\nA\nBBB\n"
    assert [notice.stage for notice in notices] == [Stage.BEGAN, Stage.OVER]


def test_a_key_does_not_rewrite_the_transcripts_earlier_lines(tmp_path):
    path = tmp_path / "typed.txt"
    with contextlib.closing(Transcript(lambda: path)) as transcript:
        typist = Typist(transcript, "ONE\n")
        typist.type("A")
        wait_until(lambda: path.exists() and path.read_text() == "ONE\nA\n")
        path.write_bytes(b"one\nA\n")
        typist.type("B")
    assert path.read_text() == "one\nAB\n"
