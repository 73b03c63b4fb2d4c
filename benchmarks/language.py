"""What the word list and the neural language model save, and what the model costs.

python benchmarks/language.py [--lines FIRST LAST] [--offers N ...] [--model NAME] [--hour]

The typist makes no mistake, and takes the longest offer that is on course.
"""

import argparse
import contextlib
import itertools
import os
import time
import warnings
from pathlib import Path

import numpy as np
import psutil

from bci.base.errors import BciWarning
from bci.cli.common import table
from bci.language.download import DEFAULT
from bci.language.predictor import LanguagePredictor
from bci.paradigms.keyboard import HOME, Keyboard, load_keyboard
from bci.simulation.texts import random_strings
from bci.spelling.editor import Editor
from bci.spelling.pages import PagedKeys
from bci.spelling.settings import WORD_LIST
from bci.spelling.text import key_towards

NAMES = (
    "OLUWASEUN ADEYEMI SIOBHAN MCGRATH WOJCIECH NOWAK PRIYA RAGHUNATHAN HENRIK LINDQVIST "
    "MARGARET OKAFOR TAKUMI HAYASHI LLANDUDNO"
)
#: A sitting has this many messages.
SITTING = 12
#: An hour has about this many selections.
HOUR = 720


def with_offers(count):
    """Return the keys of the keyboard `full`, with another number of offers."""
    full = load_keyboard("full")
    keys = [f"<word{n + 1}>" for n in range(count)] + list(full.symbols[len(full.word_keys) :])
    return Keyboard((tuple(keys),))


def selections(goal, keyboard, predictor):
    """Yield the bits of each selection that types `goal`, and the seconds its offers took."""
    keys = PagedKeys(keyboard)
    editor = Editor()
    while True:
        start = time.perf_counter()
        while not predictor.is_ready(editor.draft):
            time.sleep(0.005)
        prediction = predictor.predict(editor.draft, None)
        page = keys.page(HOME, prediction.offers)
        if (key := key_towards(goal, editor.draft, page)) is None:
            return
        yield -np.log2(prediction.prior[keyboard.index[key]]), time.perf_counter() - start
        if edit := editor.press(page.keys[key]):
            predictor.edited(edit)


def savings(goals, offers, model):
    keyboard = with_offers(offers)
    bits = []
    for goal in goals:
        predictor = LanguagePredictor(keyboard, "en", None, model, blocking=True)
        bits += [cost for cost, _ in selections(goal, keyboard, predictor)]
    length = sum(map(len, goals))
    return np.array([length, len(bits), sum(bits)])


def hour(text, model):
    """Type an hour's selections with no pause and no work ahead, and watch the model's process."""
    keyboard = load_keyboard("full")
    rows = []
    with contextlib.closing(LanguagePredictor(keyboard, "en", None, model)) as predictor:
        while not psutil.Process().children():
            time.sleep(0.005)
        (child,) = psutil.Process().children()
        for _, waited in itertools.islice(selections(text, keyboard, predictor), HOUR):
            rows.append((waited, sum(child.cpu_times()[:2]), child.memory_info().rss / 1e6))
    waited, used, memory = np.array(rows).T
    print(f"Loading and the first answer: {used[0]:.1f} s of a core, {waited[0]:.1f} s in all")
    for name, seconds in (("of a core", np.diff(used)), ("by the clock", waited[1:])):
        print(
            f"An answer {name}: mean {seconds.mean():.3f} s, p95 {np.percentile(seconds, 95):.3f} s"
        )
    steps = np.linspace(0, len(rows) - 1, 7).astype(int)
    print("Memory:", ", ".join(f"{memory[n]:.0f} MB after {n + 1}" for n in steps), "selections")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lines", type=int, nargs=2, default=(241, 386), metavar=("FIRST", "LAST"))
    parser.add_argument("--offers", type=int, nargs="+", default=(6, 3, 4, 8))
    parser.add_argument("--model", default=DEFAULT)
    parser.add_argument("--hour", action="store_true", help="measure only time and memory")
    given = parser.parse_args()
    # The word list must not stand in for the model that is measured.
    warnings.simplefilter("error", BciWarning)
    path = Path(os.environ.get("BCI_TEST_DATA", "../shared/eeg")) / "text" / "messages.txt"
    lines = path.read_text("utf-8").upper().splitlines()[given.lines[0] - 1 : given.lines[1]]
    if given.hour:
        hour(" ".join(lines), given.model)
        return
    sittings = [" ".join(lines[n : n + SITTING]) for n in range(0, len(lines), SITTING)]
    texts = [("messages", sittings, given.offers)]
    texts += [("names", [NAMES], [6]), ("codes", [random_strings(150)], [6])]
    rows = [("text", "offers", "model", "characters a selection", "bits a character")]
    for (name, goals, counts), model in itertools.product(texts, (WORD_LIST, given.model)):
        # One sitting at a time, so that its answers serve every number of offers.
        totals = sum(np.array([savings([goal], n, model) for n in counts]) for goal in goals)
        for count, (length, taken, bits) in zip(counts, totals, strict=True):
            rows.append((name, count, model, f"{length / taken:.2f}", f"{bits / length:.2f}"))
    print(table(rows))
    print("--hour measures the time for an answer, and the memory.")


if __name__ == "__main__":
    main()
