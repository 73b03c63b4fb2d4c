"""How far a model's scores part targets from non-targets."""

from scipy.special import ndtri

from bci.models.model import Model

# The AUC is kept between these, so that d′ is positive and finite.
_LEAST_AUC = 0.51
_GREATEST_AUC = 0.999


def separation(model: Model) -> float:
    """Return the d′ that the cross-validated AUC of the model's own selections stands for."""
    auc = min(max(model.kept_auc, _LEAST_AUC), _GREATEST_AUC)
    return float(2**0.5 * ndtri(auc))
