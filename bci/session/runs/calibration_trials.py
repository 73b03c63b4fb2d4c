"""A calibration's trials, made to look like spelling: words on the word keys, and rested keys."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.base.translations import translate
from bci.paradigms.base import deal
from bci.paradigms.keyboard import HOME, Keyboard
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step

#: A key that flashes again sooner than this, in seconds, gets a much smaller response.
RECOVERY_SECONDS = 0.45
#: The word keys show some of this many commonest words.
_COMMON = 150
_TASKS = {
    "matrix": "Look at the yellow key, and silently count each time it flashes. "
    "Then another key turns yellow.",
    "rsvp": "Look at the middle. A symbol is shown there on yellow. Silently count each time "
    "it appears again, until another is shown on yellow.",
}


def calibration_trials(
    paradigm: Matrix, rng: np.random.Generator, symbols: Sequence[str] | None = None
) -> list[list[Step]]:
    """Return the steps of each trial, which cue `symbols` in turn or else random keys."""
    keyboard = paradigm.keys
    words = _common_words(keyboard)
    blank = () if words and not paradigm.serial else keyboard.word_keys
    cueable = [symbol for symbol in keyboard.keys if symbol not in blank] or [*blank]
    symbols = symbols or deal(cueable, paradigm.trials, rng)
    trials = []
    name = HOME
    for cue, *flashes in paradigm.schedule(rng, symbols):
        if cue.page is not None:
            name = cue.page
        page = keyboard.page(name)
        if words and page is keyboard:
            cue = _with_words(cue, keyboard.word_keys, deal(words, len(keyboard.word_keys), rng))
        if paradigm.pattern == "adaptive":
            flashes = _with_time_to_recover(flashes)
        trials.append([cue, *flashes])
    return trials


def calibration_instructions(
    paradigm: Matrix, trials: Sequence[Sequence[Step]], ends_itself: bool
) -> str:
    """Tell the person, in the keyboard's language, what to do and for how long."""
    seconds = sum(step.duration + step.gap for trial in trials for step in trial)
    minutes = round(seconds / 60)
    language = paradigm.keys.language
    if minutes <= 1:
        length = "It takes about a minute."
    elif ends_itself:
        length = "It takes about {minutes} minutes, and often less."
    else:
        length = "It takes about {minutes} minutes."
    task = translate(_TASKS[paradigm.layout], language)
    return f"{task} {translate(length, language, minutes=minutes)}"


def _common_words(keyboard: Keyboard) -> list[str]:
    """Return words for the word keys, or none if the keyboard's language has too few."""
    if not keyboard.word_keys:
        return []
    import wordfreq

    if keyboard.language not in wordfreq.available_languages("small"):
        return []
    try:
        common = wordfreq.top_n_list(keyboard.language, _COMMON, "small")
    except (LookupError, ImportError):
        return []
    pages = (keyboard, *keyboard.pages.values())
    letters = {text for page in pages for text in page.characters.values() if len(text) == 1}
    forms = (word if set(word) <= letters else word.upper() for word in common)
    words = [word for word in forms if len(word) > 1 and word.isalpha() and set(word) <= letters]
    return words if len(words) >= len(keyboard.word_keys) else []


def _with_words(cue: Step, keys: Sequence[str], words: Sequence[str]) -> Step:
    faces = dict(zip(keys, words, strict=True))
    prompt, shown = cue.lines or ("", "")
    return replace(cue, faces=faces, lines=(prompt, faces.get(cue.lit[0], shown)))


def _with_time_to_recover(flashes: Sequence[Step]) -> list[Step]:
    """Hold a flash back until its keys have rested, which only a very small keyboard needs."""
    steps: list[Step] = []
    last_lit: dict[str, float] = {}
    now = 0.0
    for step in flashes:
        wait = max(last_lit.get(key, -math.inf) for key in step.lit) + RECOVERY_SECONDS - now
        if wait > 1e-9:
            steps[-1] = replace(steps[-1], gap=steps[-1].gap + wait)
            now = now + wait
        last_lit |= dict.fromkeys(step.lit, now)
        steps.append(step)
        now += step.duration + step.gap
    return steps
