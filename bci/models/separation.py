"""How far a model's scores part targets from non-targets."""

from scipy.special import ndtri
from sklearn.metrics import roc_auc_score

from bci.models.model import Model
from bci.models.stray_selections import OTHER_KEY

# The AUC is kept between these, so that d′ is positive and finite.
_LEAST_AUC = 0.51
_GREATEST_AUC = 0.999


def separation(model: Model) -> float:
    """Return the d′ that the model's cross-validated AUC stands for."""
    auc = model.auc
    if OTHER_KEY in model.rejected:
        # The scores were calibrated without those selections, and the speller must expect them so.
        auc = roc_auc_score(model.held_out.labels, model.held_out.scores)
    auc = min(max(auc, _LEAST_AUC), _GREATEST_AUC)
    return float(2**0.5 * ndtri(auc))
