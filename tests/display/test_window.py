"""Each paradigm in the real window: what is drawn, and the keys."""

from pathlib import Path

import numpy as np
import pytest

import bci as api
from bci.paradigms.loading import load_paradigm
from bci.session.updates import Marked, Phase, State
from tests.screens import keep_picture
from tests.watching import Script

MIDDLE = np.s_[184:584, 433:933]


def play(screen, tmp_path, name, react, trials, **settings):
    """Run on an empty board; `react(script, event)` follows each stimulus.

    Return the result, the recording, and each stimulus with the screen's pixels. These are judged
    afterwards, because on a busy computer that would take longer than a stimulus lasts.
    """
    seen = []

    def steps(script):
        waiting = yield from script.next(State, phase=Phase.WAITING)
        assert "flashing light" in waiting.message
        # The instructions take several lines, and what is shown before them takes one.
        while screen.grab().any(axis=(1, 2)).sum() < 150:
            yield
        yield from script.sleep(0.3)
        assert not script.all(Marked)
        screen.grab(f"{name}-instructions")
        screen.press("space")
        while True:
            while len(marked := script.all(Marked)) == len(seen):
                yield
            event = marked[len(seen)].event
            yield from script.sleep(0.3)
            seen.append((event, screen.grab()))
            yield from react(script, event) or ()

    options = {"out": tmp_path, "console": False, "seed": 1, "watcher": Script(steps)}
    result = api.run(name, "synthetic", trials=trials, settings=settings, **options)
    assert result.health["vsync"] is False
    assert len(seen) == len(options["watcher"].all(Marked))
    for event, pixels in seen:
        label = [name, event.trial_type, *list(event.extra.values())[-1:]]
        keep_picture("-".join(map(str, label)), pixels)
    return result, api.read_recording(result.recordings[0]), seen


def likeliest(pixels, candidates):
    """Name the stimulus whose picture the middle of the screen is most like."""
    from bci.display.painting import paint_stimulus

    errors = {}
    for name, stimulus in candidates.items():
        image = np.asarray(paint_stimulus(stimulus, (1366, 768)), float)
        top, left = (768 - image.shape[0]) // 2, (1366 - image.shape[1]) // 2
        expected = np.zeros(pixels.shape)
        expected[top : top + image.shape[0], left : left + image.shape[1]] = image
        errors[name] = np.abs(pixels - expected)[MIDDLE].mean()
    assert min(errors.values()) < 1
    return min(errors, key=errors.get)


def test_oddball_digits_draws_each_digit_and_records_the_button(screen, tmp_path):
    digits, plan = {d: api.Stimulus(text=d) for d in "35"}, {"3": [True, False], "5": [True, False]}

    def react(script, event):
        if plan[event.extra["stimulus"]].pop():
            screen.press("space")

    settings = {"duration": 1.5, "interval": 2}
    result, recording, seen = play(screen, tmp_path, "oddball-digits", react, 4, **settings)
    assert all(likeliest(pixels, digits) == event.extra["stimulus"] for event, pixels in seen)
    assert result.responses == dict.fromkeys(["hit", "miss", "false-alarm", "correct-rejection"], 1)
    times = [float(e.extra["response_time"]) for e in recording.events if "response" in e.extra]
    assert len(times) == 2 and all(0.3 <= time < 2 for time in times)


def test_serial_letters_draws_each_letter_and_asks_for_the_count(screen, tmp_path):
    letters = {letter: api.Stimulus(text=letter) for letter in "bdp"}

    def react(script, event):
        if len(script.all(Marked)) == 3:
            while script.all(State)[-1].phase is not Phase.WAITING:
                yield
            screen.press("1", "9", "BackSpace", "KP_2")
            while "12_" not in script.all(State)[-1].message:
                yield
            yield from script.sleep(0.3)
            screen.grab("serial-letters-question")
            screen.press("Return")

    settings = {"duration": 1.5, "interval": 1.8, "nontargets": list("bdp")}
    _, recording, seen = play(screen, tmp_path, "serial-letters", react, 3, **settings)
    assert all(likeliest(pixels, letters) == event.extra["stimulus"] for event, pixels in seen)
    assert recording.meta["responses"] == {"targets": 1, "count": 12}
    # A busy computer may show a stimulus late, but never early.
    assert all(1.7 < step < 3.6 for step in np.diff([e.onset for e in recording.events]))


@pytest.mark.parametrize("session", ["pictures", "spoken-colours"])
def test_pairs_are_drawn_or_played_and_answered_on_either_pad(
    screen, tmp_path, monkeypatch, session
):
    (tmp_path / ".asoundrc").write_text("pcm.!default { type null }\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    pairs = [["red", "green"], ["circle", "circle"]]
    settings = {"session": session, "pairs": pairs, "duration": 1.3, "second_to_next": 2}
    stimuli = load_paradigm("colour-shape-pairs", settings).scene().stimuli
    drawn = {name: stimulus for name, stimulus in stimuli.items() if not stimulus.sound}

    def react(script, event):
        if event.extra["position"] == "second":
            screen.press("1" if event.trial_type == "circle" else "KP_2")

    result, recording, seen = play(screen, tmp_path, "colour-shape-pairs", react, 2, **settings)
    for event, pixels in seen:
        spoken = event.extra["modality"] == "spoken"
        assert likeliest(pixels, drawn) == ("+" if spoken else event.trial_type)
    assert result.responses == {"hit": 2} and len(recording.events) == 4


def test_motor_imagery_draws_the_arrow_and_the_bar(screen, tmp_path):
    arrows, bars = load_paradigm("motor-imagery").cues, []

    def react(script, event):
        while not (screen.grab()[576] == (255, 210, 63)).all(axis=1).any():
            yield from script.sleep(0.1)
        bars.append(screen.grab())
        if len(bars) == 2:
            screen.press("Escape")

    settings = {"rest": 0.2, "fixation": 0.2, "cue": 1.5, "imagery": 2}
    result, _, seen = play(screen, tmp_path, "motor-imagery", react, 2, **settings)
    assert result.stopped and len(bars) == 2
    keep_picture("motor-imagery-bar", bars[0])
    assert all(likeliest(pixels, arrows) == event.trial_type for event, pixels in seen)


@pytest.mark.parametrize("flash", ["letter", "seal"])
def test_image_speller_lights_the_flashed_keys_and_pauses(screen, tmp_path, flash):
    keys = np.array(load_paradigm("image-speller").keys.rows)

    def react(script, event):
        if len(script.all(Marked)) == 2:
            screen.press("p")
            yield from script.next(State, phase=Phase.PAUSED)
            yield from script.sleep(2.5)
            assert len(script.all(Marked)) == 2
            screen.grab("paused")
            screen.press("p")
        elif len(script.all(Marked)) >= 3:
            screen.press("Escape")

    settings = {"flash": flash, "duration": 1.5, "interval": 2, "cue": 0.5}
    result, recording, seen = play(screen, tmp_path, "image-speller", react, 1, **settings)
    for event, pixels in seen:
        cells = pixels[165:759, 179:1187].reshape(6, 99, 6, 168, 3).astype(int)
        coloured = np.ptp(cells, axis=4).max(axis=(1, 3)) > 50
        assert set(keys[cells.max(axis=(1, 3, 4)) > 200]) == set(event.symbols)
        assert set(keys[coloured]) == (set(event.symbols) if flash == "seal" else set())
    assert result.stopped and [e.extra["flash"] for e in recording.events] == [flash] * 3


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"target": "\U00016fe1"}, "No font"),
        ({"target": {"picture": "sounds/en/red.wav"}}, "Can't read the picture"),
        ({"target": {"sound": "sounds/en/red.wav"}}, "no audio device"),
    ],
)
def test_what_is_missing_is_reported_before_the_run(screen, tmp_path, monkeypatch, settings, words):
    if "audio" in words and Path("/dev/snd").exists():
        pytest.skip("this machine has an audio device")
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(api.InputError, match=words):
        api.run("oddball-digits", "synthetic", settings=settings, out=tmp_path, console=False)
    assert not list(tmp_path.rglob("*.eeg"))
