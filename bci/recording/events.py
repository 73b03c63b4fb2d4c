"""The events table: one row per stimulus."""

import csv
import io
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bci.base.advice import advise
from bci.base.errors import InputError, listing

TARGET = "target"
NONTARGET = "nontarget"
MISSING = "n/a"
COLUMNS = ("onset", "duration", "sample", "trial_type", "selection", "symbols", "attended")
#: The key of `Event.extra` that flags a row which repeats an earlier one.
REPEATED = "repeated"
#: The column that says how far a stimulus's onset can be trusted.
TIMING = "timing"
#: Its value for a stimulus whose onset may be too far off to be evidence.
DOUBTFUL = "doubtful"
#: The column that marks a flash which came after an interruption within its selection.
RESUMED = "resumed"


@dataclass(frozen=True)
class Event:
    """One stimulus, which is one row of the events table.

    Attributes
    ----------
    onset
        When it began, in seconds from the first sample.
    sample
        The sample at which it began, from 0.
    trial_type
        Its class, such as ``target`` or ``nontarget``, or None if that is unknown.
    selection
        The selection that it belongs to, from 0.
    symbols
        The symbols that were lit; ``_`` is the space key.
    attended
        The symbol that was asked for, if any.
    duration
        How long it was shown, in seconds.
    extra
        The further columns, by name.
    """

    onset: float
    sample: int
    trial_type: str | None = None
    selection: int | None = None
    symbols: tuple[str, ...] = ()
    attended: str | None = None
    duration: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict)

    def label(self, column: str = "trial_type") -> str | None:
        """Return the class that `column` gives this stimulus, if any.

        Parameters
        ----------
        column
            ``trial_type``, or a column in `extra`.

        Returns
        -------
        str or None
            The class, or None if the cell is empty.
        """
        if column == "trial_type":
            return self.trial_type
        return self.extra.get(column) or self.extra.get(column_name(column))


def column_name(header: str) -> str:
    """Return the name that a column goes by: `Trial Type` and `trialType` are `trial_type`."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).lower()


def class_name(label: str) -> str:
    """Return our spelling of `Target`, `NonTarget` and `non-target`; other labels stay."""
    key = _marker_key(unicodedata.normalize("NFKC", label).rstrip("."))
    return key if key in (TARGET, NONTARGET) else label


def _marker_key(marker: str) -> str:
    """Return what is equal for `S  1`, `s1` and RDA's `mk7=S  1`, and for `2.0` and `2`."""
    key = re.sub(r"^(stimulus/|comment/|mk\d+=)|\s+|(?<=^non)[-_]", "", marker.casefold())
    return re.sub(r"^(\d+)[.,]0*$", r"\1", key)


def relabel(events: Sequence[Event], labels: Mapping[str, str]) -> list[Event]:
    """Name each event's class by `labels` (marker → class); other markers get no class.

    A marker is looked for in `trial_type`, and then in the columns `marker` and `value`.
    """
    exact = {str(marker): class_name(name) for marker, name in labels.items()}
    loose = {_marker_key(marker): name for marker, name in exact.items()}
    # Where a file has both `a` and `A`, naming one of them does not name the other.
    found = {marker for event in events for marker in _markers(event)}
    taken = {_marker_key(marker) for marker in found & exact.keys()}
    classes = {m: loose.get(_marker_key(m)) for m in found if _marker_key(m) not in taken} | exact
    named = [replace(event, trial_type=_class_of(event, classes)) for event in events]
    return _without_doubled_targets(named)


def _class_of(event: Event, classes: Mapping[str, str | None]) -> str | None:
    """The first marker with a class counts, but a target may send the non-targets' code too."""
    own = [name for marker in _markers(event) if (name := classes.get(marker))]
    return TARGET if own[:1] == [NONTARGET] and TARGET in own else next(iter(own), None)


def _without_doubled_targets(events: list[Event]) -> list[Event]:
    """Where every target is marked as a non-target too, take that second class away."""
    targets = {(e.sample, e.symbols) for e in events if e.trial_type == TARGET}
    others = {(e.sample, e.symbols) for e in events if e.trial_type == NONTARGET}
    if not (targets <= others and len(others) > 1.5 * len(targets)):
        return events
    return [
        replace(e, trial_type=None)
        if e.trial_type == NONTARGET and (e.sample, e.symbols) in targets
        else e
        for e in events
    ]


def require_labels(
    events: Sequence[Event], labels: Mapping[str, str], where: str, column: str = "trial_type"
) -> list[Event]:
    """Like `relabel`, for any column; it says what there is if none of the markers is found."""
    own = column == "trial_type"
    marked = events if own else [Event(0, e.sample, e.label(column)) for e in events]
    named = relabel(marked, labels)
    if not any(event.trial_type for event in named):
        found = Counter(marker for event in marked for marker in _markers(event))
        markers = listing(f"{name} ({count}×)" for name, count in found.most_common())
        raise InputError(
            advise(
                f"{where} has none of the markers {listing(labels)}.",
                terminal=f"It has {markers}; name those in --labels.",
                console=f"It has {markers}.",
            )
        )
    if own:
        return named
    keys = (column, column_name(column))
    return [
        replace(event, extra={**event.extra, **dict.fromkeys(keys, new.trial_type or "")})
        for event, new in zip(events, named, strict=True)
    ]


def _markers(event: Event) -> list[str]:
    cells = [event.trial_type, *map(event.extra.get, ("marker", "value", "marker_value"))]
    # Several codes on one sample are joined by colons.
    joined = [cell.split(":") for cell in cells if cell and ":" in cell and cell[0] != "{"]
    return list(dict.fromkeys(filter(None, itertools.chain(cells, *joined))))


def mark_repeats(events: Sequence[Event]) -> list[Event]:
    """Flag each event that is the same as an earlier one, so that it is evidence only once."""
    seen = set()
    marked = []
    for event in events:
        key = (event.sample, event.trial_type, event.symbols, *sorted(event.extra.items()))
        repeat = key in seen
        marked.append(replace(event, extra={**event.extra, REPEATED: "yes"}) if repeat else event)
        seen.add(key)
    return marked


def format_row(cells: Sequence[object]) -> str:
    line = io.StringIO()
    writer = csv.writer(line, delimiter="\t", lineterminator="\n")
    # One row is one line, so that other programs and a cut file agree on where rows end.
    texts = ("" if cell is None else re.sub(r"[\t\r\n\0]", " ", str(cell)) for cell in cells)
    writer.writerow(text.strip() or MISSING for text in texts)
    return line.getvalue()


def format_event(event: Event, extra_columns: Sequence[str]) -> str:
    duration = None if event.duration is None else f"{event.duration:.4f}"
    cells = [f"{event.onset:.6f}", duration, event.sample, event.trial_type, event.selection]
    cells += [" ".join(event.symbols), event.attended]
    return format_row([*cells, *(event.extra.get(column) for column in extra_columns)])
