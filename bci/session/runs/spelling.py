"""Spelling online."""

import itertools
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

from bci.base.errors import BciError, InputError
from bci.base.locations import person_folder
from bci.base.settings import validate
from bci.models.model import Model
from bci.outputs.voice import Transcript, last_sentence, speak
from bci.paradigms.keyboard import DEFAULT, SPEAK, WAKE, face
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import CHOSEN, CUED, CURSOR, Step
from bci.session import prompts
from bci.session.lifecycle import record, running
from bci.session.loop import Loop
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.runs.calibration import speller_paradigm
from bci.session.runs.experiment import epocher_for, open_model
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known, split
from bci.session.spelling_log import SpellingLog
from bci.session.updates import Tuned
from bci.spelling.decoder import CONTEXT, Decoder
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Selection, typeable

#: The display always holds this many flashes, so that a slow turn of the loop delays none.
AHEAD = 2
#: The share of the pause for which the chosen key is shown.
_FEEDBACK = 0.4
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
    """Spell until stopped or, with `copy`, until that text is typed."""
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
    decoder = Decoder(model, paradigm.keys, settings, person, seed)
    typist = SpellingLog(decoder, operator, result, paradigm.pause)
    wish = goal
    if goal is None and setup.profile.source == "simulated":
        wish = typeable(setup.profile.participant.text, paradigm.keys)
    named = paradigm.model_copy(update={"name": "spelling"})
    with running(setup, named, operator, result, "spelling") as loop:
        loop.decode(epocher_for(model, loop), typist.take)
        stored = settings.model_dump(mode="json")
        stored["language"] = settings.language or paradigm.keys.language
        record(loop, _COLUMNS, seed=seed, speller=stored, expected=goal)
        _Spelling(loop, paradigm, typist, result, wish).run()
    typist.conclude()
    drop_completion_space(result)
    if loop.recorder:
        loop.recorder.note(text=result.text)
    return result


def drop_completion_space(result: Result) -> None:
    """A completed word brings a space, which is no error in a copy."""
    if result.text.rstrip(" ") == result.expected:
        result.text = result.expected


class _Spelling:
    """`wish` is the text that the person means to type, where that is known."""

    def __init__(
        self, loop: Loop, paradigm: Matrix, typist: SpellingLog, result: Result, wish: str | None
    ) -> None:
        self._loop, self._paradigm, self._typist = loop, paradigm, typist
        self._result, self._wish = result, wish
        self._speller = typist.decoder.speller
        assert loop.recorder
        name = loop.recorder.path.name.replace("_eeg.vhdr", "_transcript.txt")
        self._transcript = Transcript(loop.setup.out / "derivatives" / "transcripts" / name)

    def run(self) -> None:
        self._apply_commands()
        prompts.introduce(self._loop)
        # Someone who can't copy the text in this many selections should not be kept at it.
        numbers = itertools.count() if self._wish is None else range(3 * len(self._wish) + 10)
        for number in numbers:
            self._apply_commands()
            context = self._typist.decoder.begin(number)
            attended = None if self._wish is None else self._speller.key_towards(self._wish)
            if self._wish is not None and attended is None:
                break
            self._typist.show_posterior()
            self._select(number, context, attended)
        self._loop.wait(lambda: self._loop.presenter.idle)

    def _select(self, number: int, context: str, attended: str | None) -> None:
        loop, paradigm, selections = self._loop, self._paradigm, self._result.selections
        presenter, before = loop.presenter, len(selections)
        presenter.attended = attended
        cued = attended if self._result.expected is not None else None
        rest = (1 - _FEEDBACK) * paradigm.pause
        lit, faces = (cued,) if cued else (), dict(self._speller.faces)
        presenter.show([Step(0.7 * rest, 0.3 * rest, (), lit, CUED, False, self._lines(), faces)])
        extra = {CONTEXT: context}
        while len(selections) == before and (flash := self._speller.next_flash()):
            presenter.show([paradigm.flash_step(flash, number, cued, **extra)])
            extra = {}
            loop.wait(lambda: len(selections) > before or presenter.ahead < AHEAD)
        loop.wait(lambda: len(selections) > before or (not presenter.ahead and loop.caught_up))
        self._typist.conclude()
        presenter.cancel()
        if len(selections) > before:
            self._act(selections[-1])
        loop.wait(lambda: not presenter.ahead and loop.caught_up)

    def _act(self, selection: Selection) -> None:
        loop, text = self._loop, self._speller.text
        lit = (selection.symbol,) if selection.symbol else ()
        seconds = _FEEDBACK * self._paradigm.pause
        loop.presenter.show([Step(seconds, lit=lit, look=CHOSEN, lines=self._lines())])
        self._transcript.save(text)
        if loop.publisher:
            loop.publisher.decision({**asdict(selection), "text": text})
        if selection.symbol == SPEAK and not loop.setup.headless:
            speak(last_sentence(text), self._paradigm.keys.language)

    def _lines(self) -> tuple[str, str]:
        goal, typed = self._result.expected, self._speller.text + CURSOR
        if self._speller.asleep:
            return f"Asleep. Choose {face(WAKE)} to go on.", typed
        return f"Copy: {goal}" if goal else "Count the flashes of the key you want.", typed

    def _apply_commands(self) -> None:
        """Change the confidence or the model, as the console asked during the last selection."""
        loop, speller = self._loop, self._speller
        pending_commands, loop.operator.pending_commands = loop.operator.pending_commands, {}
        try:
            if "confidence" in pending_commands:
                table = speller.settings.model_dump() | {
                    "confidence": pending_commands["confidence"]
                }
                speller.settings = validate(SpellerSettings, table, "The speller's settings")
            if "swap" in pending_commands:
                model = open_model(str(pending_commands["swap"]))
                require_speller(model, force=False)
                loop.decode(epocher_for(model, loop), self._typist.take)
                self._typist.decoder.swap(model)
                loop.operator.notify(f"The classifier is now {model.classifier}.")
        except BciError as error:
            loop.operator.notify(f"Nothing was changed. {error}")
        if pending_commands or not self._result.selections:
            classifier = self._typist.decoder.model.classifier
            loop.operator.tell(Tuned(speller.settings.confidence, classifier))
