"""`bci evaluate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci.base.errors import InputError
from bci.cli import common
from bci.cli.flags.preprocessing import preprocessing_flags
from bci.cli.flags.reading import reading_flags

if TYPE_CHECKING:
    from bci.evaluation.results import ClassifierResult

#: For no more fits than this, starting other processes takes longer than it saves.
_FEW_FITS = 8
#: Confusion tables are printed for at most this many results.
_MOST_CONFUSION_TABLES = 4


@common.flags(features=preprocessing_flags, reading=reading_flags)
def command(
    recordings: Annotated[list[Path], typer.Argument(help="Recordings of one person or many.")],
    reading: dict[str, Any],
    features: dict[str, Any],
    classifier: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="Names, 'all', or one with parameters: 'svm kernel=rbf'. May be repeated.",
        ),
    ] = None,
    test: Annotated[
        list[Path] | None,
        typer.Option(help="Test on this recording, and only train on the others. May be repeated."),
    ] = None,
    split: Annotated[
        str, typer.Option(help="cv, runs, halves, or a paper's: wong, onishi, sobhani, chahine.")
    ] = "cv",
    channels: common.Channels = None,
    labels: common.Labels = None,
    column: common.Column = "trial_type",
    window: common.Window = None,
    pool: common.Pool = False,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Mix the labels, to see what chance looks like.")
    ] = False,
    seed: Annotated[int, typer.Option(help="For random splits and --shuffle.")] = 0,
    jobs: Annotated[
        int | None, typer.Option(help="Processes; by default one per core for large comparisons.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, one row per result.")] = False,
    as_json: common.Json = False,
) -> None:
    """Compare classifiers on each person's held-out epochs."""
    from bci.evaluation import tables
    from bci.evaluation.comparison import evaluate
    from bci.recording.reading import read_recordings

    if as_csv and as_json:
        raise InputError("--csv and --json both print the results. Give only one.")
    chosen = _classifiers(classifier or [])
    opened = read_recordings(recordings, **reading)
    if jobs is None:
        n_fits = len(opened) * max(1, len(chosen))
        jobs = -1 if n_fits > _FEW_FITS else 1
    with common.progress_bar("Evaluating") as progress:
        results = evaluate(
            opened,
            chosen or None,
            test=read_recordings(test, **reading) if test else None,
            split=split,
            channels=common.split_list(channels),
            labels=common.parse_labels(labels),
            column=column,
            window=common.parse_window(window),
            features=features,
            pool=pool,
            shuffle=shuffle,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=progress,
        )
    summary = {"results": [result.as_dict() for result in results], "means": tables.means(results)}
    common.emit(summary, tables.as_csv(results).rstrip() if as_csv else _text(results), as_json)


def _classifiers(given: Sequence[str]) -> dict[str, Any]:
    from bci.base.settings import parse_overrides, with_number_lists
    from bci.models.registry import classifier_names, make_classifier

    chosen: dict[str, Any] = {}
    for text in given:
        titles = [text.strip()] if "=" in text else common.split_list(text)
        for title in titles or []:
            name, *settings = title.split()
            if title == "all":
                chosen |= {known: known for known in classifier_names()}
            else:
                chosen[title] = make_classifier(name, with_number_lists(parse_overrides(settings)))
    return chosen


def _text(results: Sequence["ClassifierResult"]) -> str:
    from bci.evaluation import tables

    parts = {"Held out, with 95% intervals": tables.result_rows(results)}
    if len({result.person for result in results}) > 1:
        parts["Means over people"] = tables.mean_rows(results)
    parts["Letters right (bits per minute) by repetitions"] = tables.letter_rows(results)
    if len(results) <= _MOST_CONFUSION_TABLES:
        for result in results:
            title = f"Confusion of {result.classifier} for {result.person}"
            parts[title] = tables.confusion_rows(result)
    return "\n\n".join(f"{title}\n{common.table(rows)}" for title, rows in parts.items() if rows)
