"""Spelling in real time in the real window, with the neural language model and without it.

python benchmarks/offers.py [--lines N]
"""

import argparse
import os
import tempfile
import time
from itertools import pairwise

import common
import numpy as np

import bci
from bci.cli.common import table
from bci.paradigms.matrix import INTERVAL
from bci.session.updates import Health
from bci.spelling.settings import DEFAULT_LANGUAGE_MODEL, WORD_LIST
from bci.spelling.typing_loop import TypingLoop
from tests.screens import virtual_screen


class Latencies(list):
    def tell(self, update):
        if isinstance(update, Health) and update.latency is not None:
            self.append(update.latency)

    def commands(self):
        return []


def timed(method, waits):
    def wrapper(*arguments):
        start = time.perf_counter()
        method(*arguments)
        waits.append(time.perf_counter() - start)

    return wrapper


def spell(model, text, language_model, out):
    """Return the milliseconds of waiting for offers, of scoring, and of the flashes' errors."""
    waits = []
    latencies = Latencies([0.0])
    original = TypingLoop._await_predictor
    TypingLoop._await_predictor = timed(original, waits)
    options = {"out": out, "seed": 1, "console": False, "watcher": latencies}
    result = bci.spell(
        "simulated", model, copy=text, settings={"language_model": language_model}, **options
    )
    TypingLoop._await_predictor = original
    flashes = pairwise(bci.read_recording(result.recordings[0]).events)
    errors = [abs(b.onset - a.onset - INTERVAL) for a, b in flashes if a.selection == b.selection]
    figures = [
        f"{1000 * np.median(x):.1f} / {1000 * np.percentile(x, 95):.1f}"
        for x in (waits, latencies, errors)
    ]
    return [language_model, len(waits), *figures]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=2, help="messages to type")
    lines = (common.data_folder() / "text" / "messages.txt").read_text("utf-8").splitlines()
    text = " ".join(lines[: parser.parse_args().lines])
    with tempfile.TemporaryDirectory() as out, virtual_screen(out) as screen:
        os.environ["DISPLAY"] = screen.name
        model = bci.calibrate("simulated", speed="max", seed=1, out=out).model
        rows = [
            spell(model, text, DEFAULT_LANGUAGE_MODEL, out),
            spell(model, text[: len(text) // 3].strip(), WORD_LIST, out),
        ]
    print(table([["median / p95, ms", "selections", "offers", "score", "flash interval"], *rows]))


if __name__ == "__main__":
    main()
