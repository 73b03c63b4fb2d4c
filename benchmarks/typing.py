"""Simulated typing speed from each person's held-out real scores."""

if __name__ == "typing":
    # Scripts in this folder find this file before the standard module of the same name.
    import importlib.machinery
    import importlib.util
    import os
    import sys

    _spec = importlib.machinery.PathFinder.find_spec("typing", [os.path.dirname(os.__file__)])  # noqa: PTH120
    sys.modules["typing"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["typing"])
