"""Time and memory to convert and replay a recording, and one that is ten times as long.

The recordings are simulated: 64 channels at 1 kHz, 6 minutes and 1 hour. They need 2 GB of
temporary disk space. Each command runs in a process of its own, after its imports.
"""

import argparse
import contextlib
import io
import multiprocessing
import shutil
import tempfile
import threading
import time
from dataclasses import replace
from pathlib import Path

import common  # noqa: F401
import numpy as np
import psutil

from bci.cli.common import table
from bci.cli.main import main
from bci.recording.writer import Recorder
from tests.synthetic import speller_recording

SFREQ = 1000.0
CHANNELS = [f"E{number}" for number in range(1, 65)]
TEXT = "HELLO"
#: The samples that are written at a time, which are 10 ms.
CHUNK = 10


def record(root: Path, minutes: float) -> tuple[Path, float]:
    """Repeat a minute of spelling; return the run and the CPU time to write 10 ms of it."""
    piece = speller_recording(TEXT, 4, SFREQ, 2.0, channels=CHANNELS)
    total = round(minutes * 60 * SFREQ)
    spent = 0.0
    with Recorder(root, "simulated", "speller", SFREQ, CHANNELS) as recorder:
        for turn, start in enumerate(range(0, total, piece.n_samples)):
            data = piece.data[:, : total - start]
            began = time.process_time()
            for at in range(0, data.shape[1], CHUNK):
                recorder.write(data[:, at : at + CHUNK])
            spent += time.process_time() - began
            for event in piece.events:
                if (sample := start + event.sample) < total:
                    place = {"onset": sample / SFREQ, "sample": sample}
                    recorder.add(
                        replace(event, **place, selection=len(TEXT) * turn + event.selection)
                    )
    return recorder.path, spent / (total / CHUNK)


def measure(warm_up: list[str], command: list[str]) -> tuple[float, float]:
    """Return a command's CPU seconds, and the most resident memory of its process in MB."""
    process = psutil.Process()
    done = threading.Event()
    sizes = []

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        main(["--debug", *warm_up])
        threading.Thread(target=watch, daemon=True).start()
        began = time.process_time()
        main(["--debug", *command])
        spent = time.process_time() - began
    done.set()
    return spent, np.max([*sizes, process.memory_info().rss]) / 1e6


def run(folder: Path, minutes: float) -> None:
    tiny = record(folder / "in", 1)
    short = record(folder / "in", minutes)
    long = record(folder / "in", 10 * minutes)
    model = str(folder / "model.bci")
    out = folder / "out"
    with contextlib.redirect_stdout(io.StringIO()):
        main(["--debug", "train", str(tiny[0]), "-o", model])
    rows = [["", f"{minutes:g} min", f"{10 * minutes:g} min", "ratio"]]
    for name, flags in {"convert": ["--out", str(out)], "replay": ["--model", model]}.items():
        results = []
        for path, _ in (short, long):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                commands = [name, str(tiny[0]), *flags], [name, str(path), *flags]
                results.append(pool.apply(measure, commands))
            shutil.rmtree(out, ignore_errors=True)
        for what, (a, b) in zip(("CPU s", "peak MB"), zip(*results, strict=True), strict=True):
            rows.append([f"{name}, {what}", f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}"])
    print(table(rows))
    print(f"Recording 10 ms of signal takes {long[1] * 1e6:.0f} µs of CPU time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=6, help="the shorter length")
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), parser.parse_args().minutes)
