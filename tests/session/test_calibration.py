"""A calibration shows its keys as spelling will."""

import re
from collections import Counter

import numpy as np
import pytest

import bci as api
from bci.base.locations import shipped
from bci.models.mismatch import mismatch
from bci.paradigms.keyboard import load_keyboard
from bci.session.runs.calibration import speller_paradigm
from bci.session.runs.calibration_trials import calibration_instructions, calibration_trials


def trials_of(keyboard, symbols=None, **settings):
    paradigm = speller_paradigm(settings, keyboard=keyboard, pattern="adaptive")
    return calibration_trials(paradigm, np.random.default_rng(0), symbols)


def own_keyboard(folder, rows, language="en"):
    (path := folder / "own.toml").write_text(f'language = "{language}"\nrows = {rows!r}\n')
    return path


def record(folder, text="A", **options):
    settings = {"repetitions": 1, **options.pop("settings", {})}
    options |= {"out": folder, "speed": "max", "seed": 1, "settings": settings}
    return api.read_recording(api.calibrate("simulated", text=text, **options).recordings[0])


@pytest.mark.parametrize("rows", [None, ["A B", "C D"], ["A B C"]])
def test_no_key_flashes_twice_within_450_ms(tmp_path, rows):
    keyboard = own_keyboard(tmp_path, rows) if rows else "full"
    for _, *flashes in trials_of(keyboard, interval=0.1, duration=0.05, trials=3):
        onsets = np.cumsum([0, *(step.duration + step.gap for step in flashes[:-1])])
        counts = Counter(key for step in flashes for key in step.lit)
        assert len(set(counts.values())) == 1
        for key in counts:
            assert np.diff(onsets[[key in step.lit for step in flashes]]).min() > 0.449


def test_targets_come_about_once_a_second_and_a_whole_calibration_is_under_8_minutes():
    trials = trials_of("full", interval=0.125, duration=0.067)
    steps = [step for trial in trials for step in trial]
    minutes = sum(step.duration + step.gap for step in steps) / 60
    targets = sum(bool(step.event and step.event.trial_type == "target") for step in steps)
    assert minutes < 8 and targets / minutes > 50


@pytest.mark.parametrize("keyboard", ["full", "spanish"])
def test_word_keys_show_words_and_a_cued_one_is_named_by_its_word(keyboard):
    first, second = (trial[0] for trial in trials_of(keyboard, ["<word2>", "A"]))
    assert len(set(first.faces.values())) == 6 and first.faces != second.faces
    assert all(word.isalpha() and word.isupper() for word in first.faces.values())
    assert (first.lines[1], second.lines[1]) == (first.faces["<word2>"], "A")


def test_word_keys_with_no_words_to_show_are_never_cued(tmp_path):
    keyboard = own_keyboard(tmp_path, ["<word1> <word2>", "A B"], "xx")
    assert {trial[0].lit for trial in trials_of(keyboard)} == {("A",), ("B",)}


def test_the_default_calibration_fits_the_default_spelling(simulated):
    model, spelling = api.load_model(simulated.model), speller_paradigm({}, keyboard="full")
    assert model.presentation.keys == spelling.keys.symbols
    assert model.presentation.interval == pytest.approx(spelling.interval, abs=0.01)
    assert mismatch(model, spelling.keys.rows, spelling.flash, spelling.interval) is None


def test_the_rows_and_columns_of_the_classic_matrix_can_be_asked_for(tmp_path):
    recording = record(tmp_path, keyboard="classic", settings={"pattern": "row-column"})
    flashes = {event.symbols for event in recording.events}
    assert len(flashes) == 12 and flashes > set(load_keyboard("classic").rows)


def test_a_text_for_the_keyboard_of_ones_own_speller_file_is_still_cued(tmp_path, home):
    (home / "stimuli").mkdir()
    text = shipped("stimuli/speller.toml").read_text().replace('"classic"', '"spanish"')
    (home / "stimuli" / "speller.toml").write_text(text)
    assert {event.attended for event in record(tmp_path, "ñ").events} == {"Ñ"}


@pytest.mark.parametrize("layout", ["matrix", "rsvp"])
def test_a_board_of_two_keys_is_calibrated_on_and_its_holes_are_not(tmp_path, layout):
    keyboard = own_keyboard(tmp_path, ["YES_ <blank1>", "<blank2> NO_"])
    options = {"keyboard": str(keyboard), "layout": layout, "settings": {"trials": 2}}
    events = record(tmp_path, None, **options).events
    assert {event.attended for event in events} == {"YES_", "NO_"}
    assert {event.symbols for event in events} == {("YES_",), ("NO_",)}


def test_a_serial_calibration_shows_one_symbol_at_a_time_and_takes_minutes():
    trials = trials_of("full", layout="rsvp")
    flashes = [step for _, *steps in trials for step in steps]
    assert all(len(step.lit) == 1 and "<word" not in step.lit[0] for step in flashes)
    assert np.median([step.duration + step.gap for step in flashes]) == pytest.approx(0.2)
    assert sum(step.event.trial_type == "target" for step in flashes) == 200
    assert sum(step.duration + step.gap for trial in trials for step in trial) < 6 * 60


def test_the_serial_pace_can_be_set():
    paradigm = speller_paradigm({"interval": 0.12}, layout="rsvp")
    assert (paradigm.interval, paradigm.duration, paradigm.scene().serial) == (0.12, 0.09, True)


def test_a_cued_key_of_another_page_turns_to_it():
    trials = trials_of("large", ["<a-i>", "B", "C", "_"])
    assert [trial[0].page for trial in trials] == [None, "a-i", None, ""]
    assert {key for step in trials[1] for key in step.lit} == {*"ABCDEFGHI", "<home>", "<call>"}


@pytest.mark.parametrize(
    ("keyboard", "layout", "words"),
    [
        ("full", "matrix", "yellow key.*about 6 minutes"),
        ("spanish", "matrix", "tecla amarilla.*unos 6 minutos"),
        ("spanish", "rsvp", "Mira al centro.*unos 5 minutos"),
    ],
)
def test_the_person_is_told_what_to_do_and_for_how_long(keyboard, layout, words):
    paradigm = speller_paradigm({}, keyboard=keyboard, layout=layout, pattern="adaptive")
    trials = calibration_trials(paradigm, np.random.default_rng(0))
    assert re.search(words, calibration_instructions(paradigm, trials, ends_itself=True))
