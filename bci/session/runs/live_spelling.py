"""A live spelling run, put together from its parts."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bci.base.errors import warn
from bci.base.locations import person_folder
from bci.base.notices import Kind
from bci.language.predictor import LanguagePredictor
from bci.models.mismatch import mismatch
from bci.models.model import Model
from bci.outputs.messages import MessageStore
from bci.outputs.outbox import Outbox
from bci.outputs.sound_check import SoundCheck
from bci.outputs.transcript import Transcript
from bci.outputs.voice import Voice
from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD, SEND
from bci.paradigms.matrix import Matrix
from bci.recording.events import RESUMED
from bci.session import prompts
from bci.session.alarms.alarm_watch import AlarmWatch
from bci.session.alarms.bad_spell_watch import BadSpellWatch
from bci.session.alarms.ringer import Ringer
from bci.session.alarms.typing_watch import TypingWatch
from bci.session.decoding import assemble_decoder
from bci.session.lifecycle import running
from bci.session.live_run import LiveRun, RunListener
from bci.session.operator import Operator
from bci.session.recordings.model_history import MODELS, ModelHistory
from bci.session.result import Result
from bci.session.runs.experiment import epocher_for
from bci.session.runs.spelling_controls import LiveControls
from bci.session.runs.spelling_keeper import SpellingKeeper
from bci.session.setup import Setup
from bci.session.spelling_log import SpellingLog
from bci.session.updates import AlarmSetup, Checkpoint, RunKind, Sent
from bci.spelling.feedback import Feedback
from bci.spelling.intention import Intention
from bci.spelling.layout import layout_for
from bci.spelling.output import Output
from bci.spelling.pages import all_keys
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import CONTEXT

#: The first selection waits so long for the language model and the check of the sound.
_LOADING_SECONDS = 25.0
#: Someone who can't copy a text in this many selections a key should not be kept at it.
_SELECTIONS_A_KEY = 3
_SELECTIONS_A_KEY_WITH_PAGES = 6
_SPARE_SELECTIONS = 10
_RSVP_INSTRUCTIONS = "Look at the middle, and silently count each time the symbol you want appears."
_COLUMNS = {
    CONTEXT: "What the selection took from outside the recording, such as its prior.",
    RESUMED: "1 for a flash after an interruption, which ends its selection with no key.",
}


@dataclass(frozen=True)
class SpellingPlan:
    """What is to be spelled with. `goal` is the text to copy, if there is one."""

    setup: Setup
    paradigm: Matrix
    model: Model
    settings: SpellerSettings
    goal: str | None = None
    outputs: Sequence[Output] = ()

    @property
    def is_simulated(self) -> bool:
        return self.setup.profile.source == "simulated"

    @property
    def vocabulary_folder(self) -> Path | None:
        """The person's folder, unless the text is copied, simulated or anonymous."""
        if self.goal is not None or self.is_simulated or self.setup.is_anonymous:
            return None
        return person_folder(self.setup.subject)

    @property
    def message_folder(self) -> Path | None:
        # On a board that can neither send nor delete, a text would come back every day for ever.
        if {SEND, BACKSPACE, CLEAR_WORD}.isdisjoint(all_keys(self.paradigm.keys).symbols):
            return None
        return self.vocabulary_folder

    def intention(self) -> Intention | None:
        """Return what the person means to do, if that is known."""
        keys = all_keys(self.paradigm.keys)
        progress = self.setup.checkpoint.script if self.setup.checkpoint else None
        if self.goal is not None:
            return Intention(self.goal, keys, progress=progress)
        if self.is_simulated:
            script = self.setup.profile.participant.text
            return Intention(script, keys, script=True, progress=progress)
        return None

    def unsent_text(self) -> str:
        """Return the text to begin with."""
        if self.setup.checkpoint:
            return self.setup.checkpoint.text.rpartition("\n")[2]
        if self.message_folder:
            return MessageStore(self.message_folder).unfinished()
        return ""


def type_text(plan: SpellingPlan, operator: Operator) -> Result:
    """Spell until stopped, or until all that the person is known to mean is done."""
    setup = plan.setup
    settings = plan.settings
    result = Result(expected=plan.goal)
    intention = plan.intention()
    predictor = LanguagePredictor(
        all_keys(plan.paradigm.keys),
        settings.language,
        plan.vocabulary_folder,
        settings.language_model,
        blocking=setup.speed != 1,
    )
    shown = {"name": "spelling"}
    if plan.paradigm.serial:
        shown["instructions"] = _RSVP_INSTRUCTIONS
    paradigm = plan.paradigm.model_copy(update=shown)
    kind = RunKind.SPELLING if plan.goal is None else RunKind.COPYING
    with (
        contextlib.closing(predictor),
        contextlib.ExitStack() as closed_after_run,
        running(setup, paradigm, kind, "spelling", operator, result) as run,
    ):
        _LiveSpelling(plan, run, predictor, intention, result, closed_after_run).spell()
    return result


class _LiveSpelling(RunListener):
    """Makes the parts, and leaves it to `closing` to close them once the last epoch is decided."""

    def __init__(
        self,
        plan: SpellingPlan,
        run: LiveRun,
        predictor: LanguagePredictor,
        intention: Intention | None,
        result: Result,
        closing: contextlib.ExitStack,
    ) -> None:
        setup = plan.setup
        self._plan = plan
        self._run = run
        self._intention = intention
        self._result = result
        self._language = predictor.language
        self._seed = setup.pick_seed(plan.paradigm.seed)
        epocher = epocher_for(plan.model, run.feed)
        unsent = plan.unsent_text()
        self._models = closing.enter_context(
            contextlib.closing(ModelHistory(plan.model, setup.out))
        )
        self._start_recording(unsent)
        outbox = self._open_outbox(unsent)
        closing.callback(outbox.close)
        transcript = closing.enter_context(contextlib.closing(Transcript(self._transcript_path)))
        outputs: list[Output] = [transcript, outbox]
        if not setup.headless:
            outputs.append(Voice(plan.paradigm.keys.language))
        layout = layout_for(plan.paradigm, plan.settings, self._seed)
        self._decoder = assemble_decoder(
            plan.model,
            plan.paradigm.keys,
            layout,
            plan.settings,
            predictor,
            plan.goal,
            outputs,
            unsent,
        )
        speller = self._decoder.speller
        if setup.checkpoint:
            speller.adjustments.restore(setup.checkpoint.large_keys, setup.checkpoint.slowness)
        if setup.checkpoint and setup.checkpoint.asleep:
            speller.fall_asleep()
        self._log = SpellingLog(self._decoder, run.operator, result)
        typing = TypingWatch(speller, epocher)
        self._controls = LiveControls(run, self._log, predictor, typing, self._models)
        for listener in (self._log, self._controls, typing, BadSpellWatch(self._decoder, typing)):
            self._decoder.loop.add_listener(listener)
        self._controls.decode_with(epocher)
        ringer = closing.enter_context(contextlib.closing(Ringer(audible=setup.speed == 1)))
        self._alarms = AlarmWatch(
            run,
            ringer,
            typing,
            plan.settings.alarm_after,
            lambda: predictor.has_given_up,
            setup.checkpoint,
        )
        first = self._first_checkpoint(speller)
        self._keeper = SpellingKeeper(
            run, speller, outbox, self._alarms, self._models, intention, first
        )
        self._sound_check = None
        if setup.speed == 1 and not (plan.is_simulated and setup.headless):
            self._sound_check = SoundCheck(voice=not setup.headless)
            closing.callback(self._sound_check.close)

    def spell(self) -> None:
        run = self._run
        plan = self._plan
        for listener in (self._alarms, self._keeper, self):
            run.attach(listener)
        paradigm = plan.paradigm
        if notice := mismatch(plan.model, paradigm.keys.rows, paradigm.flash, paradigm.interval):
            warn(notice, Kind.MODEL)
        self._controls.tell_tuning()
        if self._decoder.speller.text:
            self._log.show_text()
        if plan.setup.checkpoint:
            self._take_up()
        else:
            self._introduce()
        typist = run.rig.typist
        self._decoder.loop.run(
            run,
            run.presenter,
            self._intention,
            cued=plan.goal is not None,
            numbers=self._selection_numbers(),
            overlooked=typist.overlooked if typist and plan.goal is None else tuple,
            between=self._keeper.between_selections,
        )
        run.wait(lambda: run.presenter.idle)

    def finishing(self) -> None:
        self._log.finish()
        today = date.today().isoformat()
        self._run.rig.recording.note(text=self._result.text, date=today, **self._log.figures())

    def _start_recording(self, unsent: str) -> None:
        plan = self._plan
        self._run.rig.recording.start(
            _COLUMNS,
            seed=self._seed,
            speller=plan.settings.model_dump(mode="json") | {"language": self._language},
            expected=plan.goal,
            board=plan.paradigm.keys.to_table(),
            unsent=unsent,
            **{MODELS: self._models.table()},
        )

    def _open_outbox(self, unsent: str) -> Outbox:
        plan = self._plan
        checkpoint = plan.setup.checkpoint
        outbox = Outbox(
            plan.message_folder,
            plan.outputs,
            lambda message: self._run.operator.post(Sent(message)),
            carried=checkpoint.messages if checkpoint else (),
        )
        if checkpoint:
            outbox.keep_text(unsent)
        return outbox

    def _transcript_path(self) -> Path | None:
        recording = self._run.rig.recording.path
        if recording is None:
            return None
        name = recording.name.replace("eeg.vhdr", "transcript.txt")
        return self._plan.setup.out / "derivatives" / "transcripts" / name

    def _first_checkpoint(self, speller: Speller) -> Checkpoint:
        setup = self._plan.setup
        alarm_setup = AlarmSetup(
            self._plan.settings.alarm_after,
            self._run.language,
            screen=None if setup.headless else setup.screen,
            windowed=setup.windowed,
        )
        script = self._intention.progress if self._intention else None
        return Checkpoint(alarm_setup, speller.text, script=script)

    def _introduce(self) -> None:
        run = self._run
        prompts.introduce(run)
        deadline = run.now() + _LOADING_SECONDS
        run.wait(lambda: self._is_ready() or run.now() > deadline)

    def _is_ready(self) -> bool:
        if self._sound_check and not self._sound_check.has_checked:
            return False
        return self._decoder.speller.is_ready

    def _take_up(self) -> None:
        """Go on after a restart, with no instructions and no wait for the language model."""
        speller = self._decoder.speller
        speller.turn_page()
        self._run.presenter.show_at_once(Feedback(speller, self._plan.goal).step())
        self._alarms.await_answer()
        prompts.let_settle(self._run)

    def _selection_numbers(self) -> range | None:
        if self._intention is None:
            return None
        speller = self._decoder.speller
        has_pages = len(speller.navigator.board.keyboard.symbols) >= 2 * len(speller.page.keys)
        for_each_key = _SELECTIONS_A_KEY_WITH_PAGES if has_pages else _SELECTIONS_A_KEY
        return range(for_each_key * self._intention.length + _SPARE_SELECTIONS)
