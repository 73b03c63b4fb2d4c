"""An OpenBCI Cyton and its dongle on a pseudo-terminal, for BrainFlow's real driver.

The commands and answers follow the firmware's OpenBCI_32bit_Library.cpp.
"""

import contextlib
import os
import time
from collections import deque
from dataclasses import dataclass

import numpy as np
from pylsl import local_clock

from tests.headsets.live import Headset, StimulusProgram

_MICROVOLTS_PER_COUNT = 4.5e6 / (2**23 - 1) / 24
_DONGLE_ALONE = "Failure: Communications timeout - Device failed to poll Host$$$"


@dataclass
class Cyton(Headset):
    """A restart in the schedule switches the board off and on, after which it is idle.

    `daisy` says whether one is fitted at each boot; its last entry holds from then on. With it
    attached, `signal` is at 125 Hz. A `mute` dongle says nothing for a board that is off.
    `light` is a frame buffer, whose centre a photodiode on pin 8 sees.
    """

    daisy: tuple = (False,)
    mute: bool = False
    light: str | None = None

    def run(self, log):
        import tty

        master, slave = os.openpty()
        tty.setraw(slave)
        port = os.ttyname(slave)
        # Whoever has the other end open is using the port.
        os.close(slave)
        os.set_blocking(master, False)
        board = _Board(self, master, log)
        stimuli = StimulusProgram(self.flashes)
        packets = deque(self.schedule.packets(250))
        log("ready", port)
        while True:
            time.sleep(0.002)
            board.power()
            with contextlib.suppress(OSError):
                board.obey(os.read(master, 64).decode("latin-1"))
            if board.zero is not None:
                now = board.now()
                stimuli.advance(board.zero, now)
                while packets and packets[0][-1] <= now:
                    board.send_sample(packets.popleft()[0])


class _Board:
    def __init__(self, cyton, master, log):
        self.zero = None
        self._cyton = cyton
        self._master = master
        self._log = log
        self._signal = cyton.electrodes(16)
        self._on = True
        self._boots = 0
        self._attached = cyton.daisy[0]
        #: The true number of the sample that the counter started from; None while idle.
        self._first = None
        self._pixels = None
        if cyton.light:
            from tests.screens import frame_buffer

            self._pixels = frame_buffer(cyton.light)

    def now(self):
        return 0.0 if self.zero is None else local_clock() - self.zero

    def power(self):
        was_on = self._on
        self._on = not self._within(self._cyton.schedule.restarts)
        if not self._on:
            self._first = None
        elif not was_on:
            self._boots += 1
            self._reset()

    def obey(self, text):
        if not self._on or self._within(self._cyton.schedule.outages):
            if not self._cyton.mute:
                self._say(_DONGLE_ALONE)
            return
        self._log("command", text)
        # Channel settings run from x to X, and the letters within them are no commands.
        if text.startswith("x"):
            self._say(f"Success: Channel set for {text[1]}$$$")
            return
        for letter in text:
            self._obey_letter(letter)

    def _obey_letter(self, letter):
        if letter == "v":
            self._reset()
        elif letter == "d":
            self._say("updating channel settings to default$$$")
        elif letter == "c" and self._attached:
            self._attached = False
            self._say("daisy removed$$$")
        elif letter == "C":
            self._attach_daisy()
        elif letter == "b":
            self._first = int(np.ceil(self.now() / self._cyton.schedule.times(1, 250)))
            if self.zero is None:
                self.zero = local_clock()
                self._log("zero", self.zero)
        elif letter == "s":
            self._first = None

    def _attach_daisy(self):
        answer = "16$$$" if self._fitted else "8$$$"
        if not self._attached:
            change = "daisy attached" if self._fitted else "no daisy to attach!"
            answer = change + answer
        self._say(answer)
        self._attached = self._fitted

    def send_sample(self, number):
        if self._first is None or number < self._first:
            return
        counter = (number - self._first) % 256
        column = self._signal[
            :, (number // 2 if self._attached else number) % self._signal.shape[1]
        ]
        values = column[8:16] if self._attached and counter % 2 == 0 else column[:8].copy()
        if self._pixels is not None:
            values[7] += 10.0 * self._pixels[384, 683, 0]
        counts = np.round(values / _MICROVOLTS_PER_COUNT).astype(int).tolist()
        body = b"".join(count.to_bytes(3, "big", signed=True) for count in counts)
        self._write(bytes([0xA0, counter]) + body + bytes(6) + b"\xc0")

    @property
    def _fitted(self):
        return self._cyton.daisy[min(self._boots, len(self._cyton.daisy) - 1)]

    def _within(self, spans):
        return any(start <= self.now() < start + length for start, length in spans)

    def _reset(self):
        self._first = None
        self._attached = self._fitted
        time.sleep(0.5)
        daisy = "On Daisy ADS1299 Device ID: 0x3E\n" if self._attached else ""
        self._say(
            f"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}"
            "LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
        )

    def _say(self, text):
        self._write(text.encode())

    def _write(self, content):
        # With no one reading, the bytes are lost.
        with contextlib.suppress(OSError):
            os.write(self._master, content)
