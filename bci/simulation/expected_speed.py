"""When a calibration is long enough, and how fast it promises to type."""

from collections.abc import Sequence

from bci.language.download import chosen_model, is_downloaded
from bci.models.model import Model
from bci.models.separation import separation
from bci.paradigms.matrix import INTERVAL
from bci.spelling.settings import DEFAULT_LANGUAGE_MODEL, WORD_LIST

#: In simulated typing with the defaults, a selection takes FEWEST + SPREAD / d′² flashes and
#: then WAIT seconds.
FEWEST = 6.0
SPREAD = 52.0
WAIT = 3.05
#: The characters that a selection types, with the neural language model and with the word list.
NEURAL = 2.8
LISTED = 1.75
#: A calibration ends once doubling it would raise the typing rate by less than this share.
LITTLE = 0.04
#: Of n targets, d′² has the share n / (n + half) of its limit. `half` is this over d′², and at
#: least the fewest.
_HALF_AT_UNIT_POWER = 130
_FEWEST_HALF = 28
#: The AUC counts as level if the last two selections have raised it by less than this.
_LEVEL_AUC = 0.02
#: With fewer targets, cross-validation is itself too unsure to go by.
FEWEST_TARGETS = 100
#: With this many targets, an AUC that is still below `HOPELESS_AUC` won't become usable.
PATIENCE_TARGETS = 240
HOPELESS_AUC = 0.55


def expected_letters_per_minute(model: Model, period: float = INTERVAL) -> float:
    """Predict correct characters per minute of English, with a flash every `period` seconds.

    It is a curve through simulated typing; `bci simulate --model` runs the simulation itself.
    """
    if not (model.usable and model.can_spell):
        return 0.0
    language = chosen_model(DEFAULT_LANGUAGE_MODEL)
    characters = NEURAL if language != WORD_LIST and is_downloaded(language) else LISTED
    return characters * _rate(separation(model) ** 2, period)


def enough(models: Sequence[Model]) -> bool:
    """Tell from the models fitted after each selection whether more would add little."""
    if len(models) < 3:
        return False
    latest = models[-1]
    targets = int((latest.held_out.labels == 1).sum())
    if not latest.usable:
        return targets >= PATIENCE_TARGETS and latest.auc < HOPELESS_AUC
    # The last few AUCs are too noisy to extrapolate, so the curve has a fixed shape.
    power = separation(latest) ** 2
    half = max(_FEWEST_HALF, _HALF_AT_UNIT_POWER / power)
    doubled = power * (1 + half / targets) / (1 + half / (2 * targets))
    level = latest.auc - models[-3].auc < _LEVEL_AUC
    return targets >= FEWEST_TARGETS and level and _rate(doubled) < (1 + LITTLE) * _rate(power)


def _rate(power: float, period: float = INTERVAL) -> float:
    """Return the selections a minute at a squared d′."""
    return 60 / (WAIT + period * (FEWEST + SPREAD / power))
