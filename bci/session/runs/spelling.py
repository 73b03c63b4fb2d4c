"""Spelling online."""

import contextlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

from bci.base.errors import BciError, InputError
from bci.base.locations import person_folder
from bci.base.settings import validate
from bci.language.predictor import LanguagePredictor
from bci.models.learning import learner_for
from bci.models.model import Model
from bci.models.presentation import mismatch
from bci.outputs.transcript import Transcript
from bci.outputs.voice import Voice
from bci.paradigms.keyboard import DEFAULT
from bci.paradigms.matrix import Matrix
from bci.session import prompts
from bci.session.decoding import assemble_decoder
from bci.session.lifecycle import record, running
from bci.session.loop import Loop
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.runs.calibration import speller_paradigm
from bci.session.runs.experiment import epocher_for, open_model
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known, split
from bci.session.spelling_log import SpellingLog
from bci.session.updates import Tuned
from bci.spelling.layout import MatrixLayout
from bci.spelling.search import SHORTEST_PAUSE
from bci.spelling.selection import Selection
from bci.spelling.settings import SpellerSettings
from bci.spelling.text import typeable
from bci.spelling.typing_loop import CONTEXT, SelectionListener

_COLUMNS = {CONTEXT: "What the selection took from outside the recording, such as its prior."}


def spell(
    profile: ProfileLike,
    model: Model | str | Path,
    *,
    copy: str | None = None,
    keyboard: str | None = None,
    flash: str | None = None,
    force: bool = False,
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
    paradigm = speller_paradigm(others, keyboard=keyboard or DEFAULT, flash=flash)
    goal = None if copy is None else typeable(copy, paradigm.keys)
    if goal == "":
        raise InputError("--copy is empty. Give the text to copy, or leave it out.")
    with setup.operator() as operator:
        return type_text(setup, paradigm, operator, opened, settings, goal)


def speller_settings(setup: Setup) -> tuple[SpellerSettings, dict[str, Any]]:
    """Return the speller's settings, and the overrides that are left for the paradigm."""
    require_known(setup.settings, SpellerSettings, Matrix)
    own, others = split(setup.settings, SpellerSettings.model_fields)
    return validate(SpellerSettings, own, "The speller's settings"), others


def require_speller(model: Model, force: bool) -> None:
    if not model.can_spell:
        raise InputError(
            f"{model.name} tells {', '.join(model.classes)} apart, but spelling needs target "
            "and nontarget. Train one on a calibration."
        )
    if not model.usable and not force:
        raise InputError(
            f"{model.name} is not usable: its AUC of {model.auc:.2f} is too close to chance. "
            "Calibrate again, or add --force to spell with it anyway."
        )


def type_text(
    setup: Setup,
    paradigm: Matrix,
    operator: Operator,
    model: Model,
    settings: SpellerSettings,
    goal: str | None,
) -> Result:
    result, seed = Result(expected=goal), setup.pick_seed(paradigm.seed)
    # Copied or simulated text is not the person's own, and the anonymous are many people.
    own = goal is None and setup.subject != "anonymous" and setup.profile.source != "simulated"
    person = person_folder(setup.subject) if own else None
    layout = MatrixLayout(paradigm, settings, seed)
    language = (settings.language, person, settings.language_model)
    predictor = LanguagePredictor(paradigm.keys, *language, blocking=setup.speed != 1)
    decoder = assemble_decoder(model, paradigm.keys, layout, settings, predictor)
    log, intended = SpellingLog(decoder, operator, result), goal
    if goal is None and setup.profile.source == "simulated":
        intended = typeable(setup.profile.participant.text, paradigm.keys)
    named = paradigm.model_copy(update={"name": "spelling"})
    with contextlib.closing(predictor), running(setup, named, operator, result, "spelling") as loop:
        loop.decode(decoder.prepare(epocher_for(model, loop)), log.take)
        if notice := mismatch(model, paradigm.keys.rows, paradigm.flash, paradigm.interval):
            operator.notify(notice)
        stored = settings.model_dump(mode="json")
        stored["language"] = settings.language or paradigm.keys.language
        recording = record(loop, _COLUMNS, seed=seed, speller=stored, expected=goal)
        name = recording.name.replace("_eeg.vhdr", "_transcript.txt")
        decoder.speller.outputs.append(Transcript(setup.out / "derivatives" / "transcripts" / name))
        decoder.speller.outputs += [Voice(paradigm.keys.language)] * (not setup.headless)
        # A model that is swapped in must not be taught the last one's epochs.
        decoder.loop.listeners.insert(0, controls := _LiveControls(loop, log, predictor))
        controls.report()
        prompts.introduce(loop)
        # Someone who can't copy the text in this many selections should not be kept at it.
        numbers = None if intended is None else range(3 * len(intended) + 10)
        typist = loop.presenter.typist
        overlooked = typist.overlooked if typist and goal is None else tuple
        decoder.loop.run(loop, loop.presenter, intended, goal is not None, numbers, overlooked)
        loop.wait(lambda: loop.presenter.idle)
    log.finish()
    if loop.recorder:
        loop.recorder.note(text=result.text)
    return result


class _LiveControls(SelectionListener):
    """Publishes each decision, and between selections does what the console has asked for."""

    def __init__(self, loop: Loop, log: SpellingLog, predictor: LanguagePredictor) -> None:
        self._loop, self._log, self._predictor = loop, log, predictor
        self._speller = log.decoder.speller

    def selection_ended(self, selection: Selection) -> None:
        loop = self._loop
        if loop.publisher and selection.flashes:
            loop.publisher.decision({**asdict(selection), "text": self._speller.text})
        if loop.presenter.typist and selection.symbol:
            loop.presenter.typist.search(loop.now())
        # The next offers are made at once, so they must know of it now.
        if (heard := loop.operator.pending_commands.pop("hear", None)) is not None:
            self._predictor.hear(str(heard))

    def before_selection(self) -> None:
        loop, speller, commands = self._loop, self._speller, self._loop.operator.pending_commands
        try:
            if "confidence" in commands:
                table = speller.settings.model_dump() | {"confidence": commands.pop("confidence")}
                speller.settings = validate(SpellerSettings, table, "The speller's settings")
            if "rest" in commands:
                pause = commands.pop("rest")
                speller.layout.pause = max(float(str(pause)), SHORTEST_PAUSE) if pause else None
            if "swap" in commands:
                self._swap(open_model(str(commands.pop("swap"))))
        except BciError as error:
            loop.operator.notify(f"Nothing was changed. {error}")
        self.report()

    def report(self) -> None:
        """Tell the operator what the speller decides with, and what the predictor has to say."""
        speller, operator = self._speller, self._loop.operator
        confidence, classifier = (
            speller.settings.threshold(True),
            self._log.decoder.model.classifier,
        )
        operator.tell(Tuned(confidence, classifier, speller.pause, speller.layout.pause is None))
        while self._predictor.notices:
            operator.notify(self._predictor.notices.pop(0))

    def _swap(self, model: Model) -> None:
        require_speller(model, force=False)
        epocher, decoder = epocher_for(model, self._loop), self._log.decoder
        decoder.swap(learner_for(model))
        self._loop.decode(decoder.prepare(epocher), self._log.take)
        self._loop.operator.notify(f"The classifier is now {model.classifier}.")
