"""A recorded selection's context, with what a replay has been asked to change in it."""

from dataclasses import replace

from bci.spelling.context import Context
from bci.spelling.navigator import Navigator
from bci.spelling.prediction import flat_prediction
from bci.spelling.settings import NO_LANGUAGE, SpellerSettings


def recorded_context(
    line: str, navigator: Navigator, settings: SpellerSettings, overrules_confidence: bool
) -> Context:
    """The setting `language = none` takes the prior away, and leaves the offers."""
    board = navigator.board
    context = Context.parse(line, board.sizes)
    if overrules_confidence:
        context = replace(context, confidence=settings.threshold(live=False))
    if settings.language != NO_LANGUAGE or context.language == NO_LANGUAGE:
        return context
    flat = navigator.for_page(flat_prediction(board.keyboard, context.words), context.page)
    costs = Context.of(context.confidence, NO_LANGUAGE, flat).costs
    return replace(context, language=NO_LANGUAGE, costs=costs)
