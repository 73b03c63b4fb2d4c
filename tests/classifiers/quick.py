"""Every built-in classifier, made small enough to fit in a moment."""

from bci.models.registry import make_classifier

SMALL = {
    "dbn": {
        "layers": (12, 8),
        "pretrain_passes": (10, 5),
        "pretrain_rates": (0.005, 0.1),
        "learning_rate": 0.02,
        "max_passes": 20,
        "pass_size": 200,
    },
    "perceptron": {"n_slices": 3},
    "mlp": {"n_slices": 3, "n_hidden": 8, "learning_rate": 0.01},
    "svm": {"n_slices": 3},
}


def quick(name, **params):
    return make_classifier(name, SMALL.get(name, {}) | params)
