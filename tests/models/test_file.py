import io
import json
import pickle
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

from bci.base.errors import InputError
from bci.models.file import inspect_model, load_model
from bci.models.training import train
from tests.recording.files import damaged
from tests.synthetic import speller_recording

RECORDING = speller_recording("ABC", rounds=2)


@pytest.fixture(scope="module")
def model():
    return train(RECORDING)


@pytest.fixture
def path(model, tmp_path):
    model.save(tmp_path / "ana.bci")
    return tmp_path / "ana.bci"


def epochs(model):
    return np.random.default_rng(0).normal(0, 5, (3, 4, len(model.features.times)))


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, changes):
    content = {**members(path), **changes}
    with zipfile.ZipFile(path, "w") as archive:
        for name, stored in content.items():
            archive.writestr(name, stored)


def edit(path, **values):
    header = json.loads(members(path)["model.json"])
    rewrite(path, {"model.json": json.dumps({**header, **values})})


def test_model_scores_the_same_after_a_round_trip(model, path):
    back = load_model(path)
    assert (back.channels, back.features, back.auc) == (model.channels, model.features, model.auc)
    np.testing.assert_array_equal(back.score(epochs(model)), model.score(epochs(model)))


def test_model_never_replaces_another_kind_of_file(model, tmp_path):
    (tmp_path / "run.eeg").write_bytes(b"samples")
    with pytest.raises(InputError, match="not a model file"):
        model.save(tmp_path / "run.eeg")
    assert (tmp_path / "run.eeg").read_bytes() == b"samples"


def test_own_estimator_is_described_freely_but_opens_only_when_trusted(bci, tmp_path):
    model = train(RECORDING, LogisticRegression())
    model.save(tmp_path / "own.bci")
    assert bci("info", "own.bci", "--json").json["needs_trust"] is True
    with pytest.raises(InputError, match="--trust"):
        load_model(tmp_path / "own.bci")
    back = load_model(tmp_path / "own.bci", trust=True)
    np.testing.assert_array_equal(back.score(epochs(model)), model.score(epochs(model)))


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_pickle_is_never_opened(path, tmp_path):
    trace, array = tmp_path / "ran", io.BytesIO()
    np.save(array, np.array([Touch(trace)], object), allow_pickle=True)
    rewrite(path, {"0.npy": array.getvalue()})
    (tmp_path / "b.bci").write_bytes(pickle.dumps(Touch(trace)))
    for file in (path, tmp_path / "b.bci"):
        with pytest.raises(InputError, match=r"no model file|not a whole model"):
            load_model(file, trust=True)
    assert not trace.exists()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"classifier": "pathlib:Path"}, "this release lacks"),
        ({"format_version": 4}, "newer"),
        ({"channels": ["Cz"] * 2000}, "limit is 1,024"),
        ({"channels": ["Cz"]}, "is damaged"),
        ({"sfreq": 1e9}, "limit is 100,000"),
        ({"norms": {"rows": [0]}}, "is damaged"),
        ({"rejected": json.loads("[" * 40 + "]" * 40)}, "nesting"),
    ],
)
def test_header_that_cannot_be_true_is_refused(path, values, cause):
    edit(path, **values)
    with pytest.raises(InputError, match=rf"ana\.bci.*{cause}"):
        load_model(path)


def test_claims_of_gigabytes_cost_no_memory(path, tmp_path):
    with zipfile.ZipFile(tmp_path / "big.bci", "w") as archive:
        archive.writestr("model.json", members(path)["model.json"])
        archive.writestr("0.npy", b"")
        archive.getinfo("0.npy").file_size = 3 * 2**30
    array = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**9,)}
    np.lib.format.write_array_header_1_0(array, header)
    rewrite(path, {"0.npy": array.getvalue()})
    tracemalloc.start()
    for file, cause in ((tmp_path / "big.bci", "when unpacked"), (path, "larger than its file")):
        with pytest.raises(InputError, match=cause):
            load_model(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**23


def test_damage_gives_the_same_model_or_a_clear_error(model, path):
    @settings(max_examples=100)
    @given(damaged(path.read_bytes()))
    def check(content):
        path.write_bytes(content)
        try:
            scores = load_model(path).score(epochs(model))
        except InputError as error:
            assert "ana.bci" in str(error)
        else:
            np.testing.assert_array_equal(scores, model.score(epochs(model)))

    check()


def test_any_value_in_the_header_gives_a_description_or_a_clear_error(path):
    original = path.read_bytes()
    keys = st.sampled_from(sorted(json.loads(members(path)["model.json"])))

    @settings(max_examples=100)
    @given(keys, st.sampled_from([None, "x", -1, 1e300, [], {}, [1], True, {"$array": "0.npy"}]))
    def check(key, value):
        path.write_bytes(original)
        edit(path, **{key: value})
        try:
            assert "AUC" in inspect_model(path).verdict
        except InputError as error:
            assert "ana.bci" in str(error)

    check()
