from itertools import pairwise

import pytest

from bci.paradigms.keyboard import BACKSPACE, SPEAK
from bci.simulation.rig import LateScore, SimulatedRig
from bci.spelling.intention import Intention
from bci.spelling.output import Edit, Output
from bci.spelling.typing_loop import PATIENCE_SECONDS, TypingLoop
from tests.spelling.typist import make, press


class Listening(Output):
    def __init__(self):
        self.heard = []
        self.edited = self.spoken = self.heard.append


def run(speller, goal):
    """Return each step for a flawless typist with when it was sent, and the scored flashes."""
    loop, shown, scored = TypingLoop(speller), [], []

    def respond(flash, attended):
        return [LateScore(0.8, 3.0 if attended in flash.symbols else -3.0)]

    class Rig(SimulatedRig):
        def show(self, steps):
            shown.extend((self.now(), step) for step in steps)
            super().show(steps)

    def take(event, score, share):
        scored.append((event, score))
        loop.take(event, score, share)

    rig = Rig(respond, take)
    loop.run(rig, rig, Intention(goal, speller.navigator.board.keyboard), cued=True)
    return shown, scored


def test_outputs_are_told_what_was_inserted_deleted_and_spoken():
    speller, output = make(language="none"), Listening()
    speller.composer.add_output(output)
    press(speller, "H", "O", BACKSPACE, "I", SPEAK)
    edits = [Edit("", "H", "H"), Edit("", "O", "HO"), Edit("O", "", "H"), Edit("", "I", "HI")]
    assert output.heard == [*edits, "HI"]


def test_the_flashes_of_a_run_replay_to_its_text_with_no_screen():
    live, again = make(), TypingLoop(make(seed=1))
    for event, score in run(live, "SEE YOU")[1]:
        again.enter(event)
        again.take(event, score)
    assert again.speller.text == live.text == "SEE YOU "


def test_a_predictor_that_is_never_ready_delays_the_offers_only_briefly(monkeypatch):
    monkeypatch.setattr("bci.language.predictor.LanguagePredictor.is_ready", lambda *_: False)
    sent = next(
        time
        for time, step in run(make(), "A")[0]
        if "THE" in step.faces.values() and step.duration > 0.1
    )
    assert sent == pytest.approx(PATIENCE_SECONDS, abs=0.06)


def test_new_offers_are_sent_with_the_new_text_at_the_moment_of_the_decision():
    shown, _ = run(make(), "ZE")
    place = next(n for n, (_, step) in enumerate(shown) if step.lines and "Z" in step.lines[1])
    assert shown[place][1].faces["<word1>"].startswith("Z")
    assert shown[place][0] - shown[place - 1][0] < 0.2


def test_the_default_pace_spares_each_key_and_leaves_a_pause():
    flashes = [event for event, _ in run(make(), "I AM COLD")[1]]
    assert min(b.onset - a.onset for a, b in pairwise(flashes)) >= 0.1 - 1e-9
    assert all(b.onset - a.onset >= 1 for a, b in pairwise(flashes) if a.selection != b.selection)
    for key in make().page.keyboard.symbols:
        lit = [flash.onset for flash in flashes if key in flash.symbols]
        assert all(b - a > 1 / 3 for a, b in pairwise(lit))
