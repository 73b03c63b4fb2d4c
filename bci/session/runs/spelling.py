"""Spelling online."""

import contextlib
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, Unpack

from bci.base.errors import InputError
from bci.base.locations import person_folder
from bci.base.settings import validate
from bci.language.predictor import LanguagePredictor
from bci.models.model import Model
from bci.models.presentation import mismatch
from bci.outputs.messages import MessageStore
from bci.outputs.outbox import Outbox
from bci.outputs.registry import close_outputs, open_outputs
from bci.outputs.transcript import Transcript
from bci.outputs.voice import Voice
from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD, DEFAULT, SEND
from bci.paradigms.matrix import Matrix
from bci.paradigms.phrases import with_phrases
from bci.session import prompts
from bci.session.decoding import assemble_decoder, require_speller
from bci.session.lifecycle import record, running
from bci.session.loop import Loop
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.runs.calibration import speller_paradigm
from bci.session.runs.experiment import epocher_for, open_model
from bci.session.runs.spelling_controls import LiveControls
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known, split
from bci.session.spelling_log import SpellingLog
from bci.session.updates import Sent
from bci.spelling.intention import Intention
from bci.spelling.layout import layout_for
from bci.spelling.output import Output
from bci.spelling.pages import all_keys
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.text import typeable
from bci.spelling.typing_loop import CONTEXT

_LOADING_SECONDS = 25.0
_RSVP_INSTRUCTIONS = "Look at the middle, and silently count each time the symbol you want appears."
_COLUMNS = {CONTEXT: "What the selection took from outside the recording, such as its prior."}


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
    setup, opened = Setup.of(profile, options), open_model(model)
    require_speller(opened, force)
    settings, others = speller_settings(setup)
    paradigm = speller_paradigm(others, keyboard=keyboard or DEFAULT, flash=flash, layout=layout)
    if phrases := MessageStore(person_folder(setup.subject)).phrases():
        paradigm.keys = with_phrases(paradigm.keys, phrases)
    goal = None if copy is None else typeable(copy, all_keys(paradigm.keys))
    if goal == "":
        raise InputError("--copy is empty. Give the text to copy, or leave it out.")
    takers = open_outputs([outputs] if isinstance(outputs, str) else outputs)
    try:
        with setup.operator() as operator:
            return type_text(setup, paradigm, operator, opened, settings, goal, takers)
    finally:
        close_outputs(takers)


def speller_settings(setup: Setup) -> tuple[SpellerSettings, dict[str, Any]]:
    """Return the speller's settings, and the overrides that are left for the paradigm."""
    require_known(setup.settings, SpellerSettings, Matrix)
    own, others = split(setup.settings, SpellerSettings.model_fields)
    return validate(SpellerSettings, own, "The speller's settings"), others


def type_text(
    setup: Setup,
    paradigm: Matrix,
    operator: Operator,
    model: Model,
    settings: SpellerSettings,
    goal: str | None,
    outputs: Sequence[Output] = (),
) -> Result:
    result, seed = Result(expected=goal), setup.pick_seed(paradigm.seed)
    simulated = setup.profile.source == "simulated"
    # Copied or simulated text is not the person's own, and the anonymous are many people.
    own = goal is None and setup.subject != "anonymous" and not simulated
    person = person_folder(setup.subject) if own else None
    keys, intention = all_keys(paradigm.keys), None
    if goal is not None or simulated:
        intention = Intention(goal or setup.profile.participant.text, keys, script=goal is None)
    language = (settings.language, person, settings.language_model)
    predictor = LanguagePredictor(keys, *language, blocking=setup.speed != 1)
    layout = layout_for(paradigm, settings, seed)
    decoder = assemble_decoder(model, paradigm.keys, layout, settings, predictor, goal)
    # On a board that can neither send nor delete, a text would come back every day for ever.
    clearable = not {SEND, BACKSPACE, CLEAR_WORD}.isdisjoint(keys.symbols)
    speller, store = decoder.speller, MessageStore(person) if person and clearable else None
    speller.resume(unsent := store.unfinished() if store else "")
    log = SpellingLog(decoder, operator, result)
    shown = {"name": "spelling"} | ({} if layout.spatial else {"instructions": _RSVP_INSTRUCTIONS})
    named = paradigm.model_copy(update=shown)
    with (
        contextlib.closing(predictor),
        running(setup, named, operator, result, "spelling") as loop,
        contextlib.ExitStack() as closing,
    ):
        loop.decode(decoder.prepare(epocher_for(model, loop)), log.take)
        if notice := mismatch(model, paradigm.keys.rows, paradigm.flash, paradigm.interval):
            operator.notify(notice)
        stored = settings.model_dump(mode="json") | {"language": predictor.language}
        board = paradigm.keys.to_table()
        meta = {"speller": stored, "expected": goal, "board": board, "unsent": unsent}
        name = record(loop, _COLUMNS, seed=seed, **meta).name.replace("eeg.vhdr", "transcript.txt")
        controls = LiveControls(loop, log, predictor)
        transcript = Transcript(lambda: setup.out / "derivatives" / "transcripts" / name)
        outbox = Outbox(person if store else None, outputs, lambda sent: operator.tell(Sent(sent)))
        closing.callback(transcript.close)
        closing.callback(outbox.close)
        speller.outputs += [transcript, outbox]
        speller.outputs += [Voice(paradigm.keys.language)] * (not setup.headless)
        # A model that is swapped in must not be taught the last one's epochs.
        decoder.loop.listeners.insert(0, controls)
        controls.report()
        if unsent:
            log.show_text()
        _begin(loop, speller)
        # Someone who can't copy the text in this many selections a key should not be kept at it.
        typist, patience = (
            loop.presenter.typist,
            3 if len(keys.symbols) < 2 * len(speller.page.keys) else 6,
        )
        decoder.loop.run(
            loop,
            loop.presenter,
            intention,
            cued=goal is not None,
            numbers=range(patience * intention.length + 10) if intention else None,
            overlooked=typist.overlooked if typist and goal is None else tuple,
            call=controls.call,
        )
        loop.wait(lambda: loop.presenter.idle)
    log.finish()
    if loop.recorder:
        loop.recorder.note(text=result.text, date=date.today().isoformat(), **log.figures())
    return result


def _begin(loop: Loop, speller: Speller) -> None:
    """Introduce the run, and give the language model time to load."""
    prompts.introduce(loop)
    deadline = loop.now() + _LOADING_SECONDS
    loop.wait(lambda: speller.is_ready or loop.now() > deadline)
