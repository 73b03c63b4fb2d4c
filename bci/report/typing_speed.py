"""The section on how fast a person spelt, beside their earlier days."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from matplotlib.figure import Figure
from pydantic import BaseModel, Field, ValidationError

from bci.analysis.plots import style
from bci.base.errors import InputError
from bci.recording.people import bids_subject, by_person
from bci.recording.recording import Recording
from bci.recording.sidecars import SUBJECT_NAME, read_meta
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table

#: The chart shows the latest days, and the table all.
MOST_BARS = 14
_HEADER = ["letters a minute", "corrections", "selections", "characters", "minutes"]


class SpellingFigures(BaseModel, allow_inf_nan=False):
    """What a spelling run notes in its recording when it ends."""

    letters_per_minute: float | None = Field(ge=0)
    selections: int = Field(ge=0)
    corrections: int = Field(ge=0)
    characters: int = Field(ge=0)
    seconds: float = Field(ge=0)
    day: date


@dataclass(frozen=True)
class SpellingTotal:
    """Several runs taken together."""

    runs: Sequence[SpellingFigures]

    @property
    def rate(self) -> float:
        """Letters a minute, with each run counting as long as it lasted."""
        letters = sum((run.letters_per_minute or 0) * run.seconds for run in self.runs)
        return letters / (self.sum_of("seconds") or 1)

    def sum_of(self, figure: str) -> float:
        return sum(getattr(run, figure) for run in self.runs)

    def cells(self) -> list[str]:
        corrections = self.sum_of("corrections")
        selections = self.sum_of("selections")
        share = f" ({corrections / selections:.0%})" if selections else ""
        counts = [f"{corrections}{share}", f"{selections}", f"{self.sum_of('characters')}"]
        return [f"{self.rate:.1f}", *counts, f"{self.sum_of('seconds') / 60:.1f}"]


def is_spelling(recording: Recording) -> bool:
    return "speller" in recording.meta and (
        "text" in recording.meta or "_task-spelling_" in recording.name
    )


def typing_speed(inputs: ReportInputs) -> Iterator[Html]:
    people = by_person([one for one in inputs.recordings if is_spelling(one)])
    for label, recordings in people.items():
        name = str(recordings[-1].meta.get(SUBJECT_NAME, label))
        # The simulated participant's pace says nothing about the person's.
        for simulated in (False, True):
            alike = [one for one in recordings if _is_simulated(one.meta) == simulated]
            if alike:
                yield from _person(inputs, f"{name} (simulated)" if simulated else name, alike)


def _person(inputs: ReportInputs, name: str, recordings: list[Recording]) -> Iterator[Html]:
    yield heading(name)
    noted = [(one.name, _figures(one.meta)) for one in recordings]
    runs = [run for _, run in noted if run]
    for file in (file for file, run in noted if not run):
        yield paragraph(
            f"{file} has no typing speed, because an earlier release made it or it was cut short."
        )
    if not runs:
        return
    rows = [[file, *SpellingTotal([run]).cells()] for file, run in noted if run]
    yield table([["file", *_HEADER], *rows])
    last = max(run.day for run in runs)
    days: dict[date, list[SpellingFigures]] = {}
    for run in sorted([*runs, *_other_runs(recordings)], key=lambda run: run.day):
        if run.day <= last:
            days.setdefault(run.day, []).append(run)
    latest = SpellingTotal([run for run in runs if run.day == last])
    earlier = [run for day, own in days.items() if day < last for run in own]
    summary = (
        f"{name} typed {latest.rate:.1f} letters a minute on {last}, and "
        f"{latest.sum_of('corrections')} of {latest.sum_of('selections')} selections were "
        "corrections."
    )
    if earlier:
        summary += f" On earlier days it was {SpellingTotal(earlier).rate:.1f} letters a minute."
    inputs.add_finding(summary, good=latest.rate > 0)
    if not earlier:
        yield paragraph("This dataset has no earlier day to compare with.")
        return
    totals = {day: SpellingTotal(own) for day, own in days.items()}
    yield picture(_plot_days(totals), "Each day counts all of its spelling in this dataset.")
    yield table([["day", *_HEADER], *([day, *totals[day].cells()] for day in reversed(totals))])


def _other_runs(recordings: list[Recording]) -> Iterator[SpellingFigures]:
    """Yield the figures of the same person's other runs, from their sidecars alone."""
    shown = {one.path.resolve() for one in recordings if one.path}
    beside = {
        other
        for path in shown
        if (label := bids_subject(path)) and label.isalnum()
        for other in path.parent.glob(f"sub-{label}_*_eeg.vhdr")
    }
    for path in sorted(beside - shown):
        with contextlib.suppress(InputError):
            meta = read_meta(path)
            if _is_simulated(meta) == _is_simulated(recordings[0].meta) and (run := _figures(meta)):
                yield run


def _figures(meta: Mapping[str, Any]) -> SpellingFigures | None:
    try:
        return SpellingFigures.model_validate({**meta, "day": str(meta.get("date"))[:10]})
    except ValidationError:
        return None


def _is_simulated(meta: Mapping[str, Any]) -> bool:
    return (meta.get("profile") or {}).get("source") == "simulated"


@style.styled
def _plot_days(totals: Mapping[date, SpellingTotal]) -> Figure:
    days = list(totals)[-MOST_BARS:]
    figure, axes = style.grid(2, 1, 3.8, sharex=True)
    shares = [
        100 * totals[day].sum_of("corrections") / (totals[day].sum_of("selections") or 1)
        for day in days
    ]
    panels = {
        "Letters a minute": ([totals[day].rate for day in days], "%.1f"),
        "Corrections in 100 selections": (shares, "%.0f"),
    }
    colours = [*[style.GREY] * (len(days) - 1), style.colour(0)]
    for axis, (title, (values, form)) in zip(axes.flat, panels.items(), strict=True):
        axis.bar_label(axis.bar(range(len(days)), values, 0.6, color=colours), fmt=form)
        axis.set_xticks(range(len(days)), [f"{day.day} {day:%b}" for day in days])
        axis.set(title=title, xlim=(-0.6, max(len(days), 5) - 0.4), ylim=(0, 1.2 * max(*values, 1)))
    return figure
