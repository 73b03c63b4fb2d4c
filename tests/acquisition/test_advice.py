"""What the console shows of a message names no flag and no command."""

import re

import pytest

import bci
from bci.acquisition.boards.advice import explain_failure
from bci.acquisition.feed import Feed
from bci.base.advice import in_console, message_of
from bci.base.errors import InputError
from bci.paradigms.keyboard import load_keyboard
from bci.simulation.source import SimulatedSource
from bci.spelling.text import typeable


def assert_advised(error):
    message = message_of(error)
    assert re.search(r" --\w", message)
    assert not re.search(r"--\w|\bbci [a-z]", in_console(message))
    assert in_console(message).endswith((".", "?"))


@pytest.mark.parametrize(
    ("board", "port"), [("cyton", ""), ("cyton", "/no/port"), ("muse-2", ""), ("unicorn", "")]
)
def test_a_board_that_does_not_open(board, port, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    assert_advised(explain_failure(board, port, "BOARD_NOT_READY_ERROR:7", []))


@pytest.mark.parametrize("change", [{"sfreq": 100}, {"channels": ["Iz"]}, {"mains": "loud"}])
def test_a_profile_that_does_not_fit(change):
    source = SimulatedSource(bci.load_profile("simulated"), speed=2)
    with pytest.raises(InputError) as raised:
        Feed(bci.load_profile("simulated", change), source)
    assert_advised(raised.value)


def test_a_table_with_no_rate(tmp_path):
    (path := tmp_path / "eeg.csv").write_text("Cz,Pz\n" + "1.5,20.5\n-7.5,3.5\n" * 50)
    with pytest.raises(InputError) as raised:
        bci.read_recording(path)
    assert_advised(raised.value)


def test_a_text_that_the_keyboard_lacks():
    with pytest.raises(InputError) as raised:
        typeable("€", load_keyboard("full"))
    assert_advised(raised.value)
