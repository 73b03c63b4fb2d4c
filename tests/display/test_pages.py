"""Pages, pictures, messages and the serial layout, in the real window."""

import numpy as np
import pytest

from bci.display.key_painting import RESTING, paint_key
from bci.display.text_painting import paint_lines
from bci.display.wrapping import wrap_running
from bci.paradigms.steps import CURSOR

LONG = "PLEASE ASK MARIA TO BRING THE BLUE BLANKET. " * 3 + CURSOR


def bands(pixels):
    """Count the runs of rows in which something is drawn."""
    return int((np.diff(np.r_[0, np.asarray(pixels).any(axis=(1, 2))]) > 0).sum())


@pytest.mark.parametrize(("words", "lines"), [(3, 1), (14, 2), (26, 3), (2000, 3)])
def test_the_typed_text_takes_up_to_three_lines(words, lines):
    assert bands(paint_lines("", "HELLO " * words, (1366, 161))) == lines


def test_a_word_that_is_longer_than_a_line_is_broken():
    assert wrap_running("AN ENORMOUSLY BIG", 6, len) == ["AN ", "ENORMO", "USLY ", "BIG"]


def test_a_phrase_wraps_on_its_key():
    assert bands(paint_key("PLEASE TURN ME OVER", (200, 150), RESTING)) > 1
