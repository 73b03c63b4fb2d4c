"""Putting a speller together from its parts, for a live run or a replay."""

from bci.language.predictor import LanguagePredictor
from bci.models.learning import learner_for
from bci.models.model import Model
from bci.paradigms.keyboard import Keyboard
from bci.spelling.decoder import Decoder
from bci.spelling.keys import KeyboardKeys
from bci.spelling.layout import Layout
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import TypingLoop


def assemble_decoder(
    model: Model,
    keyboard: Keyboard,
    layout: Layout,
    settings: SpellerSettings,
    predictor: LanguagePredictor,
) -> Decoder:
    """The predictor is also an output, so that it learns the words that are typed."""
    speller = Speller(KeyboardKeys(keyboard), layout, predictor, settings, [predictor])
    return Decoder(learner_for(model), TypingLoop(speller))
