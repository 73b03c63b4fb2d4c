"""How far a model's scores part targets from non-targets."""

from scipy.special import ndtri

from bci.models.model import Model


def separation(model: Model) -> float:
    """Return the d′ that the model's cross-validated AUC stands for."""
    return float(2**0.5 * ndtri(min(max(model.auc, 0.51), 0.999)))
