"""Offers of several words on their keys."""

import numpy as np
import pytest

from bci.display.key_painting import RESTING, paint_key
from bci.display.text_painting import paint_lines
from bci.display.wrapping import wrap_largest
from bci.paradigms.steps import BRIGHT, CURSOR

KEY = (169, 92)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("I AM", ["I AM"]),
        ("WOULD LIKE TO", ["WOULD", "LIKE TO"]),
        ("PLEASE BRING WATER", ["PLEASE", "BRING", "WATER"]),
        ("", [""]),
    ],
)
def test_an_offer_takes_the_lines_on_which_it_is_largest(text, lines):
    found, size = wrap_largest(text, 140, 90, 30, lambda line: 0.65 * len(line))
    assert found == lines and size > 25


@pytest.mark.parametrize("text", ["THERE?", "SOMETHING TO DRINK", "RESPONSIBILITIES", "W" * 40])
@pytest.mark.parametrize("look", [RESTING, BRIGHT])
def test_an_offer_keeps_clear_of_its_neighbours(text, look):
    left, top, right, bottom = paint_key(text, KEY, look, word=True).getbbox()
    assert min(left, top, KEY[0] - right, KEY[1] - bottom) >= 4 and right - left > 100


def test_the_end_of_a_long_text_stays_in_view():
    pixels = np.asarray(paint_lines("", "HELLO THERE " * 30 + CURSOR, (1366, 115)))
    cursor = np.flatnonzero((pixels == (255, 210, 63)).all(axis=2).any(axis=0))
    assert 1250 < cursor.min() < 1366
