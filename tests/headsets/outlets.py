"""Real LSL outlets that behave as the programs which serve headsets do, after their source."""

import time
import uuid
from collections import deque
from dataclasses import dataclass

import numpy as np
import pylsl

from tests.headsets.live import Headset, StimulusProgram
from tests.headsets.programs import PROGRAMS

MUSE = ("TP9", "AF7", "AF8", "TP10", "Right AUX")
CAP = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
_ADDRESS = "00:55:DA:B0:12:34"
_RDA = "RDA 127.0.0.1:51244"


@dataclass(frozen=True)
class Declared:
    """What a program says of its stream. With no `source_id`, it draws one at each start.

    `channels` are (label, type, unit), and `markers` the name and format of its marker stream.
    """

    name: str
    type: str
    source_id: str | None
    rows: int
    channels: tuple = ()
    markers: tuple | None = None


_MUSE_CHANNELS = tuple((label, "EEG", "microvolts") for label in MUSE)
DECLARED = {
    "openbci-gui": Declared("obci_eeg1", "EEG", "openbcigui", 8),
    "muselsl": Declared("Muse", "EEG", f"Muse{_ADDRESS}", 5, _MUSE_CHANNELS),
    "bluemuse": Declared(f"Muse-1234 ({_ADDRESS}) EEG", "EEG", "BlueMuse", 5, _MUSE_CHANNELS),
    "unicorn-lsl": Declared("UN-2021.05.36", "Data", "UN-2021.05.36", 17),
    "openvibe": Declared(
        "openvibeSignal",
        "signal",
        None,
        8,
        tuple((label, "signal", "unknown") for label in CAP),
        ("openvibeMarkers", "int32"),
    ),
    "brainvision-rda": Declared(
        "BrainVision RDA",
        "EEG",
        _RDA,
        9,
        (*((label, "EEG", "microvolts") for label in CAP), ("MkIdx", "Marker", "Counts (decimal)")),
        ("BrainVision RDA Markers", "string"),
    ),
}


@dataclass
class Outlet(Headset):
    """One of `DECLARED`. A restart in the schedule ends the program and starts it again.

    A program with markers of its own has a trigger four times a second: 2 for every fourth,
    and else 1. `source_id` replaces the program's, as for a second headset.
    """

    program: str = "openbci-gui"
    source_id: str | None = None

    def run(self, log):
        model = PROGRAMS[self.program]
        stimuli = StimulusProgram(self.flashes)
        pushes = deque(model.pushes(self.schedule))
        signal = self.electrodes(8)
        started = _Started(self.program, self.source_id)
        log("ready", None)
        while not started.eeg.wait_for_consumers(0.5):
            pass
        log("zero", zero := pylsl.local_clock())
        origin = time.time() if model.unix else zero
        while True:
            time.sleep(0.002)
            now = pylsl.local_clock() - zero
            stimuli.advance(zero, now)
            if any(start <= now < start + length for start, length in self.schedule.restarts):
                started = None
            elif not started:
                started = _Started(self.program, self.source_id)
            while pushes and pushes[0].arrival <= now:
                push = pushes.popleft()
                if started:
                    started.send(push, signal[:, push.numbers % signal.shape[1]], origin)


class _Started:
    """The program from one start to its end."""

    def __init__(self, program, source_id):
        self._program = program
        self._declared = DECLARED[program]
        self._marked = 0
        declared = self._declared
        sfreq = PROGRAMS[program].sfreq
        source_id = source_id or declared.source_id or uuid.uuid4().hex
        info = pylsl.StreamInfo(
            declared.name, declared.type, declared.rows, sfreq, "float32", source_id
        )
        channels = info.desc().append_child("channels") if declared.channels else None
        for values in declared.channels:
            channel = channels.append_child("channel")
            for key, value in zip(("label", "type", "unit"), values, strict=True):
                channel.append_child_value(key, value)
        self.eeg = pylsl.StreamOutlet(info)
        self._markers = None
        if declared.markers:
            name, kind = declared.markers
            info = pylsl.StreamInfo(name, "Markers", 1, 0, kind, f"{source_id} Marker")
            self._markers = pylsl.StreamOutlet(info)

    def send(self, push, values, origin):
        rows = np.zeros((self._declared.rows, len(push.numbers)))
        stamps = origin + push.stamps
        rows[: len(values)] = values[: len(rows)]
        if self._program == "unicorn-lsl":
            # Gravity, the battery's charge, the counter, and a flag for a valid sample.
            rows[9] = 1.0
            rows[14] = 93.3
            rows[15] = push.counter
            rows[16] = 1.0
        step = PROGRAMS[self._program].sfreq // 4
        for at in np.flatnonzero(push.numbers % step == 0) if self._markers else ():
            marker = 1 if push.numbers[at] % (4 * step) else 2
            if self._program == "brainvision-rda":
                self._marked += 1
                marker = f"mk{self._marked}=S{marker:3d}"
                rows[-1, at] = self._marked
            self._markers.push_sample([marker], stamps[at])
        self.eeg.push_chunk(rows.T.astype(np.float32, order="C"), stamps.tolist())
