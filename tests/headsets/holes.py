"""A recording as it would be after a lossy link."""

from dataclasses import replace

import numpy as np

from tests.headsets.radio import Schedule


def with_holes(recording, share, packet=1, seed=0):
    schedule = Schedule(recording.n_samples / recording.sfreq, loss=share, seed=seed)
    kept = (schedule.packets(recording.sfreq, packet).first[:, None] + np.arange(packet)).ravel()
    data = np.full_like(recording.data, np.nan)
    data[:, kept] = recording.data[:, kept]
    return replace(recording, read=lambda start, stop: data[:, start:stop])
