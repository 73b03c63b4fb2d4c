"""What a live spelling run does beside the typing: the carer's commands, and publishing."""

from collections.abc import Sequence
from dataclasses import asdict

from bci.base.advice import advise, message_of
from bci.base.errors import BciError, inform, warn
from bci.base.notices import Kind
from bci.base.settings import validate
from bci.language.predictor import LanguagePredictor
from bci.models.file import load_model
from bci.models.model import Model
from bci.processing.epocher import Epoch, Epocher
from bci.session.alarms.typing_watch import TypingWatch
from bci.session.commands import Hear, SetConfidence, SetPause, SwapModel
from bci.session.decoding import require_speller
from bci.session.live_run import LiveRun
from bci.session.recordings.model_history import MODELS, ModelHistory
from bci.session.runs.experiment import epocher_for
from bci.session.spelling_log import SpellingLog
from bci.session.updates import Tuned
from bci.spelling.deciding.search import SHORTEST_PAUSE
from bci.spelling.deciding.selection import Selection
from bci.spelling.settings import SpellerSettings
from bci.spelling.typing_loop import SelectionListener


class LiveControls(SelectionListener):
    """Publishes each decision, and between selections does what the console has asked for."""

    def __init__(
        self,
        run: LiveRun,
        log: SpellingLog,
        predictor: LanguagePredictor,
        typing: TypingWatch,
        models: ModelHistory,
    ) -> None:
        self._run = run
        self._log = log
        self._predictor = predictor
        self._typing = typing
        self._models = models
        self._speller = log.decoder.speller

    def decode_with(self, epocher: Epocher) -> None:
        self._run.epoching.start(self._log.decoder.prepare(epocher), self._take)

    def selection_ended(self, selection: Selection) -> None:
        run = self._run
        if run.rig.publisher and selection.flashes:
            run.rig.publisher.decision({**asdict(selection), "text": self._speller.text})
        if run.rig.typist and selection.symbol:
            run.rig.typist.search(run.now())
        # The next offers are made at once, so they must know of it now.
        if heard := run.operator.take(Hear):
            self._predictor.hear(heard.text)

    def all_scored(self) -> None:
        try:
            self._obey()
        except BciError as error:
            warn(advise("Nothing was changed.", message_of(error)))
        self._run.rig.recording.note_for_next_part(unsent=self._speller.message)
        self.tell_tuning()

    def tell_tuning(self) -> None:
        """Tell the operator what the speller decides with."""
        speller = self._speller
        tuned = Tuned(
            confidence=speller.settings.threshold(live=True),
            classifier=self._models.current.classifier,
            pause=speller.pause,
            pause_is_fitted=speller.layout.pause is None,
        )
        self._run.operator.tell(tuned)

    def _take(self, epochs: Sequence[Epoch]) -> None:
        self._log.take(epochs)
        self._typing.take(epochs)

    def _obey(self) -> None:
        operator = self._run.operator
        speller = self._speller
        if sureness := operator.take(SetConfidence):
            table = speller.settings.model_dump() | {"confidence": sureness.confidence}
            speller.retune(validate(SpellerSettings, table, "The speller's settings"))
        if pause := operator.take(SetPause):
            speller.layout.fix_pause(max(pause.seconds, SHORTEST_PAUSE) if pause.seconds else None)
        if swap := operator.take(SwapModel):
            self._swap(load_model(swap.path))

    def _swap(self, model: Model) -> None:
        require_speller(model, force=False)
        epocher = epocher_for(model, self._run.feed)
        self._log.decoder.swap(model)
        self._typing.follow(epocher)
        self.decode_with(epocher)
        self._models.add(model, self._run.epoching.count)
        self._run.rig.recording.note(**{MODELS: self._models.table()})
        inform(f"The classifier is now {model.classifier}.", Kind.MODEL)
