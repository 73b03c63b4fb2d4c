"""Putting a speller together from its parts, for a live run or a replay."""

from collections.abc import Sequence

from bci.base.advice import advise
from bci.base.errors import InputError
from bci.language.predictor import LanguagePredictor
from bci.models.model import Model
from bci.paradigms.keyboard import Keyboard
from bci.spelling.decoder import Decoder
from bci.spelling.layout import Layout
from bci.spelling.output import Output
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
    outputs: Sequence[Output] = (),
    text: str = "",
    overrules_confidence: bool = False,
) -> Decoder:
    """The predictor is also an output, so that it learns the words that are typed."""
    keys = PagedKeys(keyboard, copy)
    speller = Speller(
        keys,
        layout,
        predictor,
        settings,
        [predictor, *outputs],
        text=text,
        overrules_confidence=overrules_confidence,
    )
    return Decoder(model, TypingLoop(speller))


def require_speller(model: Model, force: bool) -> None:
    if not model.can_spell:
        raise InputError(
            f"{model.name} tells {', '.join(model.classes)} apart, but spelling needs target "
            "and nontarget. Train one on a calibration."
        )
    if force:
        return
    if model.label_fault:
        raise InputError(
            advise(
                f"{model.name}: {model.verdict}", terminal="Add --force to spell with it anyway."
            )
        )
    if not model.usable:
        raise InputError(
            advise(
                f"{model.name} is not usable: its AUC of {model.auc:.2f} is too close to chance.",
                terminal="Calibrate again, or add --force to spell with it anyway.",
                console="Press Calibrate.",
            )
        )
