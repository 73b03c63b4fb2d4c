"""From an epoch's last sample being pushed: our score, MNE-LSL's bare epoch, and LSL alone.

The three take turns on one stream, each in a process of its own.
"""

import argparse
import multiprocessing
import time

import common  # noqa: F401
import numpy as np
import rig


def transport(channels, sfreq, count):
    import pylsl

    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", rig.NAME, timeout=20)[0])
    times = []
    due = []
    seen = 0
    while len(times) < count:
        values, _ = inlet.pull_chunk(1.0, 2048, min_samples=1, as_numpy=True)
        now = pylsl.local_clock()
        due += list(seen + np.flatnonzero(values[:, -1]) + round(rig.TMAX * sfreq))
        seen += len(values)
        while due and due[0] < seen:
            due.pop(0)
            times.append(now)
    return times


def mne_lsl(channels, sfreq, count):
    from mne_lsl import set_log_level
    from mne_lsl.lsl import local_clock
    from mne_lsl.stream import EpochsStream, StreamLSL

    times = []

    class Stamped(EpochsStream):
        # Stamping in its own thread spares it the delay of being polled.
        def _submit_acquisition_job(self):
            if self._n_new_epochs > len(times):
                times.extend([local_clock()] * (self._n_new_epochs - len(times)))
            super()._submit_acquisition_job()

    set_log_level("ERROR")
    stream = StreamLSL(2, name=rig.NAME).connect(acquisition_delay=0.001, timeout=20)
    epochs = Stamped(stream, 10, 1, "STI", tmin=0, tmax=rig.TMAX, baseline=None).connect(0.001)
    while len(times) < count + rig.WARM_UP:
        time.sleep(0.5)
    epochs.disconnect()
    stream.disconnect()
    return times[rig.WARM_UP :]


def ours(channels, sfreq, count):
    return rig.score_times(rig.model(channels, sfreq), count)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epochs", type=int, default=150, help="in each turn")
    parser.add_argument("--turns", type=int, default=3)
    given = parser.parse_args()
    context = multiprocessing.get_context("spawn")
    names = {transport: "LSL transport", mne_lsl: "MNE-LSL epoch", ours: "bci score"}
    for size in rig.SIZES:
        found = {receiver: [] for receiver in names}
        with rig.sending(*size) as latencies:
            for receiver in list(names) * given.turns:
                count = given.epochs // 3 if receiver is transport else given.epochs
                with context.Pool(1) as pool:
                    found[receiver] += list(latencies(pool.apply(receiver, (*size, count))))
        figures = {receiver: np.percentile(found[receiver], [50, 99]) for receiver in names}
        print(f"{size[0]} channels × {size[1]} Hz{'':8}median ms   p99 ms")
        for receiver, (median, p99) in figures.items():
            print(f"  {names[receiver]:24}{median:9.2f}{p99:9.2f}")
        print("  {:24}{:9.2f}{:9.2f}".format("bci ÷ MNE-LSL", *figures[ours] / figures[mne_lsl]))


if __name__ == "__main__":
    main()
