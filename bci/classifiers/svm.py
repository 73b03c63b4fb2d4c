"""Support vector machines."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from bci.base.arrays import Array
from bci.base.errors import warn
from bci.classifiers.parts.checks import require_between, require_count
from bci.classifiers.parts.slices import MU_AND_BETA, Bands, SliceClassifier, signed_targets

KERNELS = ("linear", "quadratic", "polynomial", "rbf", "sigmoid")
#: Inner products are scaled to this many inputs, so the kernels suit any number of channels.
PAPER_INPUTS = 4
MOST_ITERATIONS = 200_000


class SupportVectorMachine(SliceClassifier):
    """A support vector machine per time slice (Chahine, section V).

    Classes weigh alike, and more than two are each set against the rest.

    Parameters
    ----------
    kernel
        ``linear`` is u·v, ``quadratic`` (1 + u·v)², ``polynomial`` (1 + u·v) to the `degree`,
        ``rbf`` exp(−‖u − v‖²/2) and ``sigmoid`` tanh(u·v − 1).
    degree
        The power of the polynomial kernel.
    C
        The cost of an epoch on the wrong side of the margin.
    max_per_class
        The most epochs of each class to learn from, as the cost grows with their square.
    bands
        The low and high edge of each band, in Hz. With none, a slice holds the mean voltage, which
        suits evoked responses.
    n_slices
        How many time slices an epoch has.
    sfreq
        The epochs' rate, in Hz. Training sets it.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    mean_, scale_
        What standardises the inputs: slices × 1 × inputs. An input is one band of one channel.
    vectors_
        Slices × vectors × inputs. The linear kernel keeps one summed vector for each output.
    dual_
        The vectors' weights: slices × vectors × outputs, or the identity for the linear kernel.
    intercept_
        Slices × 1 × outputs.

    References
    ----------
    Chahine, section V.
    """

    def __init__(
        self,
        kernel: str = "linear",
        degree: int = 3,
        C: float = 1.0,
        max_per_class: int = 150,
        bands: Bands = MU_AND_BETA,
        n_slices: int = 71,
        sfreq: float = 80.0,
        random_state: int | None = 0,
    ) -> None:
        self.kernel = kernel
        self.degree = degree
        self.C = C
        self.max_per_class = max_per_class
        self.bands = bands
        self.n_slices = n_slices
        self.sfreq = sfreq
        self.random_state = random_state

    def _fit_slices(self, inputs: Array, indices: Array) -> None:
        if self.kernel not in KERNELS:
            raise ValueError(f"kernel is {self.kernel!r}, but must be one of {', '.join(KERNELS)}")
        require_count("degree", self.degree)
        require_count("max_per_class", self.max_per_class)
        require_between("C", self.C, 1e-12)
        rng = np.random.default_rng(self.random_state)
        members = [np.flatnonzero(indices == index) for index in range(indices.max() + 1)]
        kept = np.sort(np.concatenate([rng.permutation(m)[: self.max_per_class] for m in members]))
        targets = signed_targets(indices[kept])
        self.vectors_ = inputs[:, kept]
        self.dual_ = np.zeros((len(inputs), *targets.shape))
        self.intercept_ = np.zeros((len(inputs), 1, targets.shape[1]))
        machine = SVC(C=self.C, kernel="precomputed", class_weight="balanced")
        machine.set_params(max_iter=MOST_ITERATIONS)
        converged = True
        for number, vectors in enumerate(self.vectors_):
            gram = self._kernel(vectors, vectors)
            for output, target in enumerate(targets.T):
                with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                    machine.fit(gram, target)
                converged &= not machine.fit_status_
                self.dual_[number, machine.support_, output] = machine.dual_coef_[0]
                self.intercept_[number, 0, output] = machine.intercept_[0]
        if self.kernel == "linear":
            # The support vectors of each output add up to one vector.
            self.vectors_ = self.dual_.mT @ self.vectors_
            self.dual_ = np.eye(targets.shape[1])
        if not converged:
            warn(
                f"The SVM's {self.kernel} kernel did not converge in every time slice. "
                "A lower degree or a lower C helps."
            )

    def _outputs(self, inputs: Array) -> Array:
        return self._kernel(inputs, self.vectors_) @ self.dual_ + self.intercept_

    def _kernel(self, u: Array, v: Array) -> Array:
        scale = PAPER_INPUTS / u.shape[-1]
        products = scale * (u @ v.mT)
        if self.kernel == "linear":
            return products
        if self.kernel == "sigmoid":
            return np.tanh(products - 1)
        if self.kernel == "rbf":
            half_u, half_v = (scale / 2 * np.einsum("...i,...i", w, w) for w in (u, v))
            return np.exp(products - half_u[..., None] - half_v[..., None, :])
        return (1 + products) ** (2 if self.kernel == "quadratic" else self.degree)
