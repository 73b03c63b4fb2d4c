"""A held-out run of real EEG is spelled through each emulated rig as it is from the file."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.signal import resample_poly

import bci as api
from bci.recording.conventions import as_json
from bci.recording.recording import Recording
from tests.headsets.cyton import Cyton
from tests.headsets.live import FLASHES, emulate
from tests.headsets.outlets import CAP, MUSE, Outlet
from tests.headsets.programs import PROGRAMS
from tests.headsets.radio import Schedule

WORD = "WAT"
REPETITIONS = 5
#: How long the board is off.
OFF_SECONDS = 1.0
#: That second, and the 10 s that the board is allowed to come back in.
PAUSE_SECONDS = 11.0


@dataclass(frozen=True)
class Rig:
    """`delay` bounds the constant delay, which a calibration on the same rig would share."""

    profile: str
    schedule: Schedule
    restarts: bool = False
    delay: float = 0.08

    @property
    def sfreq(self):
        return PROGRAMS[{"cyton-daisy": "daisy"}.get(self.profile, self.profile)].sfreq


RIGS = {
    "cyton, off and on": Rig("cyton", Schedule(drift=0.002, loss=0.02), restarts=True),
    "cyton-daisy": Rig("cyton-daisy", Schedule(drift=-0.002, loss=0.01, stalls=((6, 0.5),))),
    "openbci-gui": Rig("openbci-gui", Schedule(drift=0.001), delay=0.6),
    "muselsl": Rig("muselsl", Schedule(drift=-0.001, loss=0.005)),
    "bluemuse": Rig("bluemuse", Schedule(drift=0.001, stalls=((6, 0.5),))),
    "unicorn-lsl": Rig("unicorn-lsl", Schedule(drift=0.003, loss=0.01, stalls=((1, 0.8),))),
    "openvibe, restarted": Rig("openvibe", Schedule(drift=0.0001), restarts=True),
    "brainvision-rda": Rig("brainvision-rda", Schedule(drift=0.0001, slot=0.001)),
}


def as_worn(eeg, run, rig):
    """Return a run at the rig's rate, with its channels under the rig's names."""
    recording = api.read_recording(eeg / "speller" / f"sub-bnci08_task-speller_run-{run}_eeg.vhdr")
    data = recording.data
    names = api.load_profile(rig.profile).inputs[:8] or CAP
    if "muse" in rig.profile:
        data = data[[CAP.index(name) for name in ("PO7", "Cz", "Pz", "PO8")]]
        names = MUSE[:4]
    data = resample_poly(data, rig.sfreq, 256, axis=1, padtype="line")
    events = [replace(event, sample=round(event.onset * rig.sfreq)) for event in recording.events]
    return Recording.from_array(data, rig.sfreq, names, events)


def shortened(recording, pause):
    """Keep the first repetitions of the first letters, with `pause` s more before the last."""
    sfreq = recording.sfreq
    pieces = []
    events = []
    for letter in range(len(WORD)):
        flashes = [e for e in recording.events if e.selection == letter][: 12 * REPETITIONS]
        start = flashes[0].sample - round((0.3 if letter else 3.5) * sfreq)
        piece = recording.data[:, start : flashes[-1].sample + round(0.9 * sfreq)]
        if letter == len(WORD) - 1 and pause:
            start -= (extra := round(pause * sfreq))
            piece = np.pad(piece, ((0, 0), (extra, 0)), "reflect")
        offset = sum(earlier.shape[1] for earlier in pieces) - start
        pieces.append(piece - piece[:, :1] + pieces[-1][:, -1:] if pieces else piece)
        events += [moved(event, offset, sfreq) for event in flashes]
    data = np.pad(np.hstack(pieces), ((0, 0), (0, round(5 * sfreq))), "reflect")
    return Recording.from_array(data, sfreq, recording.channels, events)


def moved(event, samples, sfreq):
    return replace(event, sample=event.sample + samples, onset=(event.sample + samples) / sfreq)


def onset_errors(recorded, played):
    """Return by how many samples each onset is late, by finding its EEG in what was played."""
    errors = []
    reach = round(played.sfreq)
    rows = len(played.channels)
    for found, true in zip(recorded.events, played.events, strict=True):
        value = recorded.data[:rows, found.sample, None]
        around = played.data[:, true.sample - reach : true.sample + reach]
        distance = np.abs(around - value).max(axis=0)
        if distance.min() < 0.1:
            errors.append(distance.argmin() - reach)
    return np.array(errors)


def headset_for(rig, played):
    schedule = rig.schedule
    times = schedule.times([event.sample for event in played.events], rig.sfreq).tolist()
    if rig.restarts:
        # The second letter's last epochs are cut short.
        schedule = replace(schedule, restarts=((times[24 * REPETITIONS - 1] + 0.5, OFF_SECONDS),))
    flashes = tuple(zip(times, map(as_json, played.events), strict=True))
    if rig.profile == "cyton":
        return Cyton(schedule, played.data, flashes)
    if rig.profile == "cyton-daisy":
        return Cyton(schedule, np.vstack([played.data, -played.data]), flashes, daisy=(True,))
    return Outlet(schedule, played.data, flashes, rig.profile)


@pytest.mark.parametrize("name", RIGS)
def test_a_held_out_run_is_spelled_as_it_is_from_the_file(bci, eeg, name):
    rig = RIGS[name]
    if "cyton" in rig.profile and os.name != "posix":
        pytest.skip("needs a pseudo-terminal")
    model = api.train(as_worn(eeg, 1, rig), "toeplitz-lda")
    played = shortened(as_worn(eeg, 2, rig), PAUSE_SECONDS * rig.restarts)
    with emulate(headset_for(rig, played)) as running:
        port = ["--set", f"connection.serial_port={running.port}"] if running.port else []
        run = ["run", "external", "--profile", rig.profile, "--set", f"markers={FLASHES}", *port]
        (path,) = bci(*run, "--trials", len(played.events), "--headless", "--json").json[
            "recordings"
        ]
    recorded = api.read_recording(path)

    errors = onset_errors(recorded, played)
    delay = round(np.median(errors))
    assert len(errors) > 0.9 * len(played.events) and abs(delay) <= rig.delay * rig.sfreq
    assert np.quantile(np.abs(errors - delay), 0.95) <= 0.02 * rig.sfreq
    lost = np.isnan(recorded.data[0]).mean()
    assert lost > 0.03 if rig.restarts else lost <= 2.5 * rig.schedule.loss + 0.0025

    recorded = replace(recorded, events=[moved(e, -delay, rig.sfreq) for e in recorded.events])
    live, from_file = (
        api.replay(recording, model, repetitions=REPETITIONS, language="none")
        for recording in (recorded, played)
    )
    assert live.text == from_file.text == WORD
    assert np.corrcoef(live.scores, from_file.scores)[0, 1] > 0.8
