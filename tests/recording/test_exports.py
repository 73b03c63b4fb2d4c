"""Exports of analysis programs: other orders of samples, segments and epochs."""

import struct

import numpy as np
import pytest
from eeglabio.epochs import export_set as export_epochs
from eeglabio.raw import export_set as export_raw
from scipy.io import savemat

import bci as api
from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from tests.recording.files import cnt, marks, noise

DATA = noise(1000)
SITES = ("Cz", "M1", "M2")


def analyzer(folder, markers=(), orientation="MULTIPLEXED", text=False, more=""):
    rows = DATA.T if orientation == "MULTIPLEXED" else DATA
    by_channel = orientation != "MULTIPLEXED"
    if text:
        heads = SITES if by_channel else [""] * len(rows)
        lines = [f"{h} {' '.join(map(str, row))}" for h, row in zip(heads, rows, strict=True)]
        if not by_channel:
            lines = [" ".join(SITES), *lines]
        (folder / "a.dat").write_text("\n".join(lines).replace(".", ","))
    else:
        (folder / "a.dat").write_bytes(rows.astype("<f4").tobytes())
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 2.0\n[Common Infos]\nDataFile=a.dat\n"
        f"MarkerFile=a.vmrk\nDataFormat={'ASCII' if text else 'BINARY'}\n"
        f"DataOrientation={orientation}\nNumberOfChannels=3\nDataPoints=1000\n"
        f"SamplingInterval=10000\n{more}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        f"[ASCII Infos]\nDecimalSymbol=,\nSkipLines={int(not by_channel)}\n"
        f"SkipColumns={int(by_channel)}\n[Channel Infos]\n"
        + "".join(f"Ch{n}={site},,\n" for n, site in enumerate(SITES, 1))
        + "[Coordinates]\nCh1=1,0,0\nCh2=0,0,0\nCh3=0,0,0\n"
    )
    listed = (f"Mk{n}={kind},{at + 1},1,0\n" for n, (kind, at) in enumerate(markers, 1))
    (folder / "a.vmrk").write_text("[Marker Infos]\n" + "".join(listed))
    return folder / "a.vhdr"


@pytest.mark.parametrize("text", [False, True])
@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
def test_every_order_and_form_of_brainvision_gives_the_same(tmp_path, orientation, text):
    recording = read_recording(analyzer(tmp_path, [("Stimulus,S  1", 40)], orientation, text))
    assert (recording.channels, marks(recording)) == (SITES, [(40, "S  1")])
    np.testing.assert_allclose(recording.read(3, 2000), DATA[:, 3:], atol=1e-4)


def test_segments_are_named_at_time_0_and_no_epoch_crosses_a_cut(tmp_path):
    markers = []
    for start in range(0, 1000, 100):
        markers += [("New Segment,", start), ("Time 0,", start + 20), ("Stimulus,S  9", start + 70)]
        markers += [(f"Stimulus,S  {1 + (start == 300)}", start + 20)]
    path = analyzer(tmp_path, markers, more="SegmentationType=MARKERBASED\nSegmentDataPoints=100")
    events = (recording := read_recording(path)).events
    assert [event.trial_type[-1] for event in events] == list("1112111111")
    at = events[3].sample
    np.testing.assert_allclose(recording.read(at - 20, at + 80), DATA[:, 300:400], atol=1e-4)
    assert len(api.load_epochs(path).y) == 10
    assert api.load_epochs(path, window=(0, 1.2)).rejected.total() == 10


def test_an_interruption_costs_only_the_epochs_that_span_it(tmp_path):
    markers = [("New Segment,", 500), *(("Stimulus,target", at) for at in (300, 460, 600))]
    with pytest.warns(BciWarning, match="interrupted, first at 5.0 s"):
        assert list(api.load_epochs(analyzer(tmp_path, markers)).onsets) == [3, 6]


def test_a_variant_is_not_called_cut_short_and_a_cut_file_is(tmp_path):
    with pytest.raises(InputError, match=r"FREQUENCYDOMAIN.*not supported"):
        read_recording(analyzer(tmp_path, more="DataType=FREQUENCYDOMAIN"))
    path = analyzer(tmp_path, orientation="VECTORIZED")
    path.with_suffix(".dat").write_bytes(path.with_suffix(".dat").read_bytes()[:6000])
    with pytest.raises(InputError, match="not a whole BrainVision file"):
        read_recording(path)


@pytest.mark.parametrize(("padded", "samples"), [(True, 1000), (False, 1600)])
def test_a_cnt_files_stated_length_counts_if_other_bytes_follow(tmp_path, padded, samples):
    counts = (40 * noise(1600)).astype(int)
    if padded:
        counts[:, 1000:] = np.random.default_rng(0).integers(-(2**31), 2**31, (3, 600))
    stored = bytearray((path := cnt(tmp_path / "a.cnt", counts, "<i4", [(90, 2)])).read_bytes())
    struct.pack_into("<i", stored, 864, 1000)
    path.write_bytes(stored)
    recording = read_recording(path)
    np.testing.assert_allclose(recording.data, counts[:, :samples] / 2, rtol=1e-4)
    assert marks(recording) == [(90, "2")]


def epoched_set(path):
    """Ten epochs from −0.2 s. Each also holds the stimuli before and after its own."""
    events = [
        (kind, 100 * n + at + 1.0, n + 1.0)
        for n in range(10)
        for kind, at in (("rt", 5), ("rare" if n == 3 else "usual", 20), ("usual", 60))
    ]
    records = np.rec.fromrecords(events, names="type,latency,epoch")
    sites = np.rec.fromrecords([(site,) for site in SITES], names="labels")
    epochs = np.rec.fromrecords([(1.0, "usual")] * 10, names="event,eventtype")
    data = DATA.reshape(3, 10, 100).transpose(0, 2, 1)
    eeg = {"nbchan": 3.0, "pnts": 100.0, "trials": 10.0, "srate": 100.0, "xmin": -0.2, "xmax": 0.79}
    savemat(
        path, {"EEG": eeg | {"data": data, "event": records, "epoch": epochs, "chanlocs": sites}}
    )
    return path


def test_an_eeglab_epoch_is_named_by_its_event_at_time_0(tmp_path):
    recording = read_recording(epoched_set(tmp_path / "a.set"))
    assert [event.trial_type for event in recording.events] == ["usual"] * 3 + ["rare"] + [
        "usual"
    ] * 6
    at = recording.events[3].sample
    np.testing.assert_allclose(recording.read(at, at + 80), DATA[:, 320:400], atol=1e-3)


def test_a_damaged_eeglab_file_is_refused_and_does_not_end_the_process(tmp_path):
    stored = (path := epoched_set(tmp_path / "a.set")).read_bytes()
    # The type of the samples, which SciPy looks up in a table without a check.
    tag = struct.pack("<II", 9, DATA.size * 8)
    path.write_bytes(stored.replace(tag, struct.pack("<II", 8, DATA.size * 8)))
    with pytest.raises(InputError, match="damaged"):
        read_recording(path)
    path.write_bytes(stored[:2000])
    with pytest.raises(InputError, match="not a whole EEGLAB file"):
        read_recording(path)


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_an_eeglab_set_with_boundaries_opens_in_either_matlab_format(tmp_path, version):
    notes = [["boundary", "target", "target", "boundary"], np.array([0, 3, 4.6, 5]), np.zeros(4)]
    export_raw(
        str(path := tmp_path / "a.set"), DATA * 1e-6, 100, SITES, np.eye(3), notes, fmt=version
    )
    with pytest.warns(BciWarning, match="interrupted, first at 5.0 s"):
        assert list(api.load_epochs(path).onsets) == [3]


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_eeglab_epochs_open_in_either_matlab_format(tmp_path, version):
    epochs = DATA.reshape(3, 10, 100).transpose(1, 0, 2) * 1e-6
    events = np.array([[100 * n + 20, 0, 1 + (n == 3)] for n in range(10)])
    path = tmp_path / "a.set"
    codes = {"usual": 1, "rare": 2}
    export_epochs(str(path), epochs, 100, events, -0.2, 0.79, SITES, codes, np.eye(3), fmt=version)
    recording = read_recording(path)
    assert [event.trial_type == "rare" for event in recording.events] == [n == 3 for n in range(10)]
