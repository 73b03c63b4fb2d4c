"""Chahine: the errors in each time slice."""

from collections.abc import Iterator

import numpy as np

from bci.analysis.plots import learning
from bci.analysis.slice_errors import PAPER_MODELS, SliceErrors, slice_errors
from bci.base.errors import InputError
from bci.models.registry import make_classifier
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table


def slices(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("svm"))
    n_slices = inputs.settings.n_slices
    sliced = {"n_slices": n_slices} if n_slices else {}
    errors = {
        title: slice_errors(trials, make_classifier(name, params | sliced))
        for title, (name, params) in PAPER_MODELS.items()
    }
    yield picture(
        learning.plot_slice_errors(errors),
        "Each time slice classified by its mu and beta power. Few training errors beside many "
        "held-out ones mean overfitting.",
    )
    sides = [
        f"{name}, {side}" for name in errors["mlp"].classes for side in ("training", "held out")
    ]
    rows = [["mean errors", *sides]]
    for title, found in errors.items():
        shares = np.column_stack([found.training.mean(axis=0), found.held_out.mean(axis=0)])
        rows.append([title, *(f"{share:.0%}" for share in shares.ravel())])
    yield table(rows)
    yield from _slice_counts(inputs, errors)


def _slice_counts(inputs: ReportInputs, errors: dict[str, SliceErrors]) -> Iterator[Html]:
    first = errors["perceptron"]
    chosen = inputs.settings.slice
    if chosen > len(first.times):
        raise InputError(f"There is no slice {chosen}. Choose from 1 to {len(first.times)}.")
    held = {title: np.round(found.held_out * found.counts) for title, found in errors.items()}
    inputs.numbers["slices"] = {
        title: {
            "training_error": found.training.mean(),
            "held_out_error": found.held_out.mean(),
            "wrong": dict(zip(found.classes, found.wrong.T, strict=True)),
            "wrong_held_out": dict(zip(found.classes, held[title].T, strict=True)),
        }
        for title, found in errors.items()
    }

    def counts(title: str, row: int) -> list[str]:
        return [f"{count:.0f}" for count in (*errors[title].wrong[row], *held[title][row])]

    sizes = [f"{name} (of {size})" for name, size in zip(first.classes, first.counts, strict=True)]
    header = [f"{size}, {side}" for side in ("training", "held out") for size in sizes]
    yield heading("Table 1: the perceptron's errors in each slice")
    yield paragraph("The paper counts errors on the training epochs only.")
    rows = [[row + 1, *counts("perceptron", row)] for row in range(len(first.times))]
    yield table([["slice", *header], *rows])
    yield heading(f"Table 2: each classifier's errors in slice {chosen}")
    yield table([["classifier", *header], *([name, *counts(name, chosen - 1)] for name in errors)])
