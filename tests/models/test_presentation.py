"""What a model remembers of its flashes, and the notice when spelling shows others."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci.models.file import load_model
from bci.models.mismatch import mismatch
from bci.models.presentation import Presentation
from bci.paradigms.keyboard import load_keyboard
from bci.recording.events import Event
from bci.recording.recording import Recording
from tests.fixtures.v1.models.add_missing import FOLDER, probe_scores

VERSION_2 = Path(__file__).parents[1] / "fixtures" / "v2" / "model.bci"
FULL, CLASSIC, SPANISH = (load_keyboard(name).rows for name in ("full", "classic", "spanish"))


def flashing(interval):
    onsets = [1 + 5 * (number // 8) + interval * (number % 8) for number in range(24)]
    events = [Event(at, round(at * 100), symbols=("ABC"[n % 3],)) for n, at in enumerate(onsets)]
    return Recording.from_array(np.zeros((1, 2000)), 100.0, ["Cz"], events)


def test_a_version_2_file_gives_its_stored_scores_and_presentation():
    model, expected = load_model(VERSION_2), json.loads(VERSION_2.with_suffix(".json").read_text())
    np.testing.assert_allclose(probe_scores(model), expected, rtol=1e-4, atol=1e-4)
    assert model.presentation.describe() == "56 keys, the flash 'letter', one every 125 ms"


def test_nothing_is_said_of_a_version_1_file():
    model = load_model(FOLDER / "blend.bci")
    assert model.presentation == Presentation() and mismatch(model, CLASSIC, "face", 1.0) is None


def test_small_differences_pass_in_silence():
    assert mismatch(load_model(VERSION_2), SPANISH, ["letter"], 0.117) is None


def test_the_notice_names_only_what_differs():
    model = load_model(VERSION_2)
    assert "56 keys, but this run has 36 keys. " in mismatch(model, CLASSIC, "letter", 0.125)
    notice = mismatch(model, FULL, ["photos/ana.png"], 0.175)
    assert all(part in notice for part in ("'letter'", "'ana'", "125 ms", "175 ms", "again"))
    assert "keys" not in notice


def test_a_bare_events_table_tells_the_keys_and_the_interval(tmp_path):
    shown = Presentation.of_recordings([flashing(0.25)])
    assert shown == Presentation(("A", "B", "C"), (), 0.25)
    replace(load_model(VERSION_2), presentation=shown).save(tmp_path / "ana.bci")
    assert load_model(tmp_path / "ana.bci").presentation == shown


def test_an_interval_on_which_recordings_disagree_is_unknown():
    assert Presentation.of_recordings([flashing(0.25), flashing(0.125)]).interval is None


@pytest.mark.parametrize("damage", [{"interval": -1}, {"keys": (1, 2)}])
def test_a_damaged_presentation_is_refused(damage):
    with pytest.raises(ValueError, match="damaged"):
        Presentation(**damage)
