"""A made-up amplifier on a real LSL outlet, in a process of its own.

Row r sits at 100·r µV with 5 µV of noise. Every `interval` seconds there is a marker, 2 for
every fourth and else 1; a 2 is followed by a bump of 30 µV that grows with the row.
"""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np


@contextlib.contextmanager
def amplifier(**settings):
    command = [sys.executable, "-m", "tests.amplifier", json.dumps(settings)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[1]) as child:
        try:
            child.stdout.readline()
            yield child
        finally:
            child.kill()


def _outlet(name, sfreq, labels, rows, kind, unit, resolution, source_id):
    import pylsl

    info = pylsl.StreamInfo(name, "EEG", rows, sfreq, kind, name if source_id else "")
    if labels:
        info.set_channel_labels(labels)
    if unit:
        info.set_channel_units(unit)
    if resolution:
        info.desc().append_child("settings").append_child_value("Resolusion", str(resolution))
    return pylsl.StreamOutlet(info)


def send(
    name="amp",
    sfreq=250,
    labels=None,
    rows=None,
    unit=None,
    factor=1.0,
    resolution=None,
    source_id=True,
    interval=0.13,
    markers="int32",
    marker_clock=0.0,
    trigger=False,
    faults=None,
    light=None,
):
    """`light` is a frame buffer, whose centre the last row shows 30 ms late."""
    import pylsl

    rows, rng = rows or len(labels), np.random.default_rng(0)
    kind = "int32" if resolution else "float32"
    outlet = _outlet(name, sfreq, labels, rows, kind, unit, resolution, source_id)
    marks = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-m", "Markers", 1, 0, markers, f"{name}-m"))
    if light:
        from tests.screens import frame_buffer

        pixels, seen = frame_buffer(light), [(-np.inf, 0.0)]
    print(flush=True)
    start, count, step = pylsl.local_clock(), 0, round(interval * sfreq)
    while True:
        time.sleep(0.002 if light else 0.02)
        now = pylsl.local_clock()
        index = np.arange(count, count := int((now - start) * sfreq))
        since = index % (4 * step) / sfreq
        bump = 30 * np.exp(-0.5 * ((since - 0.3) / 0.04) ** 2)
        row = np.arange(rows)[:, None]
        data = 100.0 * row + rng.normal(0, 5, (rows, len(index))) + bump * (1 + row) / rows
        for at, fault in (faults or {}).items():
            hum = 200 * np.sin(2 * np.pi * 50 * index / sfreq)
            kinds = {"flat": 0, "railed": 187500, "mains": hum + data[0], "noisy": 50 * data[0]}
            data[int(at)] = kinds[fault]
        data *= factor / (resolution or 1)
        codes = np.where(index % step, 0, np.where(index % (4 * step), 1, 2))
        if trigger:
            data[-1] = codes
        if light:
            seen = [*seen[-500:], (now + 0.03, float(pixels[384, 683, 0]))]
            times, values = np.array(seen).T
            data[-1] += 10 * values[np.searchsorted(times, start + index / sfreq) - 1]
        for at in np.flatnonzero(codes):
            code = str(codes[at]) if markers == "string" else int(codes[at])
            marks.push_sample([code], start + index[at] / sfreq + marker_clock)
        if len(index):
            outlet.push_chunk(data.T.astype(kind, order="C"), start + index[-1] / sfreq)


if __name__ == "__main__":
    send(**json.loads(sys.argv[1]))
