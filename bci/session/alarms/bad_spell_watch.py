"""Telling both people when typing stays hard, and what the person has done about it."""

from bci.base.errors import inform
from bci.base.notices import Fault, Kind, Severity
from bci.base.translations import translate
from bci.models.separation import separation
from bci.session.alarms.typing_watch import TypingWatch
from bci.spelling.adjusting.bad_spell import BadSpell
from bci.spelling.adjusting.top_up import TopUpOutcome
from bci.spelling.deciding.selection import Selection
from bci.spelling.decoder import Decoder
from bci.spelling.typing_loop import SelectionListener

HARD = "Typing is hard just now."
HARD_WITH_HELP = "Typing is hard. Choose “{key}” to make it easier."
NO_RESPONSE = "The top-up was not clear. Nothing has changed."
_FOR_CARER = (
    "Typing has been hard for a while: many keys are slow, wrong or unclear. Check that the "
    "headset sits as it did and that they see the screen well. They may need a rest."
)
_WITH_HELP = "With the key “{key}” they can change how they type, or top up the calibration."
_WITHOUT_HELP = "If it stays hard, calibrate again."
_CHOICES = {
    "larger": "The person chose the large keys.",
    "smaller": "The person chose the usual keys.",
    "slower": "The person chose a slower pace.",
    "faster": "The person chose a faster pace.",
    "top-up": "The person began a top-up of the calibration. They can't call until it ends.",
}
_SUCCESSES = {
    TopUpOutcome.MODEL_TAUGHT: "The top-up is done, and the model has learned from it.",
    TopUpOutcome.MODEL_KEPT: "The top-up is done. The model is kept, and its scores are rescaled.",
}
_FAILURE = (
    "The top-up found no clear response, so nothing has changed. If they were counting the "
    "flashes, check the headset and calibrate again."
)


class BadSpellWatch(SelectionListener):
    """Holds the fault of a bad spell, and meanwhile has the help key made likelier."""

    def __init__(self, decoder: Decoder, typing: TypingWatch) -> None:
        self._decoder = decoder
        self._speller = decoder.speller
        self._typing = typing
        self._spell = BadSpell(separation(decoder.model))
        self._hard = Fault(Kind.TYPING, "bad spell", Severity.WARNING)
        self._failed_top_up = Fault(Kind.MODEL, "top-up", Severity.WARNING)

    def selection_began(self) -> None:
        outcome = self._decoder.top_up.outcome
        if outcome is TopUpOutcome.NO_RESPONSE:
            self._failed_top_up.begin(_FAILURE, NO_RESPONSE)
        elif outcome:
            inform(_SUCCESSES[outcome], Kind.MODEL)
        self._show()

    def selection_ended(self, selection: Selection) -> None:
        current = self._speller.current
        key = current.page.keys[selection.symbol] if selection.symbol else None
        if key:
            self._failed_top_up.end("Typing goes on as before the top-up.")
        if key and key.does in _CHOICES:
            inform(_CHOICES[key.does], Kind.TYPING)
        trouble = self._typing.signal_trouble
        # An unusable signal has a fault of its own, which no key can mend.
        if current.context.asleep or current.context.cue or (trouble and trouble.unusable):
            return
        self._spell.take(selection, key, was_trying=bool(key) or current.seems_attended)
        self._speller.adjustments.note_bad_spell(self._spell.is_present)
        self._show()

    def _show(self) -> None:
        speller = self._speller
        face = speller.adjustments.help_face
        if speller.asleep:
            self._hard.end("The speller is asleep.")
        elif speller.adjustments.cue or speller.current.context.cue:
            self._hard.end("A top-up may make typing easier.")
        elif not self._spell.is_present:
            self._hard.end("Typing goes well again.")
        elif face is None:
            self._hard.begin(f"{_FOR_CARER} {_WITHOUT_HELP}", HARD)
        else:
            for_person = translate(HARD_WITH_HELP, speller.page.keyboard.language, key=face)
            self._hard.begin(f"{_FOR_CARER} {_WITH_HELP.format(key=face)}", for_person)
