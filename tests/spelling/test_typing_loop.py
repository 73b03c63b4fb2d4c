import pytest

from bci.paradigms.keyboard import BACKSPACE, SPEAK
from bci.simulation.rig import SimulatedRig
from bci.spelling.output import Edit, Output
from bci.spelling.typing_loop import PATIENCE_SECONDS, TypingLoop
from tests.spelling.typist import make, press


class Listening(Output):
    def __init__(self):
        self.heard = []
        self.edited = self.spoken = self.heard.append


def run(speller, goal):
    """Return each step that a flawless typist is shown, with its time."""
    loop, shown = TypingLoop(speller), []

    def respond(step, attended, time):
        shown.append((time, step))
        return 3.0 if attended in step.lit else -3.0

    rig = SimulatedRig(respond, loop.take, 0.8)
    loop.run(rig, rig, goal, cued=True)
    return shown


def test_outputs_are_told_what_was_inserted_deleted_and_spoken():
    speller, output = make(language="none"), Listening()
    speller.outputs.append(output)
    press(speller, "H", "O", BACKSPACE, "I", SPEAK)
    edits = [Edit("", "H", "H"), Edit("", "O", "HO"), Edit("O", "", "H"), Edit("", "I", "HI")]
    assert output.heard == [*edits, "HI"]


def test_the_flashes_of_a_run_replay_to_its_text_with_no_screen():
    live, again = make(), TypingLoop(make(seed=1))
    for _, step in run(live, "SEE YOU"):
        if step.event:
            again.enter(step.event)
            again.take(step.event, 3.0 if step.event.trial_type == "target" else -3.0)
    assert again.speller.text == live.text == "SEE YOU "


def test_a_predictor_that_is_never_ready_delays_a_selection_only_briefly(monkeypatch):
    start = run(make(), "A")[0][0]
    monkeypatch.setattr("bci.language.predictor.LanguagePredictor.is_ready", lambda *_: False)
    assert run(make(), "A")[0][0] == pytest.approx(start + PATIENCE_SECONDS, abs=0.06)
