"""The outputs `keys` and `clipboard`, against real windows."""

import os
import struct
import subprocess
import sys

import pytest

from bci.base.errors import BciError, BciWarning, InputError
from bci.outputs.keys.focus import Focus
from bci.outputs.keys.typed_keys import TypedKeys
from bci.outputs.keys.windows import key_events
from bci.outputs.registry import close_outputs, open_outputs
from tests.outputs.other_program import other_program

linux = pytest.mark.skipif(sys.platform != "linux", reason="X11 and Wayland are Linux's")


@pytest.fixture
def editor(screen, tmp_path):
    with other_program(screen, tmp_path) as program:
        program.focus()
        yield program


def send(spec, *messages):
    outputs = open_outputs([spec])
    for message in messages:
        outputs[0].sent(message)
    close_outputs(outputs, 60)


def layout(screen):
    with screen.connect() as server:
        return [list(symbols[:2]) for symbols in server.get_keyboard_mapping(8, 248)]


def test_keys_type_any_script_as_plain_text_and_leave_the_layout_as_it_was(editor, screen):
    before, keys = layout(screen), TypedKeys()
    expected = ""
    # Together they need more keys than are spare.
    for message in ("¿Qué tal, Ñu?", "Привет, 李明 🙂", "ΑΒΓ αβγδεζ"):
        keys.sent(message)
        expected = f"{expected} {message}".strip()
        assert editor.wait_for(expected) == expected
    keys.sent("a\nb\tc\x08\x1b\x7f")
    assert editor.wait_for(f"{expected} a b c") == f"{expected} a b c"
    keys.close()
    assert layout(screen) == before


def test_enter_is_pressed_only_when_asked_for(editor):
    send("keys:enter", "yes", "no")
    assert editor.wait_for("yes\nno\n") == "yes\nno\n"


def test_keys_never_reach_our_own_windows(screen, tmp_path):
    with other_program(screen, tmp_path, "bci stimuli") as ours:
        ours.focus()
        with pytest.warns(BciWarning, match="own window has the focus"):
            send("keys", "p p")
        # With no window manager, the keys go to the window under the pointer.
        with screen.connect() as server:
            server.set_input_focus(1, 1, 0)
            server.sync()
        screen.xdotool("mousemove", 1300, 740)
        with pytest.warns(BciWarning, match="own window has the focus"):
            send("keys", "p p")
        ours.focus()
        screen.xdotool("key", "x")
        assert ours.wait_for("x") == "x"


def test_typing_stops_for_a_held_modifier_a_moved_focus_or_a_taken_keyboard(editor, screen):
    keys = TypedKeys()
    screen.xdotool("keydown", "ctrl")
    with pytest.raises(BciError, match="keyboard was in use"):
        keys.sent("q")
    screen.xdotool("keyup", "ctrl")
    assert not keys._sender.press("q", Focus(window=1))
    with screen.connect() as locker:
        locker.screen().root.grab_keyboard(False, 1, 1, 0)
        with pytest.raises(BciError, match="no program has the focus"):
            keys.sent("q")
        locker.ungrab_keyboard(0)
        locker.sync()
    keys.sent("ok")
    assert editor.wait_for("ok") == "ok"
    keys.close()


def test_any_window_of_our_processes_is_ours_whatever_its_title():
    waiting = [sys.executable, "-c", "print(flush=True); input()"]
    for module, ours in (("bci.console.monitor", True), ("notes.txt", False)):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([*waiting, module], **pipes) as process:
            process.stdout.readline()
            assert Focus(1, process.pid, "Save as").is_ours() == ours
            process.communicate(b"\n")
    assert Focus(1, os.getppid(), "Terminal").is_ours()
    assert not Focus(1, None, "bci notes").is_ours()


def test_the_clipboard_holds_the_last_message_during_the_run_and_after_it(editor):
    (queued,) = outputs = open_outputs(["clipboard"])
    queued.output.sent("Tengo frío. ")
    editor.paste()
    assert editor.wait_for("Tengo frío.") == "Tengo frío."
    close_outputs(outputs)
    run = "from bci.outputs.clipboard import Clipboard; Clipboard().sent('李明')"
    subprocess.run([sys.executable, "-c", run], check=True, capture_output=True)
    editor.paste()
    assert editor.wait_for("Tengo frío.李明") == "Tengo frío.李明"


@linux
@pytest.mark.parametrize("name", ["keys", "clipboard"])
def test_without_a_screen_they_are_refused_at_once(name):
    with pytest.raises(InputError, match=f"'{name}' needs a screen"):
        open_outputs([name])


@linux
def test_on_wayland_the_refusal_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"Wayland.*Choose clipboard"):
        open_outputs(["keys"])
    with pytest.raises(InputError, match="wl-clipboard"):
        open_outputs(["clipboard"])


@pytest.mark.skipif(sys.maxsize < 2**32, reason="the offsets are those of 64 bits")
def test_windows_is_given_characters_and_no_virtual_key():
    events = key_events("🙂")
    assert {len(event) for event in events} == {40}
    fields = [struct.unpack_from("<HHI", event, 8) for event in events]
    assert fields == [(0, 0xD83D, 4), (0, 0xDE42, 4), (0, 0xD83D, 6), (0, 0xDE42, 6)]
