"""Every public argument is explained, and has a real type."""

import inspect
import re
from pkgutil import resolve_name

import pytest

import bci
from tests.promises.surface import CLASSIFIERS, SIGNATURES


def unexplained(thing):
    """List the arguments that the docstring does not describe, or that have no real type."""
    text = inspect.getdoc(thing) or ""
    sections = re.findall(
        r"^(?:Parameters|Attributes)\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text, re.M | re.S
    )
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", "".join(sections), re.M)
    described = {name.strip(" *\\") for entry in entries for name in entry.split(",")}
    signature = inspect.signature(thing)
    faults = []
    for name, parameter in signature.parameters.items():
        if name in ("self", "watcher"):
            continue
        if name not in described:
            faults.append(f"{name} is not described")
        if parameter.annotation is parameter.empty or is_any(parameter.annotation):
            faults.append(f"{name} has no real type")
    return faults + ["it returns Any"] * is_any(signature.return_annotation)


def is_any(annotation):
    return bool(re.fullmatch(r"(typing\.)?(Any( \| None)?|Optional\[typing.Any])", str(annotation)))


def own_methods(kind):
    methods = inspect.getmembers(kind, inspect.isroutine)
    return [
        method
        for name, method in methods
        if not name.startswith("_") and getattr(method, "__module__", "").startswith("bci.")
    ]


@pytest.mark.parametrize("path", [*SIGNATURES, "bci:Model", "bci:Result", *CLASSIFIERS])
def test_every_argument_is_described_and_typed(path):
    thing = resolve_name(path) if ":" in path else type(bci.make_classifier(path))
    things = [thing, *(own_methods(thing) if inspect.isclass(thing) else [])]
    assert [f"{one.__qualname__}: {fault}" for one in things for fault in unexplained(one)] == []
