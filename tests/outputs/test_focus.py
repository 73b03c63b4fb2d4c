"""Our windows take the focus, and the output `keys` still reaches the carer's program."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bci.display.client import WindowDisplay
from bci.outputs import delivery
from bci.outputs.keys.focus_keeper import FocusKeeper
from bci.outputs.keys.typed_keys import TypedKeys
from bci.outputs.outbox import Outbox
from bci.outputs.registry import open_outputs
from bci.paradigms.steps import Scene
from tests.outputs.other_program import other_program
from tests.outputs.waiting import heard_notices, wait_until


@pytest.fixture
def editor(screen, tmp_path):
    with other_program(screen, tmp_path) as program:
        program.focus()
        yield program


def wait_for_focus(screen, title):
    wait_until(lambda: screen.xdotool("getwindowfocus", "getwindowname").strip() == title)


def assert_keys_reach(editor):
    with contextlib.closing(TypedKeys()) as keys:
        keys.sent("thanks")
        assert editor.wait_for("thanks") == "thanks"


def test_an_answered_call_gives_the_focus_back(screen, editor):
    command = [sys.executable, "-P", Path(__file__).with_name("calling_console.py")]
    env = {**os.environ, "QT_QPA_PLATFORM": "xcb"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, **pipes) as console:
        try:
            wait_until(lambda: screen.has_window("bci console"))
            editor.focus()
            print("begin", file=console.stdin, flush=True)
            console.stdout.readline()
            # With no window manager, it is the carer's click that gives it the focus.
            screen.focus("bci console")
            print("end", file=console.stdin, flush=True)
            wait_for_focus(screen, editor.title)
            assert_keys_reach(editor)
        finally:
            console.kill()


def test_a_stimulus_window_that_is_opened_again_gives_the_focus_back(screen, editor):
    with contextlib.closing(FocusKeeper(watches=True)) as keeper:
        keeper.remember()
        with contextlib.closing(WindowDisplay(Scene(), 0, True)):
            assert screen.xdotool("getwindowfocus", "getwindowname").strip() != editor.title
            keeper.give_back()
            assert_keys_reach(editor)


def test_the_focus_is_not_given_to_a_program_that_only_inherited_it(screen, editor, tmp_path):
    with other_program(screen, tmp_path, "bci stimuli") as dying:
        dying.focus()
        keeper = FocusKeeper(watches=True)
    wait_until(lambda: not screen.has_window("bci stimuli"))
    # A window manager does this by itself.
    editor.focus()
    keeper.remember()
    with other_program(screen, tmp_path, "bci stimuli") as again, contextlib.closing(keeper):
        again.focus()
        keeper.give_back()
        wait_for_focus(screen, "bci stimuli")


def test_keys_are_never_typed_late(screen, editor, tmp_path, monkeypatch):
    entries = []
    with heard_notices() as notices, monkeypatch.context() as patch:
        patch.setattr(delivery, "_LATE_SECONDS", -1)
        with contextlib.closing(Outbox(tmp_path, open_outputs(["keys"]), entries.append)) as box:
            box.sent("late")
            assert "held up" in wait_until(lambda: notices)[0].text
    with contextlib.closing(Outbox(tmp_path, open_outputs(["keys"]), entries.append)) as box:
        box.sent("now")
        assert editor.wait_for("now") == "now"
    assert {entry.text: entry.failed for entry in entries} == {"late": ("keys",), "now": ()}
