import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD, SEND, Keyboard, load_keyboard
from bci.spelling.intention import key_for_goal
from bci.spelling.text import keys_for, typeable
from tests.spelling.typist import make, press, write

FULL = load_keyboard("full")


def test_a_completion_types_its_word_and_backspace_undoes_all_of_it():
    speller = make()
    press(speller, "W")
    word = speller.page.faces["<word1>"]
    press(speller, "<word1>")
    assert speller.text == f"{word} "
    press(speller, BACKSPACE)
    assert speller.text == "W"


def test_a_mark_moves_in_front_of_the_space_after_a_completion():
    speller = make()
    keys = write(speller, "THANK YOU, DOCTOR?")
    assert speller.text == "THANK YOU, DOCTOR? "
    assert len(keys) <= 12
    assert "_" not in keys


def test_clear_word_takes_one_word_at_a_time():
    speller, texts = make(), []
    write(speller, "I AM COL")
    for _ in range(4):
        press(speller, CLEAR_WORD)
        texts.append(speller.text)
    assert texts == ["I AM ", "I ", "", ""]


def test_clear_word_takes_one_word_of_a_phrase_key():
    speller = make(Keyboard((("I_AM_COLD_", "A", CLEAR_WORD),)))
    press(speller, "I_AM_COLD_", CLEAR_WORD)
    assert speller.text == "I AM "


@given(
    st.lists(st.sampled_from(["THE", "TO", "I'M", "X7", *" .,?'-", "  ", " "]), max_size=7),
    st.lists(st.sampled_from(FULL.symbols), max_size=4),
)
def test_following_key_towards_reaches_any_goal_after_any_slips(parts, slips):
    speller, goal = make(), "".join(parts)
    for slip in slips:
        if (
            slip != SEND
            and speller.page.faces.get(slip)
            and speller.page.keys[slip].action != "nothing"
        ):
            press(speller, slip)
    write(speller, goal)
    assert speller.text in (goal, f"{goal} ")


def test_without_a_backspace_the_goal_goes_on_after_a_mistake():
    speller = make(Keyboard((("A", "B"), ("C", "D"))))
    press(speller, "D")
    assert key_for_goal(speller, "AB") == "B"
    press(speller, "B")
    assert key_for_goal(speller, "AB") is None


@pytest.mark.parametrize(
    ("keyboard", "text", "typed"),
    [
        (FULL, "it’s\n5_o'clock", "IT'S 5 O'CLOCK"),
        (FULL, "Straße", "STRASSE"),
        (load_keyboard("spanish"), "man\u0303ana", "MAÑANA"),
        (Keyboard((("a", "b", "B"),)), "AbB", "abB"),
    ],
)
def test_text_is_written_as_the_keyboard_would(keyboard, text, typed):
    assert typeable(text, keyboard) == typed


def test_a_calibration_cues_the_space_key():
    assert keys_for("a b", FULL) == ["A", "_", "B"]


def test_a_symbol_that_the_keyboard_lacks_is_named():
    with pytest.raises(InputError, match="'€' is not on the keyboard"):
        typeable("5€", FULL)
