import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.spelling.editor import Editor
from bci.spelling.keys import Key

UNDO, CLEAR, SEND = (Key(action, "", action) for action in ("undo", "clear", "send"))
TYPING = [Key(text, "", "type", text) for text in ("A", " ", ".", "I AM COLD ")]
TYPING += [Key(text, "", "complete", text) for text in ("AND SO", ". I")]


@given(st.lists(st.sampled_from([*TYPING, UNDO, CLEAR, SEND])), st.sampled_from(TYPING))
def test_backspace_restores_the_draft_and_a_preview_changes_nothing(keys, last):
    editor = Editor("DEAR ANN")
    for key in keys:
        before, expected = editor.draft.text, editor.preview(key)
        edit = editor.press(key)
        assert editor.draft == expected
        if edit:
            assert before.removesuffix(edit.deleted) + edit.inserted == expected.text
    editor.doubt_last_key(0.3)
    draft, depth = editor.draft, editor.depth
    editor.press(last)
    editor.press(UNDO)
    assert (editor.draft, editor.depth) == (draft, depth)


@pytest.mark.parametrize("key", [UNDO, CLEAR, SEND])
def test_a_sent_message_stays_and_its_keys_still_count(key):
    editor = Editor("NO")
    editor.press(SEND)
    assert editor.press(key) is None
    assert (editor.draft.text, editor.depth, editor.message_keys()) == ("NO\n", 3, set())


def test_a_day_of_text_that_is_never_sent_takes_little_memory():
    editor = Editor()
    tracemalloc.start()
    for _ in range(9500):
        editor.press(TYPING[0])
        editor.press(TYPING[1])
    used, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(editor.draft.text) == 19_000 and used < 8e6
