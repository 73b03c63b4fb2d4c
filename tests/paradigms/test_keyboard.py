import itertools
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import font_manager

from bci.base.errors import InputError
from bci.base.locations import named_files
from bci.paradigms.flashes import PATTERNS, repetitions, rows_and_columns, times_lit
from bci.paradigms.keyboard import FOLDER, Keyboard, load_keyboard


def grid(count, width):
    keys = [f"k{number}" for number in range(count)]
    return Keyboard(tuple(tuple(keys[i : i + width]) for i in range(0, count, width)))


def test_every_shipped_key_can_be_drawn_in_dejavu_sans():
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    boards = [load_keyboard(name) for name in named_files(FOLDER)]
    pages = [page for board in boards for page in (board, *board.pages.values())]
    faces = {page.face(key) for page in pages for key in page.symbols}
    assert len(faces) > 56
    assert set(map(ord, "".join(faces))) <= font.get_charmap().keys()


def test_version_1_opens():
    keyboard = load_keyboard(Path(__file__).parents[1] / "fixtures" / "v1" / "keyboard.toml")
    assert keyboard.language == "de"
    assert keyboard.rows[1] == ("A", "Ä", "JA_", "_")
    assert keyboard.word_keys == ("<word1>", "<word2>")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('rows = ["A B", "B C"]', "'B' is there 2 times"),
        ('rows = ["ABC"]', "fewer than 2 keys"),
        ('rows = ["A <bak>"]', "Did you mean '<back>'"),
        ('rows = ["A <sleep>"]', "no <wake>"),
        ('rows = ["A n/a"]', "can't be a key"),
        ('row = ["A B"]', "Did you mean 'rows'"),
        ('format_version = 4\nrows = ["A B"]', "newer"),
    ],
)
def test_a_bad_keyboard_is_named_with_its_remedy(tmp_path, content, message):
    (tmp_path / "mine.toml").write_text(content)
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load_keyboard(tmp_path / "mine.toml")


@given(st.integers(1, 8), st.integers(2, 8))
def test_a_matrix_is_recovered_from_its_flashes(height, width):
    flashes = rows_and_columns(grid(height * width, width))
    recovered = rows_and_columns(Keyboard.from_flashes(flashes))
    assert set(map(frozenset, recovered)) == set(map(frozenset, flashes))


@given(st.lists(st.lists(st.sampled_from("ABCDEFG"), max_size=4).map(tuple), max_size=8))
def test_any_flashes_give_a_keyboard_of_their_symbols(flashes):
    assert sorted(Keyboard.from_flashes(flashes).symbols) == sorted(set().union(*flashes))


@given(st.integers(2, 70), st.integers(1, 9), st.sampled_from(PATTERNS))
def test_a_repetition_lights_all_keys_alike_and_tells_them_apart(count, width, pattern):
    keyboard = grid(count, width)
    flashes = next(repetitions(keyboard, pattern, np.random.default_rng(0)))
    assert Counter(itertools.chain(*flashes)) == dict.fromkeys(
        keyboard.symbols, times_lit(keyboard)
    )
    if pattern == "adaptive":
        # Its groups are drawn at random, so it takes a few repetitions.
        rounds = repetitions(keyboard, pattern, np.random.default_rng(0))
        flashes = list(itertools.chain(*itertools.islice(rounds, 6)))
    assert len({tuple(key in flash for flash in flashes) for key in keyboard.symbols}) == count


def test_the_checkerboard_lights_no_neighbours_together_and_no_key_twice_running():
    keyboard = load_keyboard("full")
    rounds = repetitions(keyboard, "checkerboard", np.random.default_rng(0))
    flashes = list(itertools.chain(*itertools.islice(rounds, 5)))
    neighbours = {pair for line in rows_and_columns(keyboard) for pair in itertools.pairwise(line)}
    for place, flash in enumerate(flashes):
        assert not neighbours & set(itertools.permutations(flash, 2))
        assert not set(flash) & set(itertools.chain(*flashes[place + 1 : place + 5]))


def test_an_unknown_pattern_is_named():
    with pytest.raises(InputError, match="Did you mean 'checkerboard'"):
        next(repetitions(grid(4, 2), "checkers", np.random.default_rng(0)))


def test_the_keys_of_a_day_of_adaptive_flashes_are_found_without_crossing_them():
    flashes = itertools.combinations("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 4)
    tracemalloc.start()
    keyboard = Keyboard.from_flashes(itertools.islice(flashes, 4000))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(keyboard.symbols) == 26 and peak < 5e6
