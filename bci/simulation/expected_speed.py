"""When a calibration is long enough, and how fast it promises to type."""

from collections.abc import Sequence

from bci.models.model import Model
from bci.models.separation import separation

#: In simulated typing with the defaults, a selection takes FEWEST + SPREAD / d′² flashes and
#: then WAIT seconds, and a character takes SELECTIONS of them.
FEWEST, SPREAD, WAIT, SELECTIONS = 6.0, 52.0, 2.625, 0.54
#: A calibration ends once doubling it would raise the typing rate by less than this share.
LITTLE = 0.04
#: With fewer targets, cross-validation is itself too unsure to go by.
FEWEST_TARGETS = 100
#: With this many targets, an AUC that is still below `HOPELESS_AUC` won't become usable.
PATIENCE_TARGETS, HOPELESS_AUC = 240, 0.55


def expected_letters_per_minute(model: Model, period: float = 0.175) -> float:
    """Predict correct characters per minute of English, with a flash every `period` seconds.

    It is a curve through simulated typing; `bci simulate --model` runs the simulation itself.
    """
    return _rate(separation(model) ** 2, period) if model.usable and model.can_spell else 0.0


def enough(models: Sequence[Model]) -> bool:
    """Tell from the models fitted after each selection whether more would add little."""
    if len(models) < 3:
        return False
    latest = models[-1]
    targets = int((latest.held_out.labels == 1).sum())
    if not latest.usable:
        return targets >= PATIENCE_TARGETS and latest.auc < HOPELESS_AUC
    # The last few AUCs are too noisy to extrapolate, so the curve has a fixed shape: n targets
    # give d′² the share n / (n + half) of its limit, and weak responses take longer to learn.
    power = separation(latest) ** 2
    half = max(28, 130 / power)
    doubled = power * (1 + half / targets) / (1 + half / (2 * targets))
    level = latest.auc - models[-3].auc < 0.02
    return targets >= FEWEST_TARGETS and level and _rate(doubled) < (1 + LITTLE) * _rate(power)


def _rate(power: float, period: float = 0.175) -> float:
    return 60 / (SELECTIONS * (WAIT + period * (FEWEST + SPREAD / power)))
