"""How long a frame of each paradigm takes to draw, at 800×600 under software rendering."""

import itertools
import os
import tempfile
import time
from dataclasses import replace

import common  # noqa: F401
import numpy as np

from bci.paradigms.loading import load_paradigm, paradigm_names
from tests.screens import virtual_screen

CASES = [(name, {}) for name in paradigm_names() if name != "external"] + [
    ("speller", {"keyboard": "full", "pattern": "checkerboard"}),
    ("speller", {"keyboard": "large", "pattern": "adaptive"}),
    ("speller", {"keyboard": "full", "page": "needs"}),
    ("speller", {"keyboard": "full", "page": "yes-no"}),
    ("speller", {"keyboard": "full", "page": "phrases"}),
    ("speller", {"keyboard": "full", "layout": "rsvp"}),
    ("speller", {"keyboard": "full", "held": "pause"}),
    ("speller", {"keyboard": "full", "held": "alarm"}),
    ("image-speller", {"flash": "face"}),
    ("colour-shape-pairs", {"session": "spoken-colours"}),
]
#: How many frames of each case are timed.
FRAMES = 400
#: Three lines of typed text.
TYPED = "I WOULD LIKE TO GO OUTSIDE THIS AFTERNOON IF THE WEATHER IS GOOD. " * 3


def measure():
    # pyglet's functions must be imported after PsychoPy, which turns their error checks off.
    from bci.display.canvas import Canvas, gl
    from bci.display.frames import open_window

    window = open_window(0, windowed=True, size=(800, 600))
    print(f"{'p95 in ms':64}{'drawing':>8}{'with flip':>11}")
    for name, settings in CASES:
        page = settings.get("page")
        held = settings.get("held")
        paradigm = load_paradigm(name, {k: settings[k] for k in settings.keys() - {"page", "held"}})
        canvas = Canvas(window, paradigm.scene())
        times = []
        # Cueing a key of a page turns to that page.
        cued = [paradigm.keys.page(page).keys[:1]] if page else []
        trials = paradigm.schedule(np.random.default_rng(0), *cued)
        if held:
            canvas.set_message("Please wait.\n\nA carer goes on from here.", held == "alarm")
        for step in itertools.islice(itertools.cycle(itertools.chain(*trials)), FRAMES):
            if step.lines and "keyboard" in settings:
                canvas.prepare(replace(step, lines=(step.lines[0], TYPED)))
            else:
                canvas.prepare(step)
            start = time.perf_counter()
            canvas.draw(step, bool(held))
            gl.glFinish()
            drawn = time.perf_counter()
            window.flip()
            times.append((drawn - start, time.perf_counter() - start))
        drawing, whole = 1000 * np.percentile(times, 95, axis=0)
        title = f"{name} {settings}" if settings else name
        print(f"{title:64}{drawing:8.1f}{whole:11.1f}")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, virtual_screen(folder) as screen:
        os.environ["DISPLAY"] = screen.name
        measure()
