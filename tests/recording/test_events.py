import pytest

from bci.base.errors import BciWarning, InputError
from bci.recording.channels import canonical, is_eeg
from bci.recording.event_table import read_events
from bci.recording.events import Event, mark_repeats, relabel, require_labels

EXPECTED = [(250, "target", ("A", ",")), (1125, "nontarget", ("NA", "="))]


@pytest.fixture
def read(tmp_path):
    def read(text, encode="utf-8", **more):
        (tmp_path / "e.tsv").write_bytes(text.encode(encode))
        return read_events(tmp_path / "e.tsv", 250, **more)

    return read


@pytest.mark.parametrize("encode", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "onset\ttrial_type\tsymbols\n1\ttarget\tA ,\n4.5\tnontarget\tNA =\n",
        'onset,trial_type,symbols\r\n1,target,"A ,"\r\n4.5,nontarget,NA =',
        "Onsets;;\n;;\nOnset (s); Trial Type ;SYMBOLS\n1,0;Target;A ,\n\n4,5;NonTarget;NA =",
        "onset;class;symbols\nms;-;-\n1000;target;A ,\n4500;nontarget;NA =\n",
        "sep=;\nsymbols;onset_ms;label\nA ,;1000;target\nNA =;4500;non-target\n",
        "sample\tclass\tsymbols\t\n250.0\ttarget\tA ,\t\n1,125\tnontarget\tNA =\t\n",
        'onset,note,trialType,symbols\n1,"two\nlines",target,"A ,"\n4.5,,nontarget,NA =\n',
    ],
)
def test_table_reads_the_same_however_it_was_saved(read, text, encode):
    assert [(e.sample, e.trial_type, e.symbols) for e in read(text, encode)] == EXPECTED


def test_bare_quotation_marks_and_comment_signs_are_symbols(read):
    events = read('symbols\tonset\tattended\n" A\t1\t"\n# %\t2\t"\n# a remark\nB "\t3\tNA\n')
    found = [(" ".join(event.symbols), event.attended) for event in events]
    assert found == [('" A', '"'), ("# %", '"'), ('B "', "NA")]


def test_rows_keep_their_order_and_repeats_are_flagged(read):
    events = mark_repeats(read("onset\tvalue\n2\t1\n1\t2\n2\t1\n2\t3\n"))
    assert [event.sample for event in events] == [500, 250, 500, 500]
    assert ["repeated" in event.extra for event in events] == [False, False, True, False]


def test_onset_and_sample_that_disagree_are_named(read):
    with pytest.warns(BciWarning, match="'onset' is used"):
        assert read("onset\tsample\n2\t1000\n")[0].sample == 500
    with pytest.warns(BciWarning, match="'sample' is used"):
        assert read("onset\tsample\n2000\t500\n", n_samples=1000)[0].onset == 2


@pytest.mark.parametrize("end", ["3", "3\tnontar"])
def test_cut_last_row_is_left_out_with_a_warning(read, end):
    with pytest.warns(BciWarning, match="cut short in line 4"):
        assert len(read(f"onset\ttrial_type\n1\ttarget\n2\tnontarget\n{end}")) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("when\twhat\n1\ta\n", "no column 'onset'"),
        ("onset\tx\n1\ta\nsoon\tb\n", "line 3: 'soon'"),
        ("onset\tx\nn/a\ta\n", "line 2 has no usable onset"),
        ("onset\tx\n1e999\ta\n", "line 2 has no usable onset"),
        ("onset\tselection\n1\t0.5\n", "line 2: the selection"),
        ("onset\tOnset\n1\t2\n", "onset twice"),
        ("onset,x\n1,5,a\n", "line 2 has 3 cells"),
        ("onset\tx\n1,250\ta\n", "line 2: '1,250'.*--decimal"),
    ],
)
def test_table_that_cannot_be_read_names_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_labels_match_markers_whatever_their_spacing_but_tell_case_apart_if_needed():
    events = [Event(0, 0, marker) for marker in ("S  1", "2", "a", "A", "other")]
    named = relabel(events, {"s1": "Target", "2.0": "nontarget", "a": "left"})
    assert [event.trial_type for event in named] == ["target", "nontarget", "left", None, None]


def test_labels_apply_to_any_column():
    events = [Event(0, 0, "x", extra={"stim_code": "5"})]
    assert require_labels(events, {"5": "face"}, "f", "StimCode")[0].label("StimCode") == "face"


@pytest.mark.parametrize("names", [("C3", "c3..", "EEG C3-REF", " C3 "), ("T7", "T3", "EEG T3-LE")])
def test_spellings_of_one_electrode_are_equal(names):
    assert len(set(map(canonical, names))) == 1


def test_auxiliary_counter_and_time_columns_are_not_eeg():
    assert not any(map(is_eeg, ["Right AUX", "Counter", "timestamps", "AccZ", "HEOG", "Status"]))
    assert all(map(is_eeg, ["TP10", "C3-A2", "EXG Channel 0", "Nose", "17"]))
