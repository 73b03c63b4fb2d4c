"""Choosing offers from made-up answers, with no neural model."""

import codecs

import pytest

from bci.language.forecast import CONTEXT_CHARACTERS, Forecast, question_for
from bci.language.key_prior import KeyPrior
from bci.language.neural.messages import Answer, Question
from bci.language.offers import SEEN, choose_offers
from bci.language.vocabulary import Vocabulary
from bci.language.word_model import WordModel
from bci.paradigms.keyboard import load_keyboard
from bci.spelling.text import Draft

PHRASES = {" tea": 0.6, " tea now": 0.3, " toast": 0.1, " jam": 0.2}
FORECAST = Forecast({"t": 0.75, "j": 0.25}, PHRASES)


def key_prior(own=""):
    keyboard = load_keyboard("full")
    prior = KeyPrior(keyboard, WordModel("en", frozenset("abcdefghijklmnopqrstuvwxyz'")))
    prior.personalise(Vocabulary.from_text(own))
    return prior


def offers(prior, draft, phrases):
    answer = Answer({"t": 1.0}, phrases)
    return prior(draft, None, (question_for(draft, {}), answer)).offers


def test_a_key_has_the_chance_that_it_is_the_longest_that_fits_and_is_seen():
    characters, chosen = choose_offers(FORECAST, " ", [], 2, lambda _: True)
    missed = 0.3 * (1 - SEEN)
    assert chosen == pytest.approx({" tea now": 0.3 * SEEN, " tea": (0.3 + missed) * SEEN})
    assert sum(characters.values()) + sum(chosen.values()) == pytest.approx(1)


def test_a_phrase_that_was_passed_over_gives_way_with_all_that_follows_it():
    characters, chosen = choose_offers(FORECAST, " ", [" tea"], 2, lambda _: True)
    assert set(chosen) == {" toast", " jam"}
    assert characters["t"] == pytest.approx(0.75 - SEEN * 0.7)


def test_what_a_key_cannot_show_or_type_is_not_offered():
    unfit = (" to be or not", " tremendous trepidation ahead", " té", " tea. i")
    assert not {u.upper().strip() for u in unfit} & set(
        offers(key_prior(), Draft(), dict.fromkeys(unfit, 0.2))
    )


@pytest.mark.parametrize("typed_before", [False, True])
def test_a_slur_is_offered_only_once_the_person_has_typed_it(typed_before):
    slur = codecs.decode("ergneq", "rot13")
    own, draft = slur * typed_before, Draft(slur[:-1].upper())
    assert (slur.upper() in key_prior(own)(draft, None).offers) == typed_before
    assert (slur.upper() in offers(key_prior(own), draft, {f" {slur}": 0.9})) == typed_before


def test_a_text_keeps_its_offers_when_the_answer_comes_late():
    prior = key_prior()
    first = prior(Draft(), None).offers
    assert offers(prior, Draft(doubt=0.2), PHRASES) == first
    prior.reconsider()
    assert "TEA NOW" in offers(prior, Draft(), PHRASES)


def test_the_persons_own_messages_are_offered():
    prior = key_prior("Ring Aunt Zofia now. " * 3)
    assert "AUNT ZOFIA NOW." in offers(prior, Draft("HI. RING ", soft=True), PHRASES)


@pytest.mark.parametrize(
    ("draft", "heard", "question"),
    [
        (Draft("MORE TE"), {}, Question("more", " te")),
        (Draft("MORE ", soft=True), {}, Question("more", "")),
        (Draft("MORE. ", soft=True), {}, Question("more.", " ")),
        (Draft("HI. NO M"), {6: "Tea?"}, Question("hi.\n> Tea?\nno", " m")),
        (Draft("NO\n"), {}, Question("no.", " ")),
        (Draft("NO,\nWHY?\nMORE TE"), {}, Question("no. why? more", " te")),
        (Draft("NO\nM"), {3: "Tea?"}, Question("no.\n> Tea?", " m")),
        (Draft("A@B"), {}, None),
    ],
)
def test_the_question_has_the_text_and_what_was_heard(draft, heard, question):
    assert question_for(draft, heard) == question


def test_a_question_holds_only_the_end_of_a_long_day_and_seldom_moves_its_start():
    day = "".join(f"MESSAGE {number}.\n" for number in range(2000))
    texts = [day + "TEA " * count for count in range(100)]
    contexts = [question_for(Draft(text), {0: "Good morning"}).context for text in texts]
    assert all(CONTEXT_CHARACTERS - 2 <= len(each) <= 2 * CONTEXT_CHARACTERS for each in contexts)
    assert len({context[:20] for context in contexts}) <= 2
    assert "Good morning" not in contexts[0]


def test_a_sent_message_is_offered_whole_after_another_and_then_its_sending_is_likely():
    prior = key_prior("RING AUNT ZOFIA\n" * 5)
    assert "RING AUNT ZOFIA" in offers(prior, Draft("NO\n"), {" tea": 0.1})
    send = load_keyboard("full").index["<send>"]
    whole = prior(Draft("NO\nRING AUNT ZOFIA ", soft=True), None)
    begun = prior(Draft("NO\nRING AUNT ", soft=True), None)
    assert whole.prior[send] > 10 * begun.prior[send]


def test_offers_that_were_passed_over_for_sending_do_not_count_against_the_next_message():
    sent = Draft("NO\nT")
    neural = (question_for(sent, {}), Answer({"e": 0.6, "o": 0.1}, PHRASES))
    prior = key_prior()
    assert "TEA" in offers(prior, Draft("NO ", soft=True), PHRASES)
    assert prior(sent, None, neural).prior == pytest.approx(key_prior()(sent, None, neural).prior)


def test_the_word_list_begins_a_sentence_after_a_sent_message():
    own = "No more. No one. Zofia is here. " * 5
    assert key_prior(own)(Draft("NO\n"), None).offers == key_prior(own)(Draft(), None).offers
