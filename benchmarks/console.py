"""The console's frame rate at 64 channels × 1 kHz, and what it does to the engine's latency."""

import argparse
import contextlib
import os
import tempfile
import time

#: The first frames are slow, and are not counted.
WARM_UP_FRAMES = 30


def main(link):
    """The console's process, counting the frames in which the traces are really painted."""
    import pyqtgraph as pg

    from bci.console import monitor
    from bci.console.views.traces import Traces

    paints = []
    paint = pg.PlotWidget.paintEvent

    def counted(widget, event):
        paint(widget, event)
        if isinstance(widget.parent(), Traces):
            paints.append(time.monotonic())

    pg.PlotWidget.paintEvent = counted
    monitor.main(link)
    with open(os.environ["FRAME_RATE_FILE"], "a") as file:  # noqa: PTH123
        steady = paints[WARM_UP_FRAMES:]
        print((len(steady) - 1) / (steady[-1] - steady[0]), file=file)


def measure():
    import common  # noqa: F401
    import numpy as np
    import rig

    from bci.base.link import Child
    from bci.session.remote import Remote
    from tests.screens import virtual_screen

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epochs", type=int, default=150, help="in each turn")
    parser.add_argument("--turns", type=int, default=3)
    given = parser.parse_args()
    size = rig.SIZES[1]
    model = rig.model(*size)
    closed = []
    opened = []
    with (
        tempfile.TemporaryDirectory() as folder,
        virtual_screen(folder) as screen,
        rig.sending(*size) as latencies,
    ):
        os.environ.update(DISPLAY=screen.name, FRAME_RATE_FILE=f"{folder}/rates")
        for _ in range(given.turns):
            closed += list(latencies(rig.score_times(model, given.epochs)))
            with contextlib.closing(Child("benchmarks.console")) as child:
                child.send(0)
                while not screen.has_window("bci console"):
                    time.sleep(0.2)
                opened += list(latencies(rig.score_times(model, given.epochs, Remote(child))))
        rates = np.loadtxt(f"{folder}/rates")
    before, after = (np.percentile(each, [50, 99]) for each in (closed, opened))
    print(f"frames a second: {np.mean(rates):.1f}\n{'latency':16}median ms   p99 ms")
    for name, row in (
        ("console closed", before),
        ("console open", after),
        ("ratio", after / before),
    ):
        print(f"{name:16}{row[0]:9.2f}{row[1]:9.2f}")


if __name__ == "__main__":
    measure()
