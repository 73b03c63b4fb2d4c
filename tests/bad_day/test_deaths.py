"""Processes die and hang under the running `bci spell`, in the real windows."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

import bci as api
from bci.outputs.alarm import AlarmSound
from tests.amplifier import amplifier
from tests.bad_day.room import (
    CONSOLE,
    DISPLAY,
    ENGINE,
    STIMULI,
    journal_of,
    room_with,
    simulated_person,
)
from tests.watching import wait_for

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and ALSA"),
    pytest.mark.timeout(600),
]
CHANNELS = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]


def test_a_call_rings_on_whatever_dies_or_hangs(screen, simulated, tmp_path, monkeypatch):
    flags = simulated_person("I<call>")
    with room_with(simulated.model, tmp_path, monkeypatch, *flags, screen=screen) as room:
        room.await_entry("alarm", "calling")
        room.await_red(STIMULI, CONSOLE, picture="bad-day-call")

        room.child(DISPLAY).send_signal(signal.SIGSEGV)
        assert "window.py" in room.await_entry("display", "has died")["detail"]
        room.await_sound(AlarmSound.CALL)
        room.await_entry("display", "open again")
        room.await_red(STIMULI, CONSOLE)

        engine = room.child(ENGINE)
        display = room.child(DISPLAY)
        engine.suspend()
        room.await_entry("alarm", "calling", count=2)
        room.await_sound(AlarmSound.CALL)
        room.await_entry("engine", "stopped answering")
        room.await_red(CONSOLE)
        room.await_entry("engine", "runs again")
        room.await_red(STIMULI, CONSOLE, picture="bad-day-call-after-restart")
        room.await_sound(AlarmSound.CALL)
        assert not engine.is_running()
        assert not display.is_running() or display.status() == psutil.STATUS_ZOMBIE
        # A slow restart raises and ends an alarm of its own, which is not the call.
        assert "call" not in [entry["fault"] for entry in room.entries("alarm-over")]

        room.press("space")
        result = room.result()
    assert room.entries("alarm-over", "answered")
    assert result["text"].strip() == "I"
    assert len(result["recordings"]) == 2


def test_typing_goes_on_after_a_hung_window_and_sleep_outlasts_a_killed_engine(
    screen, simulated, tmp_path, monkeypatch
):
    def is_asleep(run):
        tables = tmp_path.rglob(f"*run-{run}_events.tsv")
        return any(b"asleep=1" in table.read_bytes() for table in tables)

    flags = simulated_person("QZ<sleep>X")
    with room_with(simulated.model, tmp_path, monkeypatch, *flags, screen=screen) as room:
        wait_for(room.typed, seconds=240)
        room.child(DISPLAY).suspend()
        room.await_entry("display", "stopped answering")
        room.await_entry("display", "open again")
        wait_for(lambda: is_asleep(run=1), seconds=240)

        room.child(ENGINE).kill()
        room.await_entry("engine", "has died")
        room.await_flashes(run=2)
        assert is_asleep(run=2)
        assert screen.grab("bad-day-asleep-after-restart")[80:170, :200].max() == 255
        result = room.stop()
    assert result["text"] == "QZ"
    assert api.read_recording(tmp_path / result["recordings"][1]).meta["unsent"] == "QZ"
    assert not room.entries("alarm")


def test_an_engine_that_cannot_be_started_again_rings_and_is_still_tried(
    screen, simulated, tmp_path, monkeypatch
):
    model = shutil.copy(simulated.model, tmp_path / "ana.bci")
    flags = simulated_person("QZ")
    with room_with(model, tmp_path, monkeypatch, *flags, screen=screen) as room:
        room.await_entry("run", "begins")
        wait_for(lambda: screen.grab()[:, STIMULI].any(axis=(1, 2)).sum() > 100)
        room.await_flashes()
        model.unlink()
        room.child(ENGINE).terminate()
        room.await_entry("alarm", "The speller has stopped")
        room.await_sound(AlarmSound.TROUBLE)
        room.await_red(STIMULI, CONSOLE, picture="bad-day-engine-lost")
        assert "does not exist" in room.entries("engine", "several times")[0]["detail"]

        shutil.copy(simulated.model, model)
        room.press("space")
        room.await_entry("engine", "runs again")
        assert room.result()["text"].strip() == "QZ"


def test_a_window_that_keeps_dying_rings(screen, simulated, tmp_path, monkeypatch):
    flags = simulated_person("QZ")
    with room_with(simulated.model, tmp_path, monkeypatch, *flags, screen=screen) as room:
        room.await_entry("run", "begins")
        for _ in range(4):
            display = room.child(DISPLAY)
            display.kill()
            wait_for(lambda display=display: not display.is_running())
        room.await_entry("alarm", "window is not showing")
        room.await_sound(AlarmSound.TROUBLE)
        room.await_red(CONSOLE, picture="bad-day-no-window")
        assert room.stop()["stopped"]


def test_esc_asks_first_and_a_dead_headset_rings_except_in_a_pause(
    screen, simulated, tmp_path, monkeypatch
):
    flags = ["--profile", "lsl", "--set", "alarm_after=3"]
    with (
        amplifier(labels=CHANNELS) as headset,
        room_with(simulated.model, tmp_path, monkeypatch, *flags, screen=screen) as room,
    ):
        room.await_entry("run", "begins")
        room.press("Escape")
        time.sleep(1)
        screen.grab("bad-day-question")
        room.press("n")
        room.press("p")
        room.await_entry("command", "Pause")
        headset.kill()
        room.await_entry("signal", "No samples")
        time.sleep(4)
        assert not room.entries("alarm")

        room.press("p")
        room.await_entry("alarm", "No signal")
        room.await_sound(AlarmSound.TROUBLE)
        room.await_red(STIMULI, CONSOLE, picture="bad-day-no-signal")
        room.press("space")
        room.await_entry("alarm-over", "answered")
        room.await_entry("alarm", "No signal", count=2)

        room.press("Escape")
        room.press("Return")
        assert room.result()["stopped"]


def test_after_the_computers_sleep_nothing_is_restarted_and_the_selection_begins_anew(
    simulated, tmp_path, monkeypatch
):
    def resumed():
        (header,) = tmp_path.rglob("*.vhdr")
        rows = header.with_name(header.name.replace("eeg.vhdr", "events.tsv")).read_text("utf-8")
        names, *rows = (row.split("\t") for row in rows.splitlines())
        flags = [row[names.index("resumed")] for row in rows]
        return "1" in flags[:-20]

    # Someone with no response stays in one selection.
    flags = [*simulated_person("Q"), "--set", "participant.auc=0.5", "--set", "idle=false"]
    flags += ["--confidence", "0.999999"]
    with room_with(simulated.model, tmp_path, monkeypatch, *flags) as room:
        room.await_flashes()
        family = room.family()
        for process in family:
            process.suspend()
        time.sleep(12)
        for process in family:
            process.resume()
        wait_for(resumed)
        result = room.stop()
    assert not room.entries("engine")
    events = api.read_recording(tmp_path / result["recordings"][0]).events
    (interrupted,) = {event.selection for event in events if event.extra.get("resumed")}
    assert events[-1].selection > interrupted
    assert result["text"] == ""


def test_a_call_rings_on_after_the_command_itself_is_killed(
    screen, simulated, tmp_path, monkeypatch
):
    flags = simulated_person("<call>")
    with room_with(simulated.model, tmp_path, monkeypatch, *flags, screen=screen) as room:
        room.await_entry("alarm", "calling")
        engine = room.child(ENGINE)
        room.process.kill()
        try:
            room.await_entry("engine", "has gone")
            room.await_sound(AlarmSound.CALL)
            room.await_red(STIMULI)
            room.press("space")
            room.await_entry("alarm-over", "answered")
        finally:
            engine.kill()


def test_a_message_stays_marked_through_a_restart_with_its_output_still_broken(
    simulated, tmp_path, monkeypatch
):
    stick = tmp_path / "stick"
    flags = [*simulated_person("I<send>QZXJ"), "--output", f"file:{stick / 'said.txt'}"]
    with room_with(simulated.model, tmp_path, monkeypatch, *flags) as room:
        room.await_entry("run", "begins")
        shutil.rmtree(stick)
        stick.touch()
        room.await_entry("output", "did not reach")
        room.child(ENGINE).kill()
        room.await_entry("engine", "runs again")
        room.await_flashes(run=2)
        assert room.stop()["text"].startswith("I\n")
    after = [entry["text"] for entry in journal_of(tmp_path, run=2) if entry["kind"] == "output"]
    assert any("did not reach" in text for text in after)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_spelling_needs_no_room_on_any_disk_and_outlasts_its_terminal(screen, simulated, tmp_path):
    script = 'ulimit -f 0; exec "$@" 2> /dev/full'
    flags = [*simulated_person("QZ"), "--model", simulated.model, "--windowed", "--json"]
    spell = ["sh", "-c", script, "sh", sys.executable, "-B", "-m", "bci", "spell", *map(str, flags)]
    with subprocess.Popen(spell, cwd=tmp_path, stdout=subprocess.PIPE, process_group=0) as process:
        try:
            wait_for(lambda: screen.has_window("bci stimuli"))
            os.killpg(process.pid, signal.SIGHUP)
            result = json.loads(process.communicate(timeout=240)[0])
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert (result["text"].strip(), result["recordings"]) == ("QZ", [])
