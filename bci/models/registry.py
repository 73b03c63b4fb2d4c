"""Classifiers by name."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, Self, TypeAlias

from bci.base import plugins
from bci.base.arrays import Array
from bci.base.errors import InputError, suggest

DEFAULT = "blend"

BUILT_IN = {
    "blend": "bci.classifiers.blend:Blend",
    "toeplitz-lda": "bci.classifiers.toeplitz_lda:ToeplitzLDA",
    "shrinkage-lda": "bci.classifiers.shrinkage_lda:ShrinkageLDA",
    "swlda": "bci.classifiers.swlda:StepwiseLDA",
    "xdawn-tangent": "bci.classifiers.xdawn_tangent:XdawnTangent",
    "average": "bci.classifiers.average:Average",
    "filtered-average": "bci.classifiers.filtered_average:FilteredAverage",
    "tikhonov": "bci.classifiers.tikhonov:Tikhonov",
    "bayesian-net": "bci.classifiers.bayesian_net:BayesianNet",
    "competitive": "bci.classifiers.competitive:Competitive",
    "dbn": "bci.classifiers.dbn:DeepBeliefNet",
    "perceptron": "bci.classifiers.perceptron:Perceptron",
    "mlp": "bci.classifiers.mlp:MultilayerPerceptron",
    "svm": "bci.classifiers.svm:SupportVectorMachine",
    "csp-lda": "bci.classifiers.csp_lda:CspLDA",
}


class Estimator(Protocol):
    """A scikit-learn classifier over epochs × channels × samples, in µV.

    Its scores come from ``decision_function`` or ``predict_proba``, if it has either.
    """

    def fit(self, X: Array, y: Array, /) -> Self:
        """Learn from epochs and the class of each."""

    def predict(self, X: Array, /) -> Array:
        """Return the class of each epoch."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters by name."""


# A name, an import path, an estimator, or a class or function that makes one.
ClassifierLike: TypeAlias = str | Estimator | Callable[[], Estimator]


def classifier_names() -> list[str]:
    return list(plugins.available("classifiers", BUILT_IN))


def built_in_name(estimator: object) -> str | None:
    path = f"{type(estimator).__module__}:{type(estimator).__name__}"
    return next((name for name, known in BUILT_IN.items() if known == path), None)


def make_classifier(
    classifier: ClassifierLike = DEFAULT, params: Mapping[str, object] | None = None
) -> Estimator:
    """Return an unfitted scikit-learn estimator over epochs × channels × samples.

    Parameters
    ----------
    classifier
        A name from ``bci list classifiers``, an import path (``module:name``), an estimator, which
        is cloned, or a class or function that makes one.
    params
        The parameters to set, by name.

    Returns
    -------
    Estimator
        A new estimator, which takes epochs in µV.
    """
    from sklearn.base import clone

    made: Any = classifier
    if isinstance(made, str):
        made = plugins.load(made, "classifiers", BUILT_IN, paths=True)
    if isinstance(made, type) or (callable(made) and not hasattr(made, "fit")):
        try:
            made = made()
        except TypeError as error:
            raise InputError(
                f"Can't make the classifier '{classifier}' ({error}). "
                "Name a class or function that needs no arguments."
            ) from error
    if not (hasattr(made, "fit") and hasattr(made, "get_params")):
        raise InputError(
            f"The classifier '{classifier}' is not a scikit-learn estimator. "
            "Name an estimator, its class, or a function that returns one."
        )
    for key in params or {}:
        if key not in made.get_params():
            hint = suggest(key, made.get_params())
            raise InputError(f"The classifier '{classifier}' has no parameter '{key}'. {hint}")
    return clone(made).set_params(**(params or {}))
