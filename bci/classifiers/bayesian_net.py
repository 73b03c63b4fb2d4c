"""A single log-sigmoid layer whose regularisation maximises the evidence."""

import numpy as np
from scipy import linalg
from scipy.special import expit

from bci.base.arrays import Array
from bci.classifiers.parts.checks import require_between, require_count
from bci.classifiers.parts.prototypes import PrototypeClassifier, scale_trials, with_bias

#: The sigmoid's squared slope at 0 is 1 over this.
_INVERSE_SQUARED_SLOPE = 16
#: A step that raises the loss is halved at most this many times.
_MOST_HALVINGS = 30
#: The ratio α/β is kept between these.
_RATIO_LIMITS = (1e-6, 1e9)


def objective(weights: Array, rows: Array, targets: Array, ratio: float) -> tuple[float, Array]:
    """Return (α‖w‖² + β‖f(Xw) − y‖²) / 2β and its gradient, where `ratio` is α/β."""
    outputs = expit(rows @ weights)
    errors = outputs - targets
    gradient = rows.T @ (errors * outputs * (1 - outputs)) + ratio * weights
    return (errors @ errors + ratio * weights @ weights) / 2, gradient


def maximise_evidence(
    rows: Array, targets: Array, max_iter: int, tol: float
) -> tuple[Array, float, float, float]:
    """Fit one output; return its weights, α, β and the effective number of parameters γ.

    Each Gauss–Newton step is followed by new estimates of α and β (Foresee and Hagan 1997).
    """
    weights = np.zeros(rows.shape[1])
    # The first prior is as strong as the data, which keeps the first steps short.
    ratio = float((rows**2).sum() / rows.shape[1] / _INVERSE_SQUARED_SLOPE)
    for _ in range(max_iter):
        outputs = expit(rows @ weights)
        jacobian = rows * (outputs * (1 - outputs))[:, None]
        lower = linalg.cholesky(jacobian.T @ jacobian + ratio * np.eye(len(weights)), lower=True)
        loss, gradient = objective(weights, rows, targets, ratio)
        step = linalg.cho_solve((lower, True), gradient)
        for _ in range(_MOST_HALVINGS):
            if objective(weights - step, rows, targets, ratio)[0] <= loss:
                break
            step /= 2
        weights = weights - step
        # The squares of the inverse Cholesky factor add up to the trace of the inverse Hessian.
        gamma = len(weights) - ratio * (linalg.lapack.dtrtri(lower, lower=True)[0] ** 2).sum()
        errors = expit(rows @ weights) - targets
        alpha = gamma / (2 * weights @ weights + 1e-12)
        beta = (len(rows) - gamma) / (2 * errors @ errors + 1e-12)
        previous = ratio
        ratio = float(np.clip(alpha / beta, *_RATIO_LIMITS))
        if abs(np.log(ratio / previous)) < tol and step @ step <= tol**2 * (weights @ weights):
            break
    return weights, alpha, beta, gamma


class BayesianNet(PrototypeClassifier):
    """One log-sigmoid output per class, on epochs scaled to ±1 (Wong et al. 2006, equation 2).

    Scores are taken before the sigmoid, which keeps their order.

    Parameters
    ----------
    max_iter
        The most Gauss–Newton steps for each output.
    tol
        Fitting ends when the weights and α/β change by less than this share.
    n_channels
        How many channels to join, of those that classify best alone. None joins all.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    channels_
        The indices of the channels used, best first if they were ranked.
    weights_
        One time series for each class: classes × channels used × samples.
    bias_
        Each class's offset, shape (classes,).
    alpha_, beta_
        How much each output's squared weights and squared errors count, shape (classes,).
    gamma_
        Each output's effective number of parameters, shape (classes,).

    References
    ----------
    Wong et al. (2006), equation 2; Foresee and Hagan (1997) for the estimates of α and β.
    """

    def __init__(
        self,
        max_iter: int = 30,
        tol: float = 0.01,
        n_channels: int | None = None,
        random_state: int | None = 0,
    ) -> None:
        self.max_iter = max_iter
        self.tol = tol
        self.n_channels = n_channels
        self.random_state = random_state

    def _prepare(self, X: Array) -> Array:
        return scale_trials(X)

    def _solve(self, X: Array, indices: Array) -> tuple[Array, Array]:
        require_count("max_iter", self.max_iter)
        require_between("tol", self.tol, 0)
        rows = with_bias(X)
        basis = None
        if rows.shape[1] > len(rows):
            # The weights lie in the span of the epochs, which is then the smaller space.
            basis, triangle = linalg.qr(rows.T, mode="economic")
            rows = triangle.T
        is_binary = indices.max() == 1
        outputs = [1] if is_binary else range(indices.max() + 1)
        fits = [
            maximise_evidence(rows, (indices == index).astype(float), self.max_iter, self.tol)
            for index in outputs
        ]
        if is_binary:
            # Since 1 − f(a) = f(−a), the first output mirrors the second.
            fits.insert(0, (-fits[0][0], *fits[0][1:]))
        weights, self.alpha_, self.beta_, self.gamma_ = map(np.array, zip(*fits, strict=True))
        if basis is not None:
            weights = weights @ basis.T
        return weights[:, :-1].reshape(-1, *X.shape[1:]), weights[:, -1]
