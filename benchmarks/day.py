"""Time and memory to replay, and to report on, one hour and eight hours of spelling.

The simulated participant spells for an hour with adaptive flashes, and the day is that recording
eight times over, with its contexts. Each command runs in a process of its own.
"""

import argparse
import contextlib
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import common  # noqa: F401

import bci
from bci.cli.common import table
from bci.cli.main import main
from bci.recording.writer import Recorder
from bci.session.commands import Stop
from bci.session.updates import Samples
from bci.simulation.texts import SENTENCES

SFREQ = 250
REPEATS = 8
#: The sentences are typed this many times over, so that they outlast the run.
TEXT_REPEATS = 20


class StopAfter:
    """A watcher that ends a run after so many samples."""

    def __init__(self, samples):
        self._left = samples

    def tell(self, update):
        if isinstance(update, Samples):
            self._left -= update.data.shape[1]

    def commands(self):
        return [Stop()] if self._left <= 0 else []


def spell(folder, minutes, copy):
    """Calibrate and spell; return the recording."""
    options = {"out": folder, "speed": "max", "seed": 1, "headless": True}
    calibration = bci.calibrate("simulated", **options).recordings[0]
    bci.train(calibration).save(folder / "model.bci")
    messages = SENTENCES.replace(". ", ".<send>") * TEXT_REPEATS
    return bci.spell(
        bci.load_profile("simulated", {"participant.text": messages}),
        folder / "model.bci",
        copy=SENTENCES * TEXT_REPEATS if copy else None,
        settings={"language_model": "words"},
        watcher=StopAfter(60 * minutes * SFREQ),
        **options,
    ).recordings[0]


def repeat(path, folder):
    """Write a recording `REPEATS` times over; return the new one."""
    once = bci.read_recording(path)
    selections = once.events[-1].selection + 1
    columns = {name: "" for event in once.events for name in event.extra}
    about = {"columns": columns, "meta": once.meta}
    with Recorder(folder, "day", "spelling", once.sfreq, once.channels, **about) as recorder:
        for turn in range(REPEATS):
            for event in once.events:
                sample = recorder.n_samples + event.sample
                selection = turn * selections + event.selection
                recorder.add(
                    replace(event, onset=sample / once.sfreq, sample=sample, selection=selection)
                )
            for data in once.chunks():
                recorder.write(data)
    return recorder.path


def record(folder, minutes, copy):
    repeat(spell(folder, minutes, copy), folder)


def measure(command):
    """Return a command's processor seconds, and the most resident memory of its process in MB."""
    began = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if main(["--debug", *map(str, command)]):
            raise RuntimeError(f"{command} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - began, peak / 1e6


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def run(folder, minutes, copy):
    if not (folder / "sub-day").exists():
        in_new_process(record, folder, minutes, copy)
    short = next(folder.glob("sub-anonymous/eeg/*spelling*.vhdr"))
    long = next(folder.glob("sub-day/eeg/*.vhdr"))
    model = ["--model", folder / "model.bci"]
    page = ["-o", folder / "report.html"]
    commands = {"replay": ["replay", *model], "report with the model": ["report", *page, *model]}
    if copy:
        commands["report, cross-validated"] = ["report", *page]
    rows = [["", f"{minutes:g} min", f"{REPEATS * minutes:g} min", "ratio"]]
    for name, command in commands.items():
        results = [in_new_process(measure, [*command, path]) for path in (short, long)]
        for what, (a, b) in zip(("CPU s", "peak MB"), zip(*results, strict=True), strict=True):
            rows.append([f"{name}, {what}", f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}"])
    print(table(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the shorter length")
    parser.add_argument("--copy", action="store_true", help="copy a text, so flashes have classes")
    parser.add_argument("--folder", type=Path, help="keep the recordings here, and use them again")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(given.folder or Path(scratch), given.minutes, given.copy)
