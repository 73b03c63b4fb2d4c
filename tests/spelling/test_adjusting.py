"""Large keys, the pace, a top-up, and noticing a bad spell."""

import itertools
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from bci.base.errors import InputError
from bci.paradigms.keyboard import BACKSPACE, HOME, LARGE_HOME, load_keyboard
from bci.spelling.adjusting.bad_spell import BadSpell
from bci.spelling.context import Context
from bci.spelling.deciding.cues import CUES, TARGETS_A_CUE
from bci.spelling.deciding.selection import ScoredFlash, Selection
from bci.spelling.keys import Key
from bci.spelling.pages import PagedKeys
from bci.spelling.typing_loop import CONTEXT
from tests.spelling.test_day import Day
from tests.spelling.typist import chance, make, press, write

FIXTURE = Path(__file__).parents[1] / "fixtures" / "v3" / "keyboard.toml"
LETTER = Key("A", "A", "type", "A")
UNDO = Key(BACKSPACE, "⌫", "undo")


@pytest.mark.parametrize("name", ["full", "spanish", FIXTURE])
def test_the_large_keys_reach_every_key_of_the_first_page(name):
    board = load_keyboard(name)
    keys = PagedKeys(board)
    assert all(keys.way_to(key, LARGE_HOME, LARGE_HOME) for key in board.keys)
    assert max(len(page.keys) for page in board.pages.values()) <= 20


def test_a_change_that_could_not_be_taken_back_is_refused(tmp_path):
    text = FIXTURE.read_text("utf-8").replace('"smaller"', '"larger"')
    (tmp_path / "mine.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match='add one that does "smaller"'):
        load_keyboard(tmp_path / "mine.toml")


def test_large_keys_keep_the_text_outlast_sleep_and_lead_back():
    speller = make()
    press(speller, "H", "<adjust>", "<larger>")
    assert write(speller, "HX") == ["<large-letters3>", "X"]
    press(speller, "<sleep>")
    assert (speller.page.name, speller.asleep) == (LARGE_HOME, True)
    speller.wakefulness.wake()
    press(speller, "<yes-no>", "<yes>")
    assert speller.page.name == LARGE_HOME
    press(speller, "<adjust>", "<smaller>")
    assert (speller.page.name, speller.text) == (HOME, "HX")


def test_the_language_still_favours_letters_behind_large_keys():
    speller = make()
    press(speller, "Q", "<adjust>", "<larger>", "<large-letters3>")
    assert chance(speller, "U") > 3 * chance(speller, "X")


def test_the_pace_slows_in_steps_and_never_passes_the_calibrations():
    speller = make()
    intervals = []
    for key in ("<faster>", "<slower>", "<slower>", "<slower>", "<faster>"):
        press(speller, "<adjust>", key)
        step = speller.layout.flash_step(("A",), 0, None)
        intervals.append(step.duration + step.gap)
    assert intervals == pytest.approx([0.1, 0.15, 0.2, 0.2, 0.15])


def test_a_bad_spell_makes_the_help_key_likely_and_a_replay_reads_that():
    speller = make()
    assert chance(speller, "<adjust>") < 0.002
    speller.adjustments.note_bad_spell(True)
    line = speller.begin()
    again = make()
    again.begin(line)
    assert chance(again, "<adjust>") == chance(speller, "<adjust>") == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("name", ["full", "large"])
def test_nothing_can_be_adjusted_while_a_text_is_copied(name):
    page = PagedKeys(load_keyboard(name), copy="HI").page(HOME, ())
    assert page.keys["<adjust>"] == Key("<adjust>", "adjust", "nothing")


@pytest.mark.parametrize(("keyboard", "layout"), [("full", "matrix"), ("large", "rsvp")])
def test_a_top_up_cues_rested_keys_types_nothing_and_does_not_fall_asleep(keyboard, layout):
    day = Day("Q<top-up>", keyboard, layout=layout, sleep_after=50)
    assert (day.speller.text, day.speller.asleep) == ("Q", False)
    cued = [flash for flash, _ in day.scored if flash.attended]
    lines = [flash.extra[CONTEXT] for flash in cued if CONTEXT in flash.extra]
    cues = [Context.parse(line, day.speller.navigator.board.sizes).cue for line in lines]
    assert [cue.left for cue in cues] == list(reversed(range(CUES)))
    assert len({cue.key for cue in cues}) == CUES
    assert sum(flash.attended in flash.symbols for flash in cued) == CUES * TARGETS_A_CUE
    onsets = defaultdict(list)
    for flash in cued:
        for key in flash.symbols:
            onsets[key].append(flash.onset)
    assert min(b - a for own in onsets.values() for a, b in itertools.pairwise(own)) > 1 / 3


def test_a_bad_spell_leaves_time_for_the_help_key_before_sleep():
    adjustments = make().adjustments
    assert adjustments.sleep_after(120) == 120
    adjustments.note_bad_spell(True)
    assert (adjustments.sleep_after(120), adjustments.sleep_after(0)) == (240, 0)


@pytest.mark.parametrize("attends", [True, False])
def test_scores_that_are_all_raised_are_not_taken_for_trying(attends):
    speller = make()
    selection = speller.current
    for _ in range(300):
        flash = selection.next_flash()
        selection.observe(ScoredFlash(flash, 2.0 if "E" in flash or not attends else -1.6))
    assert selection.seems_attended == attends


def presence(outcomes, separation=2.5):
    spell = BadSpell(separation)
    states = []
    for key, flashes, was_trying in outcomes:
        spell.take(Selection(key and key.id, flashes, 0.9), key, was_trying)
        states.append(spell.is_present)
    return states


def test_ordinary_mistakes_rest_and_a_change_of_mind_are_no_bad_spell():
    rng = np.random.default_rng(0)
    day = [(UNDO if rng.random() < 0.03 else LETTER, 40, True) for _ in range(3000)]
    assert not any(presence(day))
    assert not any(presence([(UNDO, 40, True)] * 30))
    assert not any(presence([(None, 300, False)] * 30))
    assert not any(presence([(LETTER, 200, True)] * 30, separation=1.2))


@pytest.mark.parametrize(
    "trouble",
    [
        [(LETTER, 40, True), (UNDO, 40, True)] * 7,
        [(LETTER, 200, True)] * 6,
        [(None, 240, True)] * 3,
    ],
)
def test_a_bad_spell_is_noticed_and_outlasts_a_few_easy_keys(trouble):
    states = presence(trouble + [(LETTER, 30, True)] * 25)
    assert not states[1]
    assert all(states[len(trouble) - 1 : len(trouble) + 15])
    assert not states[-1]
