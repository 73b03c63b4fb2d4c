"""Spelling online."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from bci.base.errors import InputError
from bci.base.locations import person_folder
from bci.base.settings import validate
from bci.models.model import Model
from bci.outputs.messages import MessageStore
from bci.outputs.registry import close_outputs, open_outputs, reopen_outputs
from bci.paradigms.keyboard import DEFAULT
from bci.paradigms.matrix import Matrix
from bci.paradigms.phrases import with_phrases
from bci.session.decoding import require_speller
from bci.session.result import Result
from bci.session.runs.calibration import speller_paradigm
from bci.session.runs.experiment import open_model
from bci.session.runs.live_spelling import SpellingPlan, type_text
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known, split
from bci.spelling.pages import all_keys
from bci.spelling.settings import SpellerSettings
from bci.spelling.text import typeable


def spell(
    profile: ProfileLike,
    model: Model | str | Path,
    *,
    copy: str | None = None,
    keyboard: str | None = None,
    flash: str | None = None,
    force: bool = False,
    layout: str | None = None,
    outputs: Sequence[str] = (),
    **options: Unpack[RunOptions],
) -> Result:
    """Spell until stopped or, with `copy`, until that text is typed.

    Parameters
    ----------
    profile
        The rig: a name from ``bci list profiles``, a file, or what `load_profile` returned.
    model
        A model of targets against non-targets, or its file.
    copy
        A text to copy. Each next key is cued, and errors must be corrected.
    keyboard
        A name from ``bci list keyboards``, or a file.
    flash
        How keys light up: ``"letter"``, a shipped picture such as ``"face"``, or a picture file.
    force
        Whether to spell with a model that is too close to chance.
    layout
        ``"matrix"``, or ``"rsvp"`` for one symbol at a time in the middle of the screen.
    outputs
        Where each sent message goes: ``"clipboard"``, ``"file:PATH"``, ``"keys"`` or a plug-in.
    **options
        `subject`, `out`, `headless`, `console`, `screen`, `windowed`, `speed`, `seed` and
        `settings`; see `RunOptions`.

    Returns
    -------
    Result
        With `text`, `selections`, `letters_per_minute`, `scores` and `recordings`.
    """
    setup = Setup.of(profile, options)
    opened = open_model(model)
    require_speller(opened, force)
    settings, others = speller_settings(setup)
    paradigm = speller_paradigm(others, keyboard=keyboard or DEFAULT, flash=flash, layout=layout)
    if phrases := MessageStore(person_folder(setup.subject)).phrases():
        paradigm.keys = with_phrases(paradigm.keys, phrases)
    goal = None if copy is None else typeable(copy, all_keys(paradigm.keys))
    if goal == "":
        raise InputError("--copy is empty. Give the text to copy, or leave it out.")
    opened_outputs = reopen_outputs(outputs) if setup.checkpoint else open_outputs(outputs)
    plan = SpellingPlan(setup, paradigm, opened, settings, goal, opened_outputs)
    try:
        with setup.operator() as operator:
            return type_text(plan, operator)
    finally:
        close_outputs(opened_outputs)


def speller_settings(setup: Setup) -> tuple[SpellerSettings, dict[str, Any]]:
    """Return the speller's settings, and the overrides that are left for the paradigm."""
    require_known(setup.settings, SpellerSettings, Matrix)
    own, others = split(setup.settings, SpellerSettings.model_fields)
    return validate(SpellerSettings, own, "The speller's settings"), others
