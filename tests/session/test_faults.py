import contextlib
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import mne
import numpy as np
import pytest

import bci as api
from bci.session.updates import Marked, Phase, Samples, State
from tests.amplifier import amplifier
from tests.watching import Script, child_running, command, seconds_recorded, wait_for

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
CALIBRATE = ["calibrate", "--profile", "simulated", "--out", ".", "--json"]


@pytest.mark.parametrize("source_id", [True, False])
def test_a_silent_stream_pauses_the_flashes_and_the_run_resumes(tmp_path, source_id):
    stack, device = contextlib.ExitStack(), {"rows": 2, "source_id": source_id}

    def steps(script):
        yield from script.next(Marked)
        first.kill()
        pulled = time.monotonic()
        yield from script.next(State, phase=Phase.SILENT)
        # It takes 0.7 s; the rest is room for a busy machine.
        assert time.monotonic() - pulled < 2
        shown = len(script.all(Marked))
        yield from script.sleep(1)
        assert len(script.all(Marked)) == shown
        stack.enter_context(amplifier(**device))
        yield from script.next(State, phase=Phase.RUNNING)

    with stack:
        first, script = stack.enter_context(amplifier(**device)), Script(steps)
        options = {"headless": True, "out": tmp_path, "watcher": script}
        result = api.calibrate("lsl", text="A", settings={"repetitions": 2, "cue": 0.5}, **options)
    recording = api.read_recording(result.recordings[0])
    lost = np.isnan(recording.data[0])
    assert len(recording.events) == 32 and lost.sum() == result.health["lost_samples"] > 400
    assert result.health["rejected"]["gap"] < 20 and not lost[recording.events[-1].sample]
    assert "No samples" in script.notices and "again" in script.notices
    assert "Move the receiver" not in script.notices


def record_until_killed(out, count):
    class Counter(Script):
        def tell(self, update):
            if isinstance(update, Samples):
                count.value = update.first + update.data.shape[1]

    api.calibrate("simulated", out=out, speed=20, watcher=Counter())


@posix
# The last stimulus may have been written before its first sample arrived.
@pytest.mark.filterwarnings("ignore:.* 1 of its .* events lie outside the data")
def test_after_kill_9_at_random_moments_all_20_recordings_open(tmp_path):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["bci.session.runs.calibration", "tests.session.test_faults"])
    for number, seconds in enumerate(np.random.default_rng(0).uniform(0, 0.5, 20)):
        out, count = tmp_path / str(number), context.RawValue("q", 0)
        (process := context.Process(target=record_until_killed, args=(out, count))).start()
        wait_for(lambda count=count: count.value)
        time.sleep(seconds)
        process.kill()
        process.join()
        (path,) = out.rglob("*.vhdr")
        recording, raw = api.read_recording(path), mne.io.read_raw(path, verbose="error")
        assert recording.n_samples == raw.n_times >= count.value
        np.testing.assert_allclose(recording.data, raw.get_data() * 1e6, atol=1e-3)


@posix
def test_a_full_disk_ends_the_run_with_a_message_and_a_readable_file(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100_001,) * 2)\n"
    limit += "from bci.cli.main import main; exit(main())"
    full = [sys.executable, "-B", "-c", limit, *CALIBRATE, "--speed", "max"]
    ended = subprocess.run(full, cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 1 and "saved and readable" in ended.stderr
    recording = api.read_recording(next(tmp_path.rglob("*.vhdr")))
    assert recording.n_samples == 100_001 // 32 and recording.events


def flashing(folder):
    return any(len(path.read_text().splitlines()) > 3 for path in folder.rglob("*events.tsv"))


@posix
def test_a_dead_console_costs_nothing_and_ctrl_c_ends_all_processes(screen, tmp_path):
    with command(*CALIBRATE, cwd=tmp_path) as process:
        wait_for(lambda: flashing(tmp_path))
        display = child_running(process, "bci.display.window")
        child_running(process, "bci.console.monitor").kill()
        before = seconds_recorded(tmp_path)
        wait_for(lambda: seconds_recorded(tmp_path) > before + 1.5)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert process.returncode == 0 and result["stopped"] and not display.is_running()
    assert result["health"]["lost_samples"] == 0
    assert api.read_recording(tmp_path / result["recordings"][0]).n_samples > 250 * (before + 1.5)


def test_a_dead_display_ends_the_run_and_costs_no_data(screen, tmp_path):
    with command(*CALIBRATE, cwd=tmp_path) as process:
        wait_for(lambda: flashing(tmp_path))
        console, before = child_running(process, "bci.console.monitor"), seconds_recorded(tmp_path)
        child_running(process, "bci.display.window").kill()
        error = process.communicate()[1]
    assert process.returncode == 1 and "The recording is saved" in error
    assert not console.is_running()
    assert api.read_recording(next(tmp_path.rglob("*.vhdr"))).n_samples >= 250 * before
