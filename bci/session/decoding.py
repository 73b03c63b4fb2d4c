"""Putting a speller together from its parts, for a live run or a replay."""

from bci.base.errors import InputError
from bci.language.predictor import LanguagePredictor
from bci.models.learning import learner_for
from bci.models.model import Model
from bci.paradigms.keyboard import Keyboard
from bci.spelling.decoder import Decoder
from bci.spelling.layout import Layout
from bci.spelling.pages import PagedKeys
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import TypingLoop


def assemble_decoder(
    model: Model,
    keyboard: Keyboard,
    layout: Layout,
    settings: SpellerSettings,
    predictor: LanguagePredictor,
    copy: str | None = None,
) -> Decoder:
    """The predictor is also an output, so that it learns the words that are typed."""
    speller = Speller(PagedKeys(keyboard, copy), layout, predictor, settings, [predictor])
    return Decoder(learner_for(model), TypingLoop(speller))


def require_speller(model: Model, force: bool) -> None:
    if not model.can_spell:
        raise InputError(
            f"{model.name} tells {', '.join(model.classes)} apart, but spelling needs target "
            "and nontarget. Train one on a calibration."
        )
    if model.label_fault and not force:
        raise InputError(f"{model.name}: {model.verdict} Add --force to spell with it anyway.")
    if not model.usable and not force:
        raise InputError(
            f"{model.name} is not usable: its AUC of {model.auc:.2f} is too close to chance. "
            "Calibrate again, or add --force to spell with it anyway."
        )
