import numpy as np
import pytest

from bci import InputError, load_profile
from bci.acquisition.boards import describe
from bci.acquisition.markers import TriggerEdges, decode, encode
from bci.acquisition.profiles import profile_names, save_profile
from bci.acquisition.wiring import wire
from bci.recording.events import Event

RIGS = [name for name in profile_names() if name not in ("brainflow", "lsl", "synthetic")]


@pytest.mark.parametrize("name", RIGS)
def test_the_simulated_participant_wears_every_montage(bci, name):
    profile = load_profile(name)
    assert profile.description and not profile.tried_on_hardware
    wearing = ["--profile", name, "--set", "source=simulated", "--speed", "max"]
    found = bci("check", *wearing, "--json").json
    assert [channel["name"] for channel in found["channels"]] == list(
        profile.inputs or profile.channels
    )
    assert found["sfreq"] == profile.sfreq and found["ok"]


@pytest.mark.parametrize("name", ["cyton", "cyton-daisy", "unicorn", "muse"])
def test_headset_profiles_fit_what_brainflow_says_of_their_boards(name):
    profile = load_profile(name)
    board = describe(profile.connection["board"])
    labels = board["eeg_names"].split(",")
    assert board["sampling_rate"] == profile.sfreq
    wiring = wire(profile, labels, [True] * len(labels), name)
    assert wiring.channels == (profile.inputs or profile.channels)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sfrq = 250", "no key 'sfrq'. Did you mean 'sfreq'"),
        ("mains = 55", "'mains' can't be 55"),
        ('channels = ["T3", "T7"]', "a name of its own"),
        ("format_version = 2", "newer"),
    ],
)
def test_errors_name_the_file_the_key_and_the_remedy(tmp_path, line, words):
    (path := tmp_path / "mine.toml").write_text(f'source = "lsl"\n{line}\n')
    with pytest.raises(InputError, match=rf"mine\.toml.*{words}"):
        load_profile(path)


def test_a_saved_profile_hides_the_shipped_one():
    changed = load_profile("cyton", {"delay": 0.031, "connection.serial_port": "COM3"})
    save_profile(changed)
    assert load_profile("cyton") == changed


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["--profile", "cytn"], "Did you mean 'cyton'"),
        (["--profile", "cyton"], "connection.serial_port"),
        (["--profile", "brainflow", "--set", "connection.board=ganglon"], "'ganglion'"),
        (["--profile", "synthetic", "--set", "sfreq=500"], "--set sfreq=250"),
        (["--profile", "synthetic", "--speed", "max"], "needs a simulated source"),
    ],
)
def test_a_rig_that_cannot_be_opened_gets_a_remedy(bci, settings, words):
    assert words in bci("check", *settings, status=2).err


def test_markers_survive_their_text_form_and_foreign_ones_stay_as_they_are():
    event = Event(0.0, 0, "target", 3, ('"', "_"), "_", 0.1, {"flash": "face"})
    assert decode(encode(event)) == event
    assert [decode(text).trial_type for text in ("S 2", "7", '{"a": 1}')] == [
        "S 2",
        "7",
        '{"a": 1}',
    ]


def test_a_trigger_held_across_chunks_is_one_marker():
    edges = TriggerEdges()
    found = [edges(np.array(chunk)) for chunk in ([0, 2, 2], [2, np.nan, 2, 0, 1])]
    assert [[(at, e.trial_type) for at, e in chunk] for chunk in found] == [[(1, "2")], [(4, "1")]]
