import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from tests.recording.files import bci2000, damaged, marks, noise, opens_or_explains, speller_states

KEYS = "A A 1 B B 1 %22 %22 1 Sp %20 1 Del <BS> 1 %C3%A9 %C3%A9 1"
MATRIX = [
    f"matrix TargetDefinitions= 6 {{ Display Enter Display%20Size }} {KEYS}",
    "intlist NumMatrixColumns= 1 3",
    "intlist NumMatrixRows= 1 2",
]


def sequence(*targets, codes=5):
    return [(code, code in targets) for code in range(1, codes + 1)]


def speller(path, selections, parameters=MATRIX, **more):
    states = {**speller_states(selections), **more}
    return bci2000(path, noise(len(states["StimulusCode"][1])), states, parameters)


@pytest.mark.parametrize("kind", [None, "int16", "int32", "float32"])
def test_every_version_and_sample_type_gives_microvolts(tmp_path, kind):
    counts = (noise() * 10).round()
    parameters = [
        "list ChannelNames= 3 Cz EEG%20Pz EOG",
        "floatlist SourceChGain= 3 0.1 0.0002mV 1muV 0.003 % %",
        "floatlist SourceChOffset= { a b c } 5 -5 0",
    ]
    recording = read_recording(bci2000(tmp_path / "a.dat", counts, {}, parameters, kind))
    assert (recording.sfreq, recording.channels) == (256, ("Cz", "EEG Pz"))
    np.testing.assert_allclose(recording.data, (counts[:2] - [[5], [-5]]) * [[0.1], [0.2]], 1e-6)


def test_matrix_of_any_size_gives_its_symbols(tmp_path):
    events = read_recording(speller(tmp_path / "a.dat", [sequence(1, 5), sequence(2, 3)])).events
    lit = [" ".join(event.symbols) for event in events[:5]]
    assert lit == ['A B "', "_ <back> é", "A _", "B <back>", '" é']
    assert [(e.selection, e.attended) for e in events[::5]] == [(0, '"'), (1, "_")]
    assert [event.trial_type for event in events[:2]] == ["target", "nontarget"]


def test_free_spelling_has_symbols_but_no_classes(tmp_path):
    events = read_recording(speller(tmp_path / "a.dat", [sequence()])).events
    assert {(e.trial_type, e.attended, bool(e.symbols)) for e in events} == {(None, None, True)}


def test_first_speller_counts_columns_first(tmp_path):
    path = speller(tmp_path / "a.dat", [sequence(3, 7, codes=12)], [], Flashing=(1, 0))
    assert read_recording(path).events[0].attended == "C"


def test_nested_menus_are_followed(tmp_path):
    menus = "{ matrix 4 2 A A B B C C Go <GOTO2> } { matrix 4 2 W W X X Y Y Z Z }"
    parameters = [f"matrix TargetDefinitions= 2 1 {menus}", "intlist NumMatrixColumns= 2 2 2"]
    selections = [sequence(2, 4, codes=4), sequence(1, 4, codes=4)]
    chosen = np.zeros(224)
    chosen[80:90] = 4
    path = speller(tmp_path / "a.dat", selections, parameters, SelectedTarget=(16, chosen))
    assert [event.attended for event in read_recording(path).events[::4]] == ["<GOTO2>", "X"]


def test_codes_that_are_not_rows_and_columns_get_no_symbols(tmp_path):
    with pytest.warns(BciWarning, match="symbols are not known"):
        events = read_recording(speller(tmp_path / "a.dat", [sequence(1, codes=9)])).events
    assert (events[0].trial_type, events[0].symbols) == ("target", ())


@given(
    width=st.integers(2, 32),
    before=st.integers(1, 9),
    state=st.sampled_from(["Target", "Stimulus"]),
)
def test_other_tasks_give_their_codes_at_any_bit_position(tmp_path, width, before, state):
    values = np.zeros(600, np.int64)
    values[100:200] = 2**width - 1
    values[200:250] = 1
    states = {"Pad": (before, 2**before - 1), f"{state}Code": (width, values), "End": (8, 255)}
    recording = read_recording(bci2000(tmp_path / "a.dat", noise(), states))
    assert marks(recording) == [(100, str(2**width - 1)), (200, "1")]


def test_any_state_can_be_the_marker(tmp_path):
    path = bci2000(tmp_path / "a.dat", noise(), {"KeyDown": (8, (np.arange(600) == 7) * 32)})
    assert marks(read_recording(path, marker_column="KeyDown")) == [(7, "32")]


def test_cut_file_gives_its_whole_samples(tmp_path):
    path = bci2000(tmp_path / "a.dat", noise(), {})
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.warns(BciWarning, match="599 whole samples"):
        np.testing.assert_array_equal(read_recording(path).data, noise()[:, :599].astype(int))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"SourceCh= 3", b"SourceCh= 1000000000", "limit is 1,024"),
        (b"HeaderLen= ", b"HeaderLen= 99999999999 ", "bytes of header"),
        (b"V= 1.1", b"V= 3.0", "newer"),
        (b"int32", b"int64", "unknown type"),
    ],
)
def test_header_that_cannot_be_read_says_why(tmp_path, old, new, cause):
    path = bci2000(tmp_path / "a.dat", noise(), {}, kind="int32")
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_recording(path)


def test_damage_gives_a_recording_or_a_clear_error(tmp_path):
    gains = "floatlist SourceChGain= 3 1 1 1"
    path = speller(tmp_path / "broken.dat", [sequence(1, 5)], [*MATRIX, gains])

    @settings(max_examples=150)
    @given(damaged(path.read_bytes(), within=650))
    def check(content):
        path.write_bytes(content)
        opens_or_explains(path)

    check()
