"""The real neural model."""

import contextlib
import time

import numpy as np
import pytest

from bci.language.download import DEFAULT
from bci.language.key_prior import FLOOR
from bci.language.neural import token_tree
from bci.language.neural.loading import load_search
from bci.language.neural.messages import Question
from bci.language.predictor import LanguagePredictor
from bci.paradigms.keyboard import HOME, load_keyboard
from bci.spelling.pages import PagedKeys
from bci.spelling.text import Draft, draft_after, key_towards

FULL = load_keyboard("full")


def predictor(model=DEFAULT, blocking=True):
    return LanguagePredictor(FULL, None, None, model, blocking)


def cost(goal, model):
    """Return the selections and the bits that a text takes."""
    asked, draft, bits = predictor(model), Draft(), []
    while True:
        prediction = asked.predict(draft, None)
        assert prediction.prior.min() > 0.99 * FLOOR / len(FULL.symbols)
        assert prediction.prior.max() < 0.88 and prediction.prior.sum() == pytest.approx(1)
        page = PagedKeys(FULL).page(HOME, prediction.offers)
        if (key := key_towards(goal, draft, page)) is None:
            return len(bits), sum(bits)
        bits.append(-np.log2(prediction.prior[FULL.index[key]]))
        draft = draft_after(draft, page.keys[key])


def wait_for(condition):
    while not condition():
        time.sleep(0.02)


def test_it_needs_far_fewer_selections_than_the_word_list(neural_model):
    goal = "COULD YOU PUT THE KETTLE ON? IT IS TOO DARK IN HERE."
    assert cost(goal, neural_model)[0] < 0.7 * cost(goal, "words")[0]


def test_it_lets_go_of_a_code(neural_model):
    assert cost("X7KQ2 ZP4W", neural_model)[1] < 1.1 * cost("X7KQ2 ZP4W", "words")[1]


def test_an_earlier_sentence_counts(neural_model):
    offers = predictor().predict(Draft("MY DOG IS CALLED BISCUIT. PLEASE FEED B"), None).offers
    assert any(offer.startswith("BISCUIT") for offer in offers)


def test_a_sent_message_is_over(neural_model):
    offers = predictor().predict(Draft("NO\n"), None).offers
    assert offers == predictor().predict(Draft("NO. "), None).offers
    assert not {"ONE", "MORE"} & set(offers)


def test_what_was_said_to_the_person_counts(neural_model):
    asked = predictor()
    before = asked.predict(Draft(), None).offers
    asked.hear("Do you want porridge or toast?")
    after = asked.predict(Draft(), None).offers
    assert "PORRIDGE" in " ".join(after) and "PORRIDGE" not in " ".join(before)


def test_an_answer_does_not_depend_on_what_was_asked_before(neural_model, monkeypatch):
    monkeypatch.setattr(token_tree, "SLOTS", 40)
    monkeypatch.setattr(token_tree, "DISTRIBUTIONS", 8)
    search, question = (
        load_search(neural_model, repeatable=True),
        Question("the kettle is in the", " k"),
    )
    first = search.answer(question)
    for context in ("where is my", "the kettle", "we had soup. the", "the kettle is in"):
        search.answer(Question(context, ""))
    assert search.answer(question) == first


def test_long_and_odd_texts_are_answered(neural_model):
    asked = predictor()
    asked.hear("¿Qué? 好 " * 50)
    for text in ("X7 " * 200, "... ", "'' ", "A" * 23):
        assert asked.predict(Draft(text), None).prior.sum() == pytest.approx(1)


def test_it_works_ahead_in_its_own_process_and_is_back_after_a_kill(neural_model, notices):
    with contextlib.closing(predictor(blocking=False)) as asked:
        coming, later = Draft("HAPPY ", soft=True), Draft("MERRY ", soft=True)
        assert "THE" in asked.predict(Draft(), None).offers
        asked.expect([coming])
        neural = asked._neural
        wait_for(lambda: (answer := neural.answer(Question("happy", ""))) and answer.final)
        assert asked.is_ready(coming)
        assert any("BIRTHDAY" in offer for offer in asked.predict(coming, None).offers)
        neural.child.process.kill()
        wait_for(lambda: asked.is_ready(later))
        assert "THE" in asked.predict(later, None).offers
        wait_for(lambda: len(notices) == 2)
        again = Draft("THANK ", soft=True)
        wait_for(lambda: asked.is_ready(again))
        assert neural.answer(Question("thank", "")).final


def test_other_languages_keep_the_word_list_in_silence():
    asked = LanguagePredictor(load_keyboard("spanish"), None, None, "not/here")
    assert "DE" in asked.predict(Draft(), None).offers
