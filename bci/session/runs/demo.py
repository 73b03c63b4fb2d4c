"""The whole path with the simulated participant."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from bci.base.errors import InputError, inform
from bci.base.notices import Kind
from bci.base.screens import has_screen
from bci.models.training import train
from bci.paradigms.keyboard import DEFAULT
from bci.session.decoding import require_speller
from bci.session.result import Result
from bci.session.runs.calibration import copy_keys, speller_paradigm
from bci.session.runs.live_spelling import SpellingPlan, type_text
from bci.session.runs.spelling import speller_settings
from bci.session.setup import RunOptions, Setup
from bci.spelling.text import keys_for, typeable

# Short cues and a gifted participant keep it under two minutes.
_PACE = {"cue": 1.0, "repetitions": 5}
_AUC = 0.95
_CALIBRATION = "BRAIN"


def demo(text: str, **options: Unpack[RunOptions]) -> tuple[Result, Path | None]:
    """Calibrate, train and spell `text`; return the result and the model file."""
    options["settings"] = {"participant.auc": _AUC, **options.get("settings", {})}
    setup = Setup.of("simulated", options)
    blind = not setup.headless and not has_screen()
    setup = replace(setup, headless=setup.headless or blind)
    settings, others = speller_settings(setup)
    copying = speller_paradigm(_PACE | others, keyboard=DEFAULT, pattern=settings.pattern)
    spelling = speller_paradigm(_PACE | others, keyboard=DEFAULT)
    goal = typeable(text, spelling.keys)
    if not goal:
        raise InputError("--text is empty. Give a word to spell.")
    with setup.operator() as operator:
        if blind:
            inform("There is no screen, so the demo runs in the terminal.")
        first = copy_keys(setup, copying, operator, keys_for(_CALIBRATION, copying.keys))
        if first.stopped:
            return first, None
        # Where the calibration could fit no model, training says why.
        model = first.model or train(first.recordings)
        name = first.recordings[0].name.replace("_eeg.vhdr", ".bci")
        model.save(path := setup.out / "derivatives" / "models" / name)
        inform(model.verdict, Kind.MODEL)
        require_speller(model, force=False)
        result = type_text(SpellingPlan(setup, spelling, model, settings, goal), operator)
    result.recordings[:0] = first.recordings
    result.auc = model.auc
    return result, path
