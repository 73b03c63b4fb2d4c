import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.language.key_prior import FLOOR
from bci.language.lexicon import Lexicon
from bci.language.vocabulary import Vocabulary
from bci.paradigms.keyboard import Keyboard, load_keyboard
from tests.spelling.typist import chance, make, press, write


@given(st.lists(st.sampled_from(load_keyboard("full").symbols[:6] + tuple("QZE7_.'")), max_size=8))
def test_every_key_keeps_a_floor_and_none_is_certain(keys):
    speller = make()
    press(speller, *keys)
    acting = [key.action != "nothing" for key in speller.page.keys.values()]
    assert speller.current.evidence.if_attending[acting].min() > 0.9 * FLOOR / len(
        speller.current.evidence.if_attending
    )
    assert speller.current.evidence.if_attending.max() < 0.88


def test_the_prior_knows_english():
    speller = make("classic")
    press(speller, *"BECAUS")
    assert chance(speller, "E") > 0.8


@pytest.mark.parametrize("code", ["X7K", "X7K" * 150], ids=["short", "very long"])
def test_the_prior_lets_go_of_a_code(code):
    speller = make("classic")
    press(speller, *code)
    assert chance(speller, "3") > 0.6 / 36


def test_a_completion_that_was_passed_over_gives_way():
    speller = make()
    assert speller.page.faces["<word1>"] == "THE"
    press(speller, "T")
    assert speller.page.faces["<word1>"] != "THE"


def test_the_spanish_keyboard_completes_spanish():
    speller = make("spanish")
    assert len(write(speller, "MAÑANA TAMBIÉN")) <= 8


def test_an_unknown_language_lists_the_known():
    with pytest.raises(InputError, match=r"no language 'xx'.*de, el, en"):
        make(language="xx")


def test_a_keyboard_without_the_languages_letters_gets_an_even_prior():
    speller = make(Keyboard((("↑", "↓"), ("←", "→"))))
    assert speller.current.evidence.if_attending == pytest.approx([0.25] * 4)


def test_own_words_and_pairs_are_offered_at_once(tmp_path):
    Vocabulary.from_text("Call Zbigniew. Please call Zbigniew. Ask Zoë.").save(tmp_path)
    speller = make(person=tmp_path)
    press(speller, *"CALL_")
    assert speller.page.faces["<word1>"] == "ZBIGNIEW"


@given(st.dictionaries(st.text("abc", min_size=1, max_size=4), st.integers(1, 9), min_size=1))
def test_what_follows_a_prefix_adds_up_to_the_words_that_begin_so(weights):
    lexicon, total = Lexicon(weights), sum(weights.values())
    for prefix in ("", "a", "ab"):
        share = sum(weight for word, weight in weights.items() if word.startswith(prefix)) / total
        assert sum(lexicon.following(prefix).values()) == pytest.approx(share)


def test_another_language_model_plugs_in(tmp_path, monkeypatch):
    (tmp_path / "pirate.py").write_text(
        "class Pirate:\n"
        "    def __init__(self, characters): assert 'r' in characters\n"
        "    def next_characters(self, text): return {'a': 0.5, 'r': 0.5}\n"
        "    def completions(self, text, count): return {'arr': 0.4, 'ñ': 0.1}\n"
        "    def personalise(self, vocabulary): pass\n"
    )
    (info := tmp_path / "pirate-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: pirate\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[bci.languages]\npirate = pirate:Pirate\n")
    monkeypatch.syspath_prepend(tmp_path)
    speller = make(language="pirate")
    assert [key.text for key in speller.page.doing("complete")] == ["ARR"]
    assert chance(speller, "R") > chance(speller, "<word1>") > chance(speller, "A")
