"""Classifiers by name."""

from collections.abc import Mapping
from typing import Any

from bci.base import plugins
from bci.base.errors import InputError, suggest

DEFAULT = "blend"

BUILT_IN = {
    "blend": "bci.models.blend:Blend",
    "toeplitz-lda": "bci.models.toeplitz_lda:ToeplitzLDA",
    "shrinkage-lda": "bci.models.shrinkage_lda:ShrinkageLDA",
    "swlda": "bci.models.swlda:StepwiseLDA",
    "xdawn-tangent": "bci.models.xdawn_tangent:XdawnTangent",
    "average": "bci.models.average:Average",
    "filtered-average": "bci.models.filtered_average:FilteredAverage",
    "tikhonov": "bci.models.tikhonov:Tikhonov",
    "bayesian-net": "bci.models.bayesian_net:BayesianNet",
    "competitive": "bci.models.competitive:Competitive",
    "dbn": "bci.models.dbn:DeepBeliefNet",
    "perceptron": "bci.models.perceptron:Perceptron",
    "mlp": "bci.models.mlp:MultilayerPerceptron",
    "svm": "bci.models.svm:SupportVectorMachine",
    "csp-lda": "bci.models.csp_lda:CspLDA",
}


def classifier_names() -> list[str]:
    return list(plugins.available("classifiers", BUILT_IN))


def built_in_name(estimator: Any) -> str | None:
    path = f"{type(estimator).__module__}:{type(estimator).__name__}"
    return next((name for name, known in BUILT_IN.items() if known == path), None)


def make_classifier(classifier: Any = DEFAULT, params: Mapping[str, Any] | None = None) -> Any:
    """Return an unfitted scikit-learn estimator over epochs × channels × samples.

    `classifier` is a name, an import path (`module:name`) or an estimator, which is cloned.
    """
    from sklearn.base import clone

    made = classifier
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
