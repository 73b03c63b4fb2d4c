"""How drivers and LSL programs pass a headset's packets on, after their source code.

Each function takes a `Schedule` and yields `Push`es, for the timing code directly or for a real
outlet. Stamps are on the schedule's clock; `Program.unix` says where they really are Unix time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Push:
    """Samples handed over at `arrival`. `numbers` are their true ones; see `Schedule.times`."""

    arrival: float
    numbers: np.ndarray
    stamps: np.ndarray
    counter: np.ndarray | None = None
    boot: int = 0


def _stamped_on_arrival(numbers, arrival, boot, counter):
    """Yield a push for each burst, whose samples a driver stamps one by one as it reads them."""
    for part in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(arrival)) + 1):
        stamps = arrival[part] + 1e-5 * np.arange(len(part))
        yield Push(stamps[-1], numbers[part], stamps, counter[part], int(boot[part[0]]))


def _dated_back(arrival, numbers, sfreq, boot):
    """LSL gives a chunk's stamp to its last sample, and derives the others from the rate."""
    stamps = arrival - np.arange(len(numbers))[::-1] / sfreq
    return Push(arrival, np.asarray(numbers), stamps, None, boot)


def cyton(schedule, sfreq=250):
    """BrainFlow's cyton.cpp: a sample a packet, and a counter of one byte."""
    got = schedule.packets(sfreq)
    return _stamped_on_arrival(got.first, got.arrival, got.boot, got.count % 256)


def daisy(schedule, sfreq=125):
    """cyton_daisy.cpp: each odd packet makes a sample, with the last even packet's counter."""
    got = schedule.packets(2 * sfreq)
    odd = got.count % 2 == 1
    counter = got.count[np.maximum.accumulate(np.where(odd, 0, np.arange(len(odd))))] // 2 * 2
    columns = (got.first // 2, got.arrival, got.boot, counter % 256)
    return _stamped_on_arrival(*(column[odd] for column in columns))


def ganglion(schedule, sfreq=200):
    """ganglion_native.cpp: two samples a packet, whose id runs from 100 to 199."""
    got = schedule.packets(sfreq, 2)
    numbers = (got.first[:, None] + np.arange(2)).ravel()
    columns = (got.arrival, got.boot, 100 + got.count % 100)
    return _stamped_on_arrival(numbers, *(np.repeat(column, 2) for column in columns))


def brainflow_muse(schedule, sfreq=256):
    """muse.cpp: 12 stamps spread evenly since the last packet; the first packet is skipped."""
    before = 0.0
    booted = None
    for first, count, boot, arrival in schedule.packets(sfreq, 12):
        if boot == booted:
            stamps = np.linspace(before, arrival, 13)[1:]
            yield Push(arrival, first + np.arange(12), stamps, np.full(12, count % 2**16), boot)
        before = arrival
        booted = boot


def unicorn_lsl(schedule, sfreq=250):
    """MainUI.cs: each sample is pushed with no stamp; the device counts from 1 in row 16."""
    got = schedule.packets(sfreq)
    return _stamped_on_arrival(got.first, got.arrival, got.boot, got.count + 1)


def openbci_gui(schedule, sfreq=250):
    """W_Networking.pde: each frame pushes 40 ms of samples, if so many wait, with no stamps.

    Frames take 27 to 36 ms, and the dongle's driver hands over 0.48 s of samples at a time.
    That gives the pauses of about 110 to 165 ms that a real recording shows twice a second.
    """
    got = schedule.packets(sfreq)
    rng = np.random.default_rng([schedule.seed, 2])
    size = round(0.04 * sfreq)
    frame = 0.0
    for boot in np.unique(got.boot).tolist():
        numbers = got.first[got.boot == boot]
        arrival = got.arrival[got.boot == boot]
        for block in range(0, len(numbers) - 12 * size + 1, 12 * size):
            for start in range(block, block + 12 * size, size):
                frame += rng.uniform(0.027, 0.036)
                if frame < arrival[block + 12 * size - 1]:
                    # With nothing to send, the GUI draws at its full 120 frames a second.
                    frame = arrival[block + 12 * size - 1] + rng.uniform(0, 1 / 120)
                yield _dated_back(frame, numbers[start : start + size], sfreq, boot)


def muselsl(schedule, sfreq=256):
    """muse.py: stamps are a start plus a fitted period × an index, which a loss moves too far.

    The period is a recursive least-squares fit to the arrivals, through the first of them.
    """
    booted = None
    for first, count, boot, arrival in schedule.packets(sfreq, 12):
        if boot != booted:
            booted = boot
            start = arrival
            index = 0
            before = count - 1
            period = 1 / sfreq
            gain = 1e-4
        if count != before + 1:
            index += 12 * (count - before + 1)
        indices = index + np.arange(12)
        index = index + 12
        before = count
        # After some early losses the fit diverges, as the real one does.
        with np.errstate(all="ignore"):
            last = indices[-1]
            gain -= (gain * last) ** 2 / (1 - gain * last**2)
            period += gain * last * (arrival - start - last * period)
            stamps = start + period * indices
        yield Push(arrival, first + np.arange(12), stamps, None, boot)


def bluemuse(schedule, sfreq=256):
    """Muse.cs: a packet's arrival to the millisecond, less 12 to 1 periods."""
    for first, _, boot, arrival in schedule.packets(sfreq, 12):
        stamps = np.floor(arrival * 1000) / 1000 - np.arange(12, 0, -1) / sfreq
        yield Push(arrival, first + np.arange(12), stamps, None, boot)


def _blocks(schedule, sfreq, size):
    got = schedule.packets(sfreq)
    for boot in np.unique(got.boot).tolist():
        numbers = got.first[got.boot == boot]
        arrival = got.arrival[got.boot == boot]
        for stop in range(size, len(numbers) + 1, size):
            yield float(arrival[stop - 1]), numbers[stop - size : stop], boot


def openvibe(schedule, sfreq=256):
    """CPluginLSLOutput: blocks of 32, stamped by their count at the nominal rate since Play."""
    booted = None
    for arrival, numbers, boot in _blocks(schedule, sfreq, 32):
        if boot != booted:
            booted = boot
            start = float(schedule.times(numbers[0], sfreq))
            count = 0
        yield Push(arrival, numbers, start + (count + np.arange(32)) / sfreq, None, boot)
        count += 32


def brainvision_rda(schedule, sfreq=500):
    """mainwindow.cpp: each of the Recorder's blocks, of 20 ms here, is stamped as it arrives."""
    for arrival, numbers, boot in _blocks(schedule, sfreq, round(0.02 * sfreq)):
        yield _dated_back(arrival, numbers, sfreq, boot)


@dataclass(frozen=True)
class Program:
    """`counter` is the period and step of its packet counter; `packet` its samples a packet."""

    send: Callable
    sfreq: float
    counter: tuple | None = None
    packet: int = 1
    unix: bool = False

    def pushes(self, schedule):
        return self.send(schedule, self.sfreq)


PROGRAMS = {
    "cyton": Program(cyton, 250, (256, 1)),
    "daisy": Program(daisy, 125, (256, 2)),
    "ganglion": Program(ganglion, 200, (100, 1), 2),
    "brainflow-muse": Program(brainflow_muse, 256, (2**16, 1), 12),
    "unicorn-lsl": Program(unicorn_lsl, 250, (2**32, 1)),
    "openbci-gui": Program(openbci_gui, 250),
    "muselsl": Program(muselsl, 256, packet=12, unix=True),
    "bluemuse": Program(bluemuse, 256, packet=12, unix=True),
    "openvibe": Program(openvibe, 256),
    "brainvision-rda": Program(brainvision_rda, 500),
}
