"""Keeps the classifiers importable from `bci.models`, where users' files and scripts name them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

_MODULES_BY_PACKAGE = {
    "bci.classifiers": (
        "average bayesian_net blend competitive csp_lda dbn filtered_average mlp perceptron "
        "shrinkage_lda svm swlda tikhonov toeplitz_lda xdawn_tangent"
    ),
    "bci.classifiers.parts": (
        "background bands base checks electrodes flatten prototypes rbm slices tangent validation"
    ),
}
NEW_PATHS = {
    f"bci.models.{name}": f"{package}.{name}"
    for package, names in _MODULES_BY_PACKAGE.items()
    for name in names.split()
}


class OldPathFinder:
    """Answers the import of an old path with the module at the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, _AliasLoader()) if name in NEW_PATHS else None


class _AliasLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # An import returns what it finds here afterwards, so the real module keeps its own name.
        sys.modules[module.__name__] = import_module(NEW_PATHS[module.__name__])
