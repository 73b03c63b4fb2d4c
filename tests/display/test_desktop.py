"""The stimulus window among the desktop's other programs, screens and windows."""

import contextlib
import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest

import bci as api
from bci.display.client import WindowDisplay
from bci.display.messages import Caution, Hold, Queue, Shown
from bci.paradigms.loading import load_paradigm
from bci.paradigms.steps import CURSOR, Step
from bci.session.commands import Stop
from bci.session.updates import Health, Marked, Phase, State
from tests.watching import Script, child_running, wait_for

TILE = (0x33, 0x23, 0x0C)
SAVER = """
from PyQt6 import QtCore, QtDBus

@QtCore.pyqtClassInfo("D-Bus Interface", "org.freedesktop.ScreenSaver")
class Saver(QtCore.QObject):
    @QtCore.pyqtSlot(str, str, result="uint")
    def Inhibit(self, program, reason):
        print(program, flush=True)
        return 1

app, saver, bus = QtCore.QCoreApplication([]), Saver(), QtDBus.QDBusConnection.sessionBus()
bus.registerObject("/org/freedesktop/ScreenSaver", saver, bus.RegisterOption.ExportAllSlots)
print(bus.registerService("org.freedesktop.ScreenSaver"), flush=True)
app.exec()
"""


def shows_caution(screen, name=None):
    return (screen.grab(name)[:60] == TILE).all(axis=2).sum() > 2000


@contextlib.contextmanager
def program(*arguments):
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout
        finally:
            process.terminate()


def test_keys_in_the_console_are_the_participants_and_keep_their_time(screen, tmp_path):
    pressed = []

    def steps(script):
        yield from script.next(State, phase=Phase.WAITING)
        while not screen.has_window("bci console"):
            yield from script.sleep(0.2)
        screen.focus("bci console")
        screen.press("space")
        yield from script.next(Marked)
        marked = time.monotonic()
        # A console that is slow to notice a key must not make the answer late.
        console = child_running(psutil.Process(), "bci.console.monitor")
        console.suspend()
        screen.press("space")
        pressed.append(time.monotonic() - marked)
        yield from script.sleep(1.5)
        console.resume()
        yield from script.sleep(1.0)
        assert script.all(State)[-1].phase is Phase.RUNNING
        for phase in (Phase.PAUSED, Phase.RUNNING):
            screen.press("p")
            yield from script.next(State, phase=phase)
        screen.grab("keys-in-the-console")
        screen.press("Escape")

    options = {"out": tmp_path, "windowed": True, "watcher": Script(steps)}
    result = api.run("oddball-digits", "synthetic", settings={"interval": 60}, **options)
    (event,) = api.read_recording(result.recordings[0]).events
    assert result.stopped and event.extra["response"] == "space"
    assert 0 < float(event.extra["response_time"]) < pressed[0] + 0.75


def test_the_screen_saver_waits_until_the_window_has_closed(screen):
    with screen.connect() as server:

        def saving():
            return server.screen().root.screensaver_query_info().state == 1

        server.set_screen_saver(2, 0, 1, 1)
        wait_for(saving)
        with contextlib.closing(WindowDisplay(load_paradigm("oddball-digits").scene(), 0, False)):
            wait_for(lambda: not saving(), seconds=10)
            for _ in range(40):
                time.sleep(0.1)
                assert not saving()
        wait_for(saving, seconds=10)


def test_the_desktops_own_screen_saver_is_asked_to_wait(screen, tmp_path, monkeypatch):
    if not shutil.which("dbus-daemon"):
        pytest.skip("dbus-daemon is not installed")
    address = f"--address=unix:path={tmp_path}/bus"
    with program("dbus-daemon", "--session", "--nofork", "--print-address", address) as bus:
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", bus.readline().strip())
        with program(sys.executable, "-c", SAVER) as saver:
            assert saver.readline() == "True\n"
            WindowDisplay(load_paradigm("oddball-digits").scene(), 0, False).close()
            os.set_blocking(saver.fileno(), False)
            assert saver.readline() == "bci\n"


def test_a_caution_comes_and_goes_and_covers_neither_keys_nor_typed_text(screen):
    with contextlib.closing(WindowDisplay(load_paradigm("speller").scene(), 0, False)) as display:
        assert display.ready.hides_console and not display.ready.vsync
        prompt = "Copy: " + "THE QUICK BROWN FOX " * 3
        display.send(Queue(0, Step(0.1, lines=(prompt, "THE QU" + CURSOR))))
        wait_for(lambda: any(isinstance(report, Shown) for report in display.poll()))
        wait_for(lambda: screen.grab()[:100].any())
        time.sleep(0.3)
        before = screen.grab()
        display.send(Caution("Check electrodes PO7, Oz  ·  Poor link: move the receiver closer"))
        wait_for(lambda: shows_caution(screen, "caution"))
        assert (screen.grab()[52:] == before[52:]).all()
        display.send(Caution(None))
        wait_for(lambda: (screen.grab() == before).all())
        display.send(Caution("Check the electrodes, reference and ground"))
        display.send(Hold("Paused."))
        wait_for(lambda: not screen.grab()[600:].any() and shows_caution(screen))


def test_a_bad_electrode_reaches_the_only_screen(screen, tmp_path):
    def steps(script):
        while not shows_caution(screen):
            yield from script.sleep(0.2)
        screen.grab("caution-instructions")
        assert {q.verdict for q in script.all(Health)[-1].qualities} == {"flat"}
        script.send(Stop())

    options = {"out": tmp_path, "console": False, "watcher": Script(steps)}
    assert api.calibrate("synthetic", settings={"scale": 1e-5}, **options).stopped


def test_stimuli_and_console_take_a_monitor_each(screen, tmp_path):
    screen.add_monitor("right", 700, 666, primary=True)
    screen.add_monitor("left", 0, 666)
    lefts = []

    def steps(script):
        while not screen.has_window("bci console"):
            yield from script.sleep(0.2)
        lefts.extend(screen.area(title)[0] for title in ("bci stimuli", "bci console"))
        script.send(Stop())

    api.run("oddball-digits", "synthetic", out=tmp_path, screen=2, watcher=Script(steps))
    assert lefts == [0, 700]
