import contextlib
import re
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci import Recording, convert, read_recording
from bci.base.errors import BciWarning, InputError
from bci.base.locations import person_folder, subject_label

SIGNAL = Recording.from_array(np.zeros((1, 100)), 100, ["Cz"])


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("ana", "ana"),
        ("O’Neil", "ONeil"),
        ("sub-01", "01"),
        ("José O'Neil", "JoseONeil"),
        ("Ann-Marie_2 ", "AnnMarie2"),
        ("Ａｎａ", "Ana"),
        ("李明", "uaa227102842b"),
    ],
)
def test_a_name_keeps_its_label_from_release_to_release(name, label):
    assert subject_label(name) == label


def test_different_names_get_different_folders_even_where_case_is_ignored():
    names = ["李明", "李朋", "Ана", "ана", "Ana", "Ана 2", "Аня 2", "Søren", "Sören", "Sren"]
    names += ["Й", "И", "राम", "रमा", "J. R.", "JR", "مهر\u200cناز", "x" * 70, "x" * 71]
    assert len({person_folder(name).name.lower() for name in names}) == len(names)


def test_a_name_is_the_same_however_its_accents_were_typed():
    assert subject_label(unicodedata.normalize("NFD", " Йован ")) == subject_label("Йован")


@given(st.text())
def test_any_label_is_plain_and_is_its_own_label(name):
    with contextlib.suppress(InputError):
        label = subject_label(name)
        assert re.fullmatch("[A-Za-z0-9]{1,64}", label) and subject_label(label) == label


@pytest.mark.parametrize("name", ["../李", "李\\明", "..", " ", "李\n明", "\udcff", "李" * 201])
def test_paths_and_what_is_no_name_are_refused(name):
    with pytest.raises(InputError, match="can't be part of a file name"):
        subject_label(name)


@pytest.mark.parametrize("name", ["李明", "Ана", "José O'Neil"])
def test_a_recording_keeps_the_name_as_typed_until_it_is_given_another(name, tmp_path):
    first = convert(SIGNAL, tmp_path / "a", subject=name)
    assert read_recording(first).meta["subject_name"] == name
    assert read_recording(convert(first, tmp_path / "b")).meta["subject_name"] == name
    assert "subject_name" not in read_recording(convert(first, tmp_path / "c", subject="01")).meta


def test_two_names_with_one_label_are_pointed_out(tmp_path):
    convert(SIGNAL, tmp_path, subject="Ann Marie")
    with pytest.warns(BciWarning, match="both kept as sub-AnnMarie"):
        convert(SIGNAL, tmp_path, subject="Ann-Marie")


def test_a_run_takes_a_name_in_any_script(bci):
    flags = ["--profile", "simulated", "--speed", "max", "--trials", 2, "--json"]
    (path,) = bci("run", "oddball-digits", "--subject", "李明", *flags).json["recordings"]
    assert path.isascii() and read_recording(path).meta["subject_name"] == "李明"
