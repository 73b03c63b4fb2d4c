"""What a live spelling run does beside the typing: commands, calls and messages."""

from dataclasses import asdict

from bci.base.errors import BciError
from bci.base.settings import validate
from bci.language.predictor import LanguagePredictor
from bci.models.learning import learner_for
from bci.models.model import Model
from bci.outputs.alarm import Alarm
from bci.session import prompts
from bci.session.decoding import require_speller
from bci.session.loop import Loop
from bci.session.runs.experiment import epocher_for, open_model
from bci.session.spelling_log import SpellingLog
from bci.session.updates import Tuned
from bci.spelling.output import Output
from bci.spelling.search import SHORTEST_PAUSE
from bci.spelling.selection import Selection
from bci.spelling.settings import SpellerSettings
from bci.spelling.typing_loop import SelectionListener


class LiveControls(SelectionListener, Output):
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

    def call(self) -> None:
        """Sound the alarm until a carer answers."""
        loop, alarm = self._loop, Alarm()
        # Nobody is called by a simulation that runs ahead of the clock.
        if loop.setup.speed == 1:
            alarm.start()
        try:
            prompts.await_carer(loop)
        finally:
            alarm.stop()
        if loop.presenter.typist:
            loop.presenter.typist.search(loop.now())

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
        """Tell the operator what the speller decides with."""
        speller, operator = self._speller, self._loop.operator
        confidence, classifier = (
            speller.settings.threshold(True),
            self._log.decoder.model.classifier,
        )
        operator.tell(Tuned(confidence, classifier, speller.pause, speller.layout.pause is None))

    def _swap(self, model: Model) -> None:
        require_speller(model, force=False)
        epocher, decoder = epocher_for(model, self._loop), self._log.decoder
        decoder.swap(learner_for(model))
        self._loop.decode(decoder.prepare(epocher), self._log.take)
        self._loop.operator.notify(f"The classifier is now {model.classifier}.")
