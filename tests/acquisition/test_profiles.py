import numpy as np
import pytest

from bci import InputError, load_profile
from bci.acquisition.boards.advice import explain_failure
from bci.acquisition.boards.driver import describe
from bci.acquisition.profiles import profile_names, save_profile
from bci.acquisition.streams.markers import TriggerEdges, decode
from bci.acquisition.wiring import wire
from bci.base.errors import BciWarning
from bci.recording.conventions import as_json
from bci.recording.events import Event

RIGS = [name for name in profile_names() if load_profile(name).inputs + load_profile(name).channels]
CYTON_LABELS = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]


@pytest.mark.parametrize("name", RIGS)
def test_the_simulated_participant_wears_every_montage(bci, name):
    profile = load_profile(name)
    assert profile.description and not profile.tried_on_hardware
    wearing = ["--profile", name, "--set", "source=simulated", "--speed", "max"]
    found = bci("check", *wearing, "--json").json
    assert [channel["name"] for channel in found["channels"]] == list(
        profile.inputs or profile.channels
    )
    assert found["sfreq"] == (profile.sfreq or 250) and found["ok"]


@pytest.mark.parametrize(
    "name", ["cyton", "cyton-daisy", "ganglion", "ganglion-native", "unicorn", "muse"]
)
def test_headset_profiles_fit_what_brainflow_says_of_their_boards(name):
    profile = load_profile(name)
    board = describe(profile.connection["board"])
    labels = board.get("eeg_names", "," * (len(board["eeg_channels"]) - 1)).split(",")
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
    assert decode(as_json(event)) == event
    assert [decode(text).trial_type for text in ("S 2", "7", '{"a": 1}')] == [
        "S 2",
        "7",
        '{"a": 1}',
    ]


def test_a_trigger_held_across_chunks_is_one_marker():
    edges = TriggerEdges()
    found = [edges(np.array(chunk)) for chunk in ([0, 2, 2], [2, np.nan, 2, 0, 1])]
    assert [[(at, e.trial_type) for at, e in chunk] for chunk in found] == [[(1, "2")], [(4, "1")]]


def test_the_rda_connectors_numbers_are_taken_off_its_markers():
    assert [decode(text).trial_type for text in ("mk25=S  2", "mk=2")] == ["S  2", "mk=2"]


def test_common_headsets_are_listed_first_by_product_name(bci):
    listed = bci("list", "profiles", "--json").json["profiles"]
    assert listed[0]["description"].startswith("OpenBCI Cyton")
    names = [row["name"] for row in listed]
    assert names.index("muse") < names.index("muselsl") < names.index("ba1008")


@pytest.mark.parametrize(("photodiode", "row"), [(8, 7), (3, 2), ("Pz", 3)])
def test_a_photodiode_takes_an_input_and_the_others_keep_their_names(photodiode, row):
    profile = load_profile("cyton", {"photodiode": photodiode})
    with pytest.warns(BciWarning, match=f"{profile.inputs[row]} carries the photodiode"):
        wiring = wire(profile, CYTON_LABELS, [True] * 8, "the board")
    others = [pin for pin in range(8) if pin != row]
    assert list(wiring.order) == [*others, row]
    assert wiring.channels == tuple(profile.inputs[pin] for pin in others)


def test_inputs_may_leave_the_triggers_pin_out():
    profile = load_profile("cyton", {"trigger": 1, "inputs": ["Cz", "Pz"]})
    wiring = wire(profile, CYTON_LABELS, [True] * 8, "the board")
    assert (list(wiring.order), wiring.channels) == ([1, 2, 0], ("Cz", "Pz"))


@pytest.mark.parametrize(
    ("board", "platform", "log", "advice"),
    [
        ("muse-2", "linux", "No BLE adapters found", "Turn on this computer's Bluetooth"),
        ("muse-s", "win32", "Failed to find Muse Device", "no phone"),
        ("ganglion-native", "darwin", "Failed to find Ganglion Device", "System Settings"),
        ("unicorn", "win32", "Unicorn not found", "pair it"),
        ("unicorn", "linux", "Failed to load library", "libbluetooth3"),
        ("unicorn", "darwin", "UnicornBoard doesnt support MacOS", "profile unicorn-lsl"),
        ("cyton-wifi", "linux", "error during request creation", "connection.ip_address"),
    ],
)
def test_advice_fits_the_kind_of_board(monkeypatch, board, platform, log, advice):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", platform)
        message = str(explain_failure(board, "", "BOARD_NOT_READY_ERROR:7 unable", [log]))
    assert log in message and advice in message and "serial_port" not in message


def test_advice_on_a_port_tells_of_the_group_and_of_the_ganglions_two_routes(monkeypatch, tmp_path):
    error = "UNABLE_TO_OPEN_PORT_ERROR:2 unable"
    assert "ganglion-native" in str(explain_failure("ganglion", "", error, []))
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "linux")
        patch.setattr("os.access", lambda *_: False)
        message = str(explain_failure("cyton", str(tmp_path), error, []))
    assert "dialout" in message
