import os
import subprocess
import sys
import threading
import time
import wave

import numpy as np
import pytest

from bci.base.errors import BciWarning
from bci.outputs import alarm

RING = """
import sys, threading, time
from pathlib import Path
from bci.outputs.alarm import Alarm
import sounddevice
if not any(device["name"] == "default" for device in sounddevice.query_devices()):
    sys.exit(77)
heard, alarm = Path(sys.argv[1]), Alarm()
alarm.start()
while not (heard.exists() and heard.stat().st_size > 400_000):
    time.sleep(0.02)
alarm.stop()
while threading.active_count() > 1:
    time.sleep(0.02)
"""


def ring_until(condition):
    before, bell = set(threading.enumerate()), alarm.Alarm()
    bell.start()
    bell.start()
    (thread,) = set(threading.enumerate()) - before
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    bell.stop()
    thread.join(60)
    assert condition() and not thread.is_alive() and not bell.ringing


@pytest.fixture
def no_device(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    monkeypatch.setenv("PATH", str(tmp_path))


@pytest.mark.skipif(sys.platform != "linux", reason="the device is ALSA's")
def test_the_audio_device_gets_a_loud_sound_until_it_is_stopped(tmp_path):
    heard = tmp_path / "heard.raw"
    device = f'pcm.!default {{ type file slave.pcm {{ type null }} file "{heard}" format raw }}'
    (config := tmp_path / "alsa.conf").write_text(device)
    command = [sys.executable, "-c", RING, str(heard)]
    env = {**os.environ, "ALSA_CONFIG_PATH": str(config)}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
    if done.returncode == 77 or "PortAudio library not found" in done.stderr:
        pytest.skip("there is no PortAudio with ALSA")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert np.fromfile(heard, "<i2").std() > 0.5 * 2**15


@pytest.mark.skipif(os.name == "nt", reason="the stand-in player is a script")
def test_without_a_device_the_systems_player_repeats_it(no_device, tmp_path):
    (rounds := tmp_path / "rounds").touch()
    (player := tmp_path / "aplay").write_text(
        f'#!/bin/sh\n/bin/cp -n "$1" {tmp_path}/heard.wav\necho >> {rounds}\n'
    )
    player.chmod(0o755)
    ring_until(lambda: rounds.stat().st_size >= 2)
    with wave.open(str(tmp_path / "heard.wav")) as file:
        assert np.frombuffer(file.readframes(10**6), "<i2").max() > 30000


def test_with_no_sound_at_all_it_rings_the_bell_and_warns_once(no_device, monkeypatch):
    rung = []
    monkeypatch.setattr(alarm, "_ROUND_SECONDS", 0.01)
    monkeypatch.setattr(alarm, "_ring_bells", lambda: rung.append(True))
    with pytest.warns(BciWarning, match="no audio device") as caught:
        ring_until(lambda: len(rung) >= 3)
    assert len(caught) == 1
