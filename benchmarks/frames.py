"""How long a frame of each paradigm takes to draw, at 800×600 under software rendering."""

import itertools
import os
import tempfile
import time

import common  # noqa: F401
import numpy as np

from bci.paradigms.loading import load_paradigm, paradigm_names
from tests.screens import virtual_screen

CASES = [(name, {}) for name in paradigm_names() if name != "external"] + [
    ("speller", {"keyboard": "full", "pattern": "checkerboard"}),
    ("image-speller", {"flash": "face"}),
    ("colour-shape-pairs", {"session": "spoken-colours"}),
]


def measure():
    from pyglet import gl

    from bci.display.canvas import Canvas
    from bci.display.frames import open_window

    window = open_window(0, windowed=True, size=(800, 600))
    print(f"{'p95 in ms':64}{'drawing':>8}{'with flip':>11}")
    for name, settings in CASES:
        paradigm = load_paradigm(name, settings)
        canvas, times = Canvas(window, paradigm.scene()), []
        steps = itertools.cycle(itertools.chain(*paradigm.schedule(np.random.default_rng(0))))
        for step in itertools.islice(steps, 400):
            canvas.prepare(step)
            start = time.perf_counter()
            canvas.draw(step)
            gl.glFinish()
            drawn = time.perf_counter()
            window.flip()
            times.append((drawn - start, time.perf_counter() - start))
        drawing, whole = 1000 * np.percentile(times, 95, axis=0)
        print(f"{f'{name} {settings or str()}':64}{drawing:8.1f}{whole:11.1f}")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, virtual_screen(folder) as screen:
        os.environ["DISPLAY"] = screen.name
        measure()
