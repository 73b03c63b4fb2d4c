"""Sending, calling, sleeping and turning pages, with flashes alone."""

import itertools
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from bci.base.errors import InputError
from bci.paradigms.keyboard import BACKSPACE, CALL, CLEAR_WORD, SEND, WAKE, Keyboard, load_keyboard
from bci.paradigms.phrases import with_phrases
from bci.simulation.rig import LateScore, SimulatedRig
from bci.spelling.intention import Intention
from bci.spelling.output import Output
from bci.spelling.text import sentence_case
from bci.spelling.typing_loop import TypingLoop
from tests.spelling.typist import chance, make, press


class Day(Output):
    """Someone with noisy scores acts on a script. `steps` is all that they were shown."""

    def __init__(self, script, keyboard="full", seconds=2000, cued=False, **settings):
        self.speller = speller = make(keyboard, **settings)
        self.messages, self.said, self.calls, self.steps, self.scored = [], [], [], [], []
        self.sent, self.spoken = self.messages.append, self.said.append
        speller.composer.add_output(self)
        rng, loop = np.random.default_rng(0), TypingLoop(speller)

        def respond(flash, attended):
            score = 2.2 * (rng.normal() + 2.2 * ((attended in flash.symbols) - 0.5))
            self.scored.append((flash, score))
            return [LateScore(0.8, score)]

        rig = SimulatedRig(respond, loop.take)
        show = rig.show
        rig.show = lambda steps: (self.steps.extend(steps), show(steps))
        intention = script and Intention(script, speller.navigator.board.keyboard, script=True)
        numbers = itertools.takewhile(lambda _: rig.now() < seconds, itertools.count())

        def note_call():
            if speller.calling:
                self.calls.append(rig.now())

        loop.run(rig, rig, intention, cued, numbers, between=note_call)


@pytest.mark.parametrize(
    ("keyboard", "layout"), [("full", "matrix"), ("large", "matrix"), ("full", "rsvp")]
)
def test_a_day_is_lived_by_flashes_alone_and_replays(keyboard, layout):
    day = Day("COLD FEET<send><pain><sleep><call>OK 2<send>", keyboard, layout=layout)
    assert day.messages == ["Cold feet", "Ok 2"]
    assert (day.said, len(day.calls), day.speller.asleep) == (["I am in pain."], 1, False)
    assert layout == "matrix" or {len(flash.symbols) for flash, _ in day.scored} == {1}
    again = TypingLoop(make(keyboard, seed=5))
    for flash, score in day.scored:
        again.enter(flash)
        again.take(flash, score)
    assert again.speller.text == day.speller.text == "COLD FEET\nOK 2\n"


def test_idleness_leads_to_a_dark_screen_with_under_three_flashes_a_second():
    day = Day(None, seconds=600, sleep_after=30)
    late = [flash for flash, _ in day.scored if flash.onset > 120]
    assert day.speller.asleep and not day.calls and not day.speller.text
    assert min(b.onset - a.onset for a, b in pairwise(late)) > 1 / 3
    assert {len(flash.symbols) for flash in late} == {1}
    lit = {flash.symbols[0] for flash in late}
    assert {WAKE, CALL} < lit == {key for key, face in day.speller.page.faces.items() if face}


def test_a_keyboard_with_no_wake_key_never_falls_asleep():
    assert not Day(None, "classic", seconds=100, sleep_after=5).speller.asleep


def test_a_message_that_was_sent_can_not_be_taken_back_or_sent_again():
    speller, messages = make(language="none"), []
    speller.composer.add_output(output := Output())
    output.sent = messages.append
    press(speller, "N", "O", SEND, BACKSPACE, CLEAR_WORD, SEND, "A", CLEAR_WORD)
    assert (speller.text, speller.message, messages) == ("NO\n", "", ["No"])


def test_an_unsent_text_is_taken_up_again_and_can_be_corrected():
    speller = make(language="none", text="DEAR ANNA")
    press(speller, BACKSPACE, "E")
    assert speller.text == "DEAR ANNE"


def test_on_a_page_its_own_answers_are_likelier_than_the_call():
    speller = make()
    press(speller, "<yes-no>")
    assert chance(speller, "<yes>") == chance(speller, "<no>") > 5 * chance(speller, CALL)


def test_neither_of_two_keys_flashes_more_than_three_times_a_second():
    day = Day("NO_", Keyboard((("YES_", "NO_"),)), confidence=0.9999)
    lit = [flash.onset for flash, _ in day.scored if "NO_" in flash.symbols]
    assert day.speller.text == "NO "
    assert min(np.diff(lit)) > 1 / 3


def test_a_long_text_to_copy_scrolls_with_the_cursor():
    goal = "THE DOCTOR WILL COME TO SEE YOU IN THE MORNING AND THEN WE CAN GO HOME TOGETHER"
    for prompt, typed in (step.lines for step in Day(goal, cued=True).steps if step.lines):
        assert len(prompt) < 60
        assert not goal.startswith(typed[:-1]) or goal[len(typed) - 1 :][:10] in prompt


def test_the_spanish_keyboard_prompts_in_spanish():
    prompts = {step.lines[0] for step in Day("A<sleep>B", "spanish").steps if step.lines}
    assert len(prompts) == 2 and all("estellos" in prompt for prompt in prompts)


def test_a_script_that_names_no_key_is_refused():
    with pytest.raises(InputError, match="Did you mean '<send>'"):
        Day("HI<sned>")


@pytest.mark.parametrize(
    ("typed", "language", "written"),
    [
        ("HELLO. I'M IN ROOM B12, AM I NOT? YES ", "en", "Hello. I'm in room B12, am I not? Yes"),
        ("¿QUÉ TAL? ÁNIMO", "es", "¿Qué tal? Ánimo"),
        ("ISI İYİ. İYİ", "tr", "Isı iyi. İyi"),
        ("tell McKay", "en", "Tell McKay"),
    ],
)
def test_messages_are_put_in_sentence_case(typed, language, written):
    assert sentence_case(typed, language) == written


def test_a_phrase_is_sent_as_it_was_written():
    speller, sent = make(with_phrases(load_keyboard("full"), ["Ring Dr Lee at the NHS"])), []
    speller.composer.add_output(listener := Output())
    listener.sent = sent.append
    for key in ("O", "K", "_", speller.navigator.way_to("<phrase1>"), "<phrase1>", "O", "K", SEND):
        press(speller, key)
    assert sent == ["Ok Ring Dr Lee at the NHS ok"]


@pytest.mark.parametrize("keyboard", ["classic", "large"])
@pytest.mark.parametrize("pattern", ["row-column", "checkerboard", "adaptive"])
def test_no_key_flashes_over_three_times_a_second(keyboard, pattern):
    day = Day("NO<yes>" if keyboard == "large" else "NO", keyboard, pattern=pattern, repetitions=8)
    onsets = defaultdict(list)
    for flash, _ in day.scored:
        for symbol in flash.symbols:
            onsets[symbol].append(flash.onset)
    assert min(b - a for own in onsets.values() for a, b in zip(own, own[3:], strict=False)) > 1
