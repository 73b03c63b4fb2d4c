"""One self-contained HTML page about recordings, a model, or both."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from bci.base.advice import advise, message_of
from bci.base.arrays import Progress
from bci.base.errors import InputError, listing, suggest, warn
from bci.base.locations import replace_file
from bci.base.settings import overridden, validate
from bci.base.version import __version__
from bci.models.file import load_model
from bci.models.model import Model
from bci.models.registry import ClassifierLike
from bci.processing.features import FeaturesLike
from bci.processing.montage import Montage
from bci.recording.events import require_labels
from bci.recording.people import POOLED, UNNAMED, by_person, unnamed_note
from bci.recording.reading import Recordings, read_recordings
from bci.recording.recording import Recording
from bci.recording.sidecars import SUBJECT_NAME
from bci.report import decoding, markup, recording, typing_speed
from bci.report.group import group
from bci.report.inputs import ReportInputs
from bci.report.numbers import Numbers, numbers_as_csv, plain
from bci.report.papers import chahine, lange, onishi, sobhani, wong
from bci.report.settings import AnalysisSettings

Section = Callable[[ReportInputs], Iterator[markup.Html]]

ANALYSES: dict[str, tuple[str, Section]] = {
    "weights": ("Weights as time series (Wong et al.)", wong.weights),
    "lambda": ("Regularisation (Wong et al.)", wong.regularisation),
    "grids": ("Joined channels (Wong et al.)", wong.grids),
    "som": ("Self-organising maps (Onishi and Natsume)", onishi.som),
    "subsets": ("Class subsets (Onishi and Natsume)", onishi.subsets),
    "patterns": ("Patterns without labels (Lange et al.)", lange.patterns),
    "dbn": ("The deep belief net (Sobhani)", sobhani.network),
    "slices": ("Errors per time slice (Chahine)", chahine.slices),
}
_STANDARD: dict[str, Section] = {
    "Recordings": recording.overview,
    "Signal quality": recording.quality,
    "Timing": recording.timing,
    "Rejected epochs": recording.rejected,
    "Averages and scalp maps": recording.averages,
}


def write_report(
    sources: "Recordings | None",
    output: str | Path,
    model: Model | str | Path | None = None,
    progress: Progress | None = None,
    *,
    analyses: Sequence[str] = (),
    classifier: ClassifierLike | None = None,
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str | None = None,
    window: tuple[float, float] | None = None,
    features: FeaturesLike | None = None,
    pool: bool = False,
    settings: Mapping[str, object] | None = None,
    csv: str | Path | None = None,
    numbers: Numbers | None = None,
) -> Path:
    """Write one self-contained HTML page about recordings, a model, or both.

    Each person is analysed alone, and several get a summary too. A section that the recordings
    can't support says why, and the others are still written.

    Parameters
    ----------
    sources
        Files, BIDS folders or MNE objects, or None to report on the model alone.
    output
        Where to write the page. An existing file is replaced only if it ends in .html or .htm.
    model
        A model or its file. The page shows how it decodes `sources`.
    progress
        Called with the number of steps that are done and the number of all steps.
    analyses
        The papers' analyses to add: ``weights``, ``lambda``, ``grids``, ``som``, ``subsets``,
        ``patterns``, ``dbn``, ``slices``, or ``all``.
    classifier
        What to cross-validate if there is no `model`. By default, the paradigm's.
    channels
        The channels to use. By default, the first recording's montage, or else all of its channels.
    labels
        Maps markers to classes, such as ``{"2": "target", "1": "nontarget"}``.
    column
        The column of the events table that holds the classes. By default, the model's, or else
        ``trial_type``.
    window
        An epoch's start and end, in seconds from the stimulus. By default, the paradigm's, or else
        the classifier's.
    features
        Changes to the classifier's preprocessing, such as ``{"h_freq": 20, "reject": None}``, a
        whole `Features`, or the preset ``"onishi"``.
    pool
        Whether to take all recordings as one person's. Otherwise a file's name tells whose it is.
    settings
        The analyses' settings, such as ``{"seed": 1, "codes": (1, 0)}``; see ``docs/analysis.md``.
    csv
        A file in which to save every number as well.
    numbers
        An empty dict, which is filled with every number: analysis → person → its figures.

    Returns
    -------
    Path
        The page that was written.
    """
    output = Path(output)
    requested = _requested(analyses)
    _require_replaceable(output)
    if csv:
        _require_table(Path(csv))
    chosen = validate(AnalysisSettings, overridden({}, settings), "The analyses' settings")
    if not requested and (unused := chosen.model_fields_set - {"seed"}):
        warn(f"The settings {listing(sorted(unused))} are not used. Choose an --analysis for them.")
    opened = load_model(model) if isinstance(model, str | Path) else model
    recordings = _distinct(read_recordings(sources)) if sources else []
    if not recordings and not opened:
        raise InputError("There is nothing to report on. Name a recording or a model.")
    if opened and classifier:
        raise InputError("A model has its own classifier. Leave out --classifier or the model.")
    model_column = opened.column if opened else "trial_type"
    make_inputs = partial(
        ReportInputs,
        model=opened,
        classifier=classifier,
        channels=channels,
        labels=labels,
        column=column or model_column,
        window=window,
        changes=features,
        settings=chosen,
    )
    _check_options(make_inputs(recordings), column)

    groups = {POOLED: recordings} if pool else by_person(recordings) or {UNNAMED: []}
    people = {
        person: make_inputs(own, whose=f"{person}: " if len(groups) > 1 else "")
        for person, own in groups.items()
    }
    parts = _sections(people, requested, progress)
    findings = [finding for inputs in people.values() for finding in inputs.findings]
    numbers = {} if numbers is None else numbers
    _gather_numbers(people, numbers)
    if len(people) > 1:
        parts = {"All people": list(group(list(people.values()), numbers)), **parts}
    if note := _grouping_note(groups, pool):
        findings.insert(0, markup.finding(note, good=True, weak=True))
    footer = f"Written by erp-bci {__version__}."
    page = markup.document(_title(recordings, opened), findings, parts, footer)
    _write(output, page)
    if csv:
        _write(Path(csv), numbers_as_csv(numbers))
    return output


def _distinct(recordings: Sequence[Recording]) -> list[Recording]:
    """Drop repeats, since a pattern such as sub-ana_* names each recording by all of its files."""
    by_identity = {(one.path, one.n_samples) if one.path else id(one): one for one in recordings}
    return list(by_identity.values())


def _gather_numbers(people: dict[str, ReportInputs], numbers: Numbers) -> None:
    for person, inputs in people.items():
        for analysis, figures in inputs.numbers.items():
            numbers.setdefault(analysis, {})[person] = plain(figures)


def _grouping_note(groups: dict[str, list[Recording]], pool: bool) -> str | None:
    """Say which recordings are taken as one person's, where their names don't tell."""
    if pool and len(groups[POOLED]) > 1:
        pooled = listing((one.name for one in groups[POOLED]), 4)
        return f"{pooled} are taken as one person's, as was asked."
    return unnamed_note(groups)


def _title(recordings: Sequence[Recording], model: Model | None) -> str:
    names = [one.name for one in recordings]
    if model and not names:
        names = [model.name]
    subject = listing(names, 2)
    # The name is given as it was typed, since the label of one in another script says nothing.
    typed_names = {str(one.meta.get(SUBJECT_NAME, "")) for one in recordings}
    if len(typed_names) == 1 and "" not in typed_names:
        return f"Report for {typed_names.pop()}: {subject}"
    return f"Report: {subject}"


def _standard_sections(inputs: ReportInputs, with_model: bool) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    if any(map(typing_speed.is_spelling, inputs.recordings)):
        sections["Typing speed"] = typing_speed.typing_speed
    if inputs.recordings:
        sections |= _STANDARD
    if inputs.model and with_model:
        sections["Model"] = decoding.model_section
    if inputs.recordings:
        sections["Decoding"] = decoding.decoding
    return sections


def _sections(
    people: dict[str, ReportInputs], requested: dict[str, Section], progress: Progress | None
) -> dict[str, list[markup.Html]]:
    """Write each person's sections. That on the model is written once."""
    work = []
    for number, (person, inputs) in enumerate(people.items()):
        sections = _standard_sections(inputs, with_model=number == 0) | requested
        work += [(person, title, section) for title, section in sections.items()]
    parts: dict[str, list[markup.Html]] = {}
    for done, (person, title, section) in enumerate(work):
        if progress:
            progress(done, len(work))
        inputs = people[person]
        own = parts.setdefault(title, [])
        if len(people) > 1 and title != "Model":
            own.append(markup.person(person))
        try:
            for part in section(inputs):
                own.append(part)
        except InputError as error:
            own.append(markup.paragraph(str(error)))
            if title in requested or (section is decoding.decoding and inputs.labelled):
                warn(
                    advise(
                        f"{inputs.whose}The section '{title}' is not complete.", message_of(error)
                    )
                )
    if progress:
        progress(len(work), len(work))
    return parts


def _write(path: Path, text: str) -> None:
    try:
        replace_file(path, text.encode(errors="replace"))
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}. Choose another path.") from error


def _requested(analyses: Sequence[str]) -> dict[str, Section]:
    names = [analyses] if isinstance(analyses, str) else list(analyses)
    known = [*ANALYSES, "all"]
    for name in names:
        if name not in known:
            raise InputError(f"There is no analysis '{name}'. {suggest(name, known)}")
    return dict(ANALYSES[name] for name in (ANALYSES if "all" in names else names))


def _require_replaceable(output: Path) -> None:
    """Let a page replace only another page, so that a slip can't destroy a recording."""
    if output.is_dir() or (output.exists() and output.suffix.lower() not in (".html", ".htm")):
        raise InputError(
            f"{output} exists and is not an HTML page. Choose a name like report.html."
        )


def _require_table(path: Path) -> None:
    """A recording may be a CSV file too, so only a table of ours is replaced."""
    header = numbers_as_csv({}).encode()
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        if not header.startswith(file.read(len(header))):
            raise InputError(f"{path} exists and is no table of a report. Choose another name.")


def _check_options(inputs: ReportInputs, column: str | None) -> None:
    """Refuse a mistyped option, which would otherwise leave a page of excuses."""
    inputs.features(inputs.classifier)
    for one in inputs.recordings:
        Montage(one.channels, inputs.channels or one.channels, one.name)
    events = [event for one in inputs.recordings for event in one.events]
    if column and events and not inputs.labelled:
        known = ["trial_type", *{name for event in events for name in event.extra}]
        hint = "" if column in known else suggest(column, known)
        raise InputError(f"No stimulus has a class in the column '{column}'. {hint}".strip())
    if inputs.labels and events:
        require_labels(events, inputs.labels, inputs.recordings[0].name, inputs.column)
