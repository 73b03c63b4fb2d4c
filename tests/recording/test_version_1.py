"""Files that release 1.0 wrote from simulated data. They are never made again."""

from pathlib import Path

import numpy as np

from bci.acquisition.profiles import load_profile
from bci.recording.events import Event
from bci.recording.reading import read_recording

FIXTURES = Path(__file__).parents[1] / "fixtures" / "v1"


def test_recording_of_version_1_opens():
    recording = read_recording(FIXTURES / "recording")
    assert (recording.sfreq, recording.channels) == (128, ("Fz", "Cz", "Pz", "Oz"))
    assert recording.meta == {"profile": {"name": "simulated", "mains": 50}, "format_version": 1}
    assert (recording.n_samples, len(recording.events)) == (781, 13)
    assert recording.events[-1] == Event(
        4.5, 576, None, 1, ('"', ",", "NA", "=", "É"), None, 0.1, {"context": "H"}
    )
    assert {event.attended for event in recording.events[:12]} == {"H"}
    assert list(np.flatnonzero(np.isnan(recording.data).all(axis=0))) == list(range(20, 30))
    np.testing.assert_allclose(recording.data[:, 100], [-5.816, -1.508, 2.691, -11.169], atol=1e-3)


def test_profile_of_version_1_opens():
    profile = load_profile(FIXTURES / "profile.toml")
    assert (profile.source, profile.channels, profile.sfreq) == ("simulated", ("Cz", "Pz"), 250)
    assert (profile.mains, profile.delay, profile.participant.auc) == (50, 0.02, 0.85)
