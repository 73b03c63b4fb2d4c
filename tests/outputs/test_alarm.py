"""The alarm, the voice and their check, with ALSA's file plug-in for a loudspeaker."""

import ctypes.util
import os
import shutil
import subprocess
import sys
import threading
import wave

import numpy as np
import psutil
import pytest

from bci.base.notices import Stage
from bci.outputs import alarm, sound_check, tones
from bci.outputs.alarm import Alarm, AlarmSound
from bci.outputs.sound_check import SoundCheck
from bci.outputs.voice import say
from tests.loudspeaker import Loudspeaker
from tests.outputs.waiting import heard_notices, wait_until

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not ctypes.util.find_library("portaudio"),
    reason="the device is ALSA's, through PortAudio",
)
needs_voice = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="there is no espeak-ng")


@pytest.fixture
def loudspeaker(tmp_path, monkeypatch):
    made = Loudspeaker(tmp_path)
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(made.config))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/none")
    monkeypatch.setattr(alarm, "_SOUND_PROGRAMS", ())
    monkeypatch.setattr(alarm, "_ROUND_SECONDS", 0.3)
    return made


@pytest.fixture
def bell():
    before = set(threading.enumerate())
    yield (made := Alarm())
    made.stop()
    wait_until(lambda: set(threading.enumerate()) <= before)


def test_a_loudspeaker_that_is_connected_later_gets_each_sound(loudspeaker, bell, monkeypatch):
    rung = []
    monkeypatch.setattr(alarm, "_ring_bells", lambda: rung.append(True))
    with heard_notices() as notices:
        bell.start(AlarmSound.TROUBLE)
        wait_until(lambda: len(rung) >= 2)
        loudspeaker.plug_in()
        wait_until(loudspeaker.has_played(AlarmSound.TROUBLE))
        bell.start(AlarmSound.CALL)
        wait_until(loudspeaker.has_played(AlarmSound.CALL))
    assert ["no audio device" in notice.text for notice in notices] == [True]


def test_both_sounds_are_loud_and_only_the_call_is_in_beeps():
    silent_shares = {}
    for sound in AlarmSound:
        samples = np.frombuffer(tones.samples_of(sound.value, 8000), "<i2")
        assert samples.std() > 0.6 * 2**15
        silent_shares[sound] = (samples == 0).mean()
    assert silent_shares[AlarmSound.CALL] > 0.15 > 0.01 > silent_shares[AlarmSound.TROUBLE]


def test_without_portaudio_the_systems_player_repeats_it(loudspeaker, bell, tmp_path, monkeypatch):
    (rounds := tmp_path / "rounds").touch()
    player = tmp_path / "aplay"
    player.write_text(f'#!/bin/sh\n/bin/cp -n "$1" {tmp_path}/heard.wav\necho >> {rounds}\n')
    player.chmod(0o755)
    monkeypatch.setattr(alarm, "_SOUND_PROGRAMS", (str(player),))
    bell.start(AlarmSound.CALL)
    wait_until(lambda: rounds.stat().st_size >= 2)
    with wave.open(str(tmp_path / "heard.wav")) as file:
        assert np.frombuffer(file.readframes(10**6), "<i2").max() > 30000


def test_the_alarm_is_light_and_its_sound_ends_with_a_killed_parent(loudspeaker):
    loudspeaker.plug_in()
    script = (
        "import sys; from bci.outputs.alarm import Alarm, AlarmSound\n"
        "assert not {'numpy', 'pydantic', 'sounddevice'} & set(sys.modules)\n"
        "Alarm().start(AlarmSound.CALL); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as parent:
        players = wait_until(psutil.Process(parent.pid).children)
        parent.kill()

    def has_ended(player):
        try:
            return player.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(has_ended, players)))


@needs_voice
def test_a_voice_without_a_device_fails_although_espeak_exits_with_0(loudspeaker):
    assert "no audio device" in say("HELLO", "en")
    loudspeaker.plug_in()
    assert say("HELLO", "en") is None
    wait_until(lambda: any(loudspeaker.heard()))


@needs_voice
def test_the_check_is_silent_and_holds_a_fault_while_sound_is_missing(loudspeaker, monkeypatch):
    monkeypatch.setattr(sound_check, "_SECONDS_WHILE_BAD", 0.2)
    path = os.environ["PATH"]
    monkeypatch.setenv("PATH", "")
    with heard_notices() as notices:
        check = SoundCheck(voice=True)
        wait_until(lambda: check.has_checked)
        assert notices[0].for_person
        loudspeaker.plug_in()
        wait_until(lambda: len(notices) == 3)
        monkeypatch.setenv("PATH", path)
        wait_until(lambda: len(notices) == 4)
        check.close()
    assert [(notice.fault, notice.stage) for notice in notices] == [
        ("audio device", Stage.BEGAN),
        ("audio device", Stage.OVER),
        ("voice", Stage.BEGAN),
        ("voice", Stage.OVER),
    ]
    assert loudspeaker.heard() and not any(loudspeaker.heard())
