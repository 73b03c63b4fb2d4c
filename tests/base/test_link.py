"""Messages between processes, over real pipes."""

import contextlib
import os
import pickle
import time

import psutil
import pytest

from bci.base import link
from bci.base.link import Child, Link
from tests.watching import wait_for


@pytest.fixture
def ends():
    there = os.pipe()
    back = os.pipe()
    first = Link(os.fdopen(back[0], "rb"), os.fdopen(there[1], "wb"))
    second = Link(os.fdopen(there[0], "rb"), os.fdopen(back[1], "wb"))
    yield first, second
    first.close()
    second.close()


def receive_all(end):
    received = []
    while end.alive:
        received += end.receive(0.1)
    return received


def test_messages_come_in_order_and_then_the_end_is_known(ends):
    sender, receiver = ends
    for number in range(500):
        sender.send(number)
    sender.close()
    assert receive_all(receiver) == list(range(500))


def test_an_end_that_stops_reading_costs_bounded_memory_and_no_needed_message(ends):
    sender, receiver = ends
    for number in range(20_000):
        sender.send(bytes(1000), droppable=True)
        if number % 50 == 0:
            sender.send(number)
            time.sleep(0.001)
    sender.send("last")
    received = []
    while received[-1:] != ["last"]:
        received += receiver.receive(0.1)
    assert [each for each in received if isinstance(each, int)] == list(range(0, 20_000, 50))
    assert len(pickle.dumps(received)) < 2 * 2**20


def test_a_child_that_crashes_leaves_its_whole_traceback():
    with contextlib.closing(Child("bci.no_such_module")) as child:
        assert receive_all(child) == []
        child.process.wait()
        assert child.complaints().startswith("Traceback")
        assert child.last_words() == "ModuleNotFoundError: No module named 'bci.no_such_module'"


def test_sending_to_a_dead_child_does_not_raise():
    child = Child("bci.console.worker")
    child.kill()
    wait_for(lambda: child.receive() == [] and not child.alive)
    for _ in range(2 * link.BACKLOG):
        child.send("anyone?")
    assert child.process.returncode


def test_a_child_that_is_too_slow_to_end_takes_its_own_children_with_it(tmp_path, monkeypatch):
    (tmp_path / "stalling.py").write_text(
        "import subprocess, sys, time\n"
        "def main(link):\n"
        "    window = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
        "    link.send(window.pid)\n"
        "    time.sleep(600)\n",
        encoding="utf-8",
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    child = Child("stalling")
    (pid,) = child.receive(120)
    window = psutil.Process(pid)
    child.close(patience=0.1)
    with contextlib.suppress(psutil.NoSuchProcess):
        assert window.status() == psutil.STATUS_ZOMBIE
