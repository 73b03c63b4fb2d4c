"""BrainFlow's real Cyton driver against a board that is wrongly set up, taken or switched off."""

import contextlib
import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from pylsl import local_clock

from bci import InputError, load_profile
from bci.acquisition.boards.driver import describe
from bci.acquisition.boards.source import BrainFlowSource
from bci.base.errors import BciError, BciWarning
from tests.headsets.cyton import Cyton
from tests.headsets.live import emulate
from tests.headsets.programs import PROGRAMS
from tests.headsets.radio import Schedule
from tests.headsets.reading import levels, read_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def opened(profile, port, **connection):
    settings = {f"connection.{k}": v for k, v in {"serial_port": port, **connection}.items()}
    return contextlib.closing(BrainFlowSource(load_profile(profile, settings)))


def test_a_board_that_comes_back_is_set_up_again_within_10_s_while_reads_go_on():
    cyton = Cyton(Schedule(restarts=((1, 4),)), daisy=(True,), mute=True)
    with emulate(cyton) as running, contextlib.ExitStack() as stack:
        with pytest.warns(BciWarning, match="Daisy fitted.*cyton-daisy"):
            source = stack.enter_context(opened("cyton", running.port, config=["x1060110X"]))
        before = read_until(source, lambda chunk: chunk.restarted)
        assert local_clock() - (running.zero + 5) < 10
        after = read_until(source, seconds=0.5)
        commands = running.logged("command")
    # A read that waited for BrainFlow would take the seconds that an attempt takes.
    assert before.longest_read < 0.9 and not any(chunk.restarted for chunk in after.chunks)
    for reading in (before, after):
        np.testing.assert_allclose(levels(reading), 100 * np.arange(8), atol=5)
    assert commands[:5] == ["v", "d", "c", "x1060110X", "b"] and commands[-4:] == commands[1:5]


def test_a_daisy_that_is_gone_after_a_restart_is_named_and_not_read(notices):
    cyton = Cyton(Schedule(restarts=((1, 3.5),)), daisy=(True, False))
    with emulate(cyton) as running, opened("cyton-daisy", running.port) as source:
        open_files = psutil.Process().num_fds()
        reading = read_until(source, lambda _: any("no Daisy" in n.text for n in notices))
        assert running.logged("command").count("b") == 1
        # Failed attempts leave no port open behind them.
        assert psutil.Process().num_fds() <= open_files + 3
    np.testing.assert_allclose(levels(reading), 100 * np.arange(16), atol=5)
    assert not any(chunk.restarted for chunk in reading.chunks)


def test_a_missing_daisy_is_refused_by_name(bci):
    with emulate(Cyton()) as running:
        port = f"connection.serial_port={running.port}"
        error = bci("check", "--profile", "cyton-daisy", "--set", port, status=2).err
    assert "has no Daisy" in error and "profile cyton" in error


def test_closing_does_not_wait_for_an_attempt_and_the_next_run_gets_the_port():
    with emulate(Cyton(Schedule(restarts=((0.3, 5.5),)), mute=True)) as running:
        with opened("cyton", running.port) as source:
            read_until(source, lambda _: local_clock() > running.zero + 4)
            closing = time.monotonic()
        assert time.monotonic() - closing < 0.9
        with opened("cyton", running.port) as source:
            assert read_until(source, seconds=0.2).chunks


def test_a_port_that_a_run_has_is_refused_and_that_run_goes_on(tmp_path):
    with emulate(Cyton()) as running, opened("cyton", running.port) as source:
        (alias := tmp_path / "by-id").symlink_to(running.port)
        with pytest.raises(InputError, match="in use by another run of bci"):
            opened("cyton", str(alias))
        reading = read_until(source, seconds=0.5)
        assert running.logged("command") == ["v", "d", "c", "b"]
    assert set(np.diff(np.concatenate([chunk.counter for chunk in reading.chunks])) % 256) == {1}


def test_a_port_that_another_program_has_is_refused_untouched():
    with emulate(Cyton()) as running:
        hold = f"import os; os.open({running.port!r}, os.O_RDWR | os.O_NOCTTY); print(); input()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-uc", hold], **pipes) as owner:
            owner.stdout.readline()
            with pytest.raises(InputError, match=rf"in use by .*process {owner.pid}\b"):
                opened("cyton", running.port)
            owner.communicate(b"\n")
        assert running.logged("command") == []


def test_a_failure_gives_brainflows_own_reason(tmp_path):
    with pytest.raises(InputError, match=r"correct port name.*There is no port"):
        opened("cyton", str(tmp_path / "ttyUSB9"))
    with (
        emulate(Cyton(Schedule(outages=((0, 60),)))) as running,
        pytest.raises(BciError, match=r"dongle is inserted but Cyton is off.*switch must be at PC"),
    ):
        opened("cyton", running.port)


@pytest.mark.parametrize(
    ("profile", "program"),
    [("ganglion", "ganglion"), ("ganglion-native", "ganglion"), ("muse", "brainflow-muse")],
)
def test_a_bluetooth_boards_rows_give_its_counter_and_packets(tmp_path, profile, program):
    """These drivers need a radio, so BrainFlow's playback board delivers what they would."""
    board = load_profile(profile).connection["board"]
    model = PROGRAMS[program]
    layout = describe(board)
    pushes = list(model.pushes(Schedule(1.5, loss=0.05)))
    counter = np.concatenate([push.counter for push in pushes])
    rows = np.zeros((layout["num_rows"], len(counter)))
    rows[layout["package_num_channel"]] = counter
    rows[layout["timestamp_channel"]] = 1 + np.concatenate([push.stamps for push in pushes]) / 10
    rows[layout["eeg_channels"]] = 100 * np.arange(4)[:, None]
    np.savetxt(file := tmp_path / "rows.tsv", rows.T, "%.6f", "\t")
    playback = {"board": "playback-file", "master_board": board, "file": str(file)}
    with opened(profile, "", **playback) as source:
        reading = read_until(source, seconds=1)
    info = source.info
    read = np.concatenate([chunk.counter for chunk in reading.chunks])
    assert (info.counter_period, info.counter_step) == model.counter
    assert (info.sfreq, info.packet_samples) == (model.sfreq, model.packet)
    np.testing.assert_array_equal(read, counter[: len(read)] % info.counter_period)
    np.testing.assert_array_equal(levels(reading), [0, 100, 200, 300])
