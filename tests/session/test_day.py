"""A day by flashes alone, in the real windows."""

import pytest

import bci as api
from bci.paradigms.keyboard import CALL, SEND, SLEEP
from bci.session.updates import Phase, Sent, State, Typed
from tests.outputs.other_program import other_program
from tests.watching import Script


def reddish(pixels):
    return ((pixels[..., 0] > 140) & (pixels[..., 1] < 90)).mean()


@pytest.mark.timeout(600)
@pytest.mark.filterwarnings("ignore:The alarm has no audio device")
def test_a_message_reaches_another_program_and_a_call_comes_out_of_sleep(
    screen, simulated, tmp_path
):
    def steps(script):
        yield from script.next(State, phase=Phase.WAITING)
        editor.focus()
        yield from script.next(Sent)
        yield from script.next(Typed, asleep=True)
        yield from script.sleep(3)
        screen.grab("day-asleep")
        yield from script.next(State, phase=Phase.CALLING)
        while not all(
            reddish(half) > 0.3 for half in (screen.grab()[:, :570], screen.grab()[:, 600:])
        ):
            yield from script.sleep(0.2)
        screen.grab("day-calling")
        yield from script.sleep(4)
        assert script.all(State)[-1].phase is Phase.CALLING
        screen.focus("bci stimuli")
        screen.press("space")

    settings = {"participant.text": "COLD FEET<send><sleep><call>", "participant.auc": 0.97}
    options = {"out": tmp_path, "windowed": True, "seed": 1, "settings": settings}
    with other_program(screen, tmp_path) as editor:
        day = api.spell(
            "simulated", simulated.model, outputs=["keys"], watcher=Script(steps), **options
        )
        assert editor.wait_for("Cold feet") == "Cold feet"
    chosen = [selection.symbol for selection in day.selections]
    assert [key for key in chosen if key in (SEND, SLEEP, CALL)] == [SEND, SLEEP, CALL]
    events = api.read_recording(day.recordings[0]).events
    asleep = [event.onset for event in events if event.selection == events[-1].selection]
    assert (asleep[-1] - asleep[0]) / (len(asleep) - 1) > 1 / 3
    assert api.replay(day.recordings[0], simulated.model).text == day.text == "COLD FEET\n"
