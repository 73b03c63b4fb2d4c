"""Linear discriminant analysis with Ledoit–Wolf shrinkage."""

from typing import Self

from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from bci.base.arrays import Array
from bci.classifiers.parts.base import LinearClassifier
from bci.processing.features import guarded


class ShrinkageLDA(LinearClassifier):
    """LDA on all samples of all channels, with Ledoit–Wolf shrinkage (Blankertz et al. 2011).

    Parameters
    ----------
    shrinkage
        How far the covariance is shrunk, from 0 to 1, or ``"auto"`` for the Ledoit–Wolf estimate.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    coef_
        The weights per µV: outputs × channels × samples. Two classes have one output.
    intercept_
        Each output's offset, shape (outputs,).

    References
    ----------
    Blankertz et al. (2011).
    """

    features = guarded(1.0, 10.0, 20.0)

    def __init__(self, shrinkage: float | str = "auto") -> None:
        self.shrinkage = shrinkage

    def fit(self, X: Array, y: Array) -> Self:
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=self.shrinkage)
        lda.fit(X.reshape(len(X), -1), self._encode(y))
        self.coef_ = lda.coef_.reshape(-1, *X.shape[1:])
        self.intercept_ = lda.intercept_
        return self
