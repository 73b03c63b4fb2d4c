"""Results as rows of text, for the terminal, the report and spreadsheets."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from bci.base.text import spreadsheet_safe
from bci.evaluation.results import ClassifierResult

Rows = list[list[str]]

SHOWN_REPETITIONS = (1, 2, 3, 4, 6, 8, 10, 15)
#: The columns of `result_rows` from the epochs to the majority rate.
MAIN_FIGURES = slice(2, 7)
#: The same, with the classifier before them and the p-value after them.
CLASSIFIER_AND_FIGURES = slice(1, 8)


def result_rows(results: Sequence[ClassifierResult]) -> Rows:
    names = "person,classifier,epochs,AUC,balanced accuracy,accuracy,majority,p,training"
    return [names.split(","), *map(_result_row, results)]


def _result_row(result: ClassifierResult) -> list[str]:
    return [
        str(result.person),
        str(result.classifier),
        str(result.epochs),
        str(result.auc),
        str(result.balanced_accuracy),
        str(result.accuracy),
        f"{result.majority:.3f}",
        f"{result.p_value:.1g}",
        "" if result.training_accuracy is None else f"{result.training_accuracy:.3f}",
    ]


def means(results: Sequence[ClassifierResult]) -> list[dict[str, str | float]]:
    """Return each classifier's means over people, best AUC first."""
    rows: list[dict[str, str | float]] = []
    for name in dict.fromkeys(result.classifier for result in results):
        own = [result for result in results if result.classifier == name]
        row: dict[str, str | float] = {"classifier": name, "people": len(own)}
        for key in ("auc", "balanced_accuracy", "accuracy"):
            values = [getattr(result, key).value for result in own]
            row[key] = float(np.mean(values))
            if len(own) > 1:
                row[f"{key}_sd"] = float(np.std(values, ddof=1))
        rows.append(row | {"majority": float(np.mean([result.majority for result in own]))})
    return sorted(rows, key=lambda row: row["auc"], reverse=True)


def mean_rows(results: Sequence[ClassifierResult]) -> Rows:
    header = ["classifier", "people", "AUC", "balanced accuracy", "accuracy", "majority"]
    rows = [header]
    for row in means(results):
        figures = [
            f"{row[key]:.3f}" + (f" ± {row[f'{key}_sd']:.3f}" if f"{key}_sd" in row else "")
            for key in ("auc", "balanced_accuracy", "accuracy", "majority")
        ]
        rows.append([str(row["classifier"]), str(row["people"]), *figures])
    return rows


def letter_rows(results: Sequence[ClassifierResult]) -> Rows:
    """Return the share of letters right, with bits per minute; no rows if nobody spelled."""
    spellers = [result for result in results if result.letters]
    longest = max((len(result.letters) for result in spellers), default=0)
    counts = [count for count in SHOWN_REPETITIONS if count <= longest]
    rows = [["person", "classifier", *map(str, counts)]] if spellers else []
    for result in spellers:
        cells = {
            point.repetitions: f"{point.accuracy:.0%} ({point.bits_per_minute:.1f})"
            for point in result.letters
        }
        rows.append([result.person, result.classifier, *(cells.get(count, "") for count in counts)])
    return rows


def confusion_rows(result: ClassifierResult) -> Rows:
    counted = zip(result.classes, result.confusion, strict=True)
    return [
        ["true \\ decided", *result.classes],
        *([name, *map(str, row)] for name, row in counted),
    ]


def as_csv(results: Sequence[ClassifierResult]) -> str:
    """Return one row per result, with a column for each count of repetitions and each cell."""
    rows = []
    for result in results:
        row = {
            name: value
            for name, value in result.as_dict().items()
            if not isinstance(value, list | tuple)
        }
        for (true, decided), count in np.ndenumerate(result.confusion):
            row[f"n_{result.classes[true]}_as_{result.classes[decided]}"] = count
        for point in result.letters:
            row[f"letters_at_{point.repetitions}"] = point.accuracy
            row[f"bits_per_minute_at_{point.repetitions}"] = point.bits_per_minute
        rows.append(row)
    text = io.StringIO()
    names = list({name: None for row in rows for name in row})
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: spreadsheet_safe(cell) for name, cell in row.items()} for row in rows)
    return text.getvalue()
