"""The sections about a model and how well the recordings decode."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bci.analysis.plots import decoding as plots
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing
from bci.evaluation import tables
from bci.evaluation.comparison import Comparison
from bci.evaluation.letters import letter_curve
from bci.evaluation.metrics import decide
from bci.evaluation.results import ClassifierResult, Tested, summarise
from bci.models.advice import WEAK_AUC
from bci.models.model import Model, grade
from bci.models.stray_selections import OTHER_KEY
from bci.models.training import beats_chance
from bci.models.trials import Trials, joined_trials
from bci.processing.epocher import cut_epochs
from bci.processing.features import Features
from bci.recording.recording import Recording
from bci.report.inputs import MOST_HELD, ReportInputs
from bci.report.markup import Html, finding, heading, paragraph, picture, table

#: Onsets that differ by no more than this many seconds are those of the same stimulus.
_SAME_ONSET = 1e-5
_MOST_CHANNELS_LISTED = 64


def model_section(inputs: ReportInputs) -> Iterator[Html]:
    model = inputs.model
    assert model is not None
    inputs.findings.append(finding(model.verdict, model.usable, weak=model.auc < WEAK_AUC))
    features = model.features
    held = model.held_out
    rejected = listing(f"{count} {reason}" for reason, count in model.rejected.items())
    facts = {
        "classifier": model.classifier,
        "classes": listing(model.classes),
        "channels": listing(model.channels, _MOST_CHANNELS_LISTED),
        "trained at": f"{model.sfreq:g} Hz",
        "band": f"{features.l_freq:g}–{features.h_freq:g} Hz",
        "epochs": f"{features.tmin:g} to {features.tmax:g} s at {features.sfreq:g} Hz",
        "rejected in training": rejected,
    }
    yield table(list(facts.items()), header=False)
    yield heading("Cross-validation in training")
    yield from _show(_scored(model, held.scores, held.labels, crossed=True))


def decoding(inputs: ReportInputs) -> Iterator[Html]:
    if inputs.model:
        yield from _apply_model(inputs, inputs.model)
        return
    if not inputs.labelled:
        raise InputError(
            advise(
                "No stimulus has a class and no model was given.", terminal="Add one with --model."
            )
        )
    recordings = inputs.first_labelled()
    if inputs.is_too_long:
        yield paragraph(f"Only the first {MOST_HELD:,} stimuli are cross-validated.")
    already_cut: dict[tuple[int, Features], Trials] = {}

    def cut(chosen: list[Recording], features: Features) -> Trials:
        # The comparison takes all of the recordings, or only those in which it finds classes.
        key = (len(chosen), features)
        if key not in already_cut:
            already_cut[key] = inputs.cut_once(chosen, features, inputs.channels)
        return already_cut[key]

    comparison = Comparison(cut, inputs.column, inputs.window, inputs.changes, pool=True)
    results = comparison.run(recordings, inputs.classifier)
    fault = cut(recordings, inputs.decoded).label_fault
    # The figures are drawn without the epochs in memory.
    already_cut.clear()
    for result in results:
        _add_verdict(inputs, result, "Cross-validated decoding", fault)
        inputs.numbers["decoding"] = figures(result)
        yield heading(f"{result.classifier}, cross-validated")
        yield from _show(result)


def _apply_model(inputs: ReportInputs, model: Model) -> Iterator[Html]:
    for recording in inputs.recordings:
        yield heading(recording.name)
        try:
            model.require_fit(recording.sfreq, recording.channels, recording.name)
            if not any(recording is other for other in inputs.labelled):
                yield from _unlabelled(model, recording)
            else:
                yield from _labelled(inputs, model, recording)
        except InputError as error:
            inputs.add_finding(str(error), good=False)
            yield paragraph(str(error))


def _unlabelled(model: Model, recording: Recording) -> Iterator[Html]:
    batches = cut_epochs(recording, model.features, model.channels)
    scores = np.concatenate(
        [
            model.score_epochs([epoch for epoch in batch if epoch.data is not None])
            for batch in batches
        ]
    )
    yield paragraph(f"Its {len(scores)} usable stimuli have no classes, so accuracy is unknown.")
    if scores.ndim == 1 and len(scores):
        yield picture(plots.plot_scores(scores), f"Scores above 0 favour {model.classes[1]}.")
    elif len(scores):
        counts = np.bincount(decide(scores), minlength=len(model.classes))
        yield table([["decided", "stimuli"], *zip(model.classes, counts, strict=True)])


def _labelled(inputs: ReportInputs, model: Model, recording: Recording) -> Iterator[Html]:
    trials, model_scores, fault = _score_trials(inputs, model, recording)
    if len(set(trials.y)) < 2:
        raise InputError(
            advise(
                f"{recording.name} has usable epochs of fewer than two of the model's classes "
                f"({listing(model.classes)}).",
                terminal="Name its markers with --labels.",
            )
        )
    labels = np.searchsorted(model.classes, trials.y)
    scores = _own_held_out(model, trials.onsets, labels, np.concatenate(model_scores))
    rows = np.arange(len(labels))
    if scores is not None:
        yield paragraph("The model was trained on this, so these are its cross-validated scores.")
        result = _scored(model, scores, labels, crossed=True)
    else:
        result = _scored(model, np.concatenate(model_scores), labels, crossed=False)
        _add_verdict(inputs, result, f"The model on {recording.name}", fault)
    inputs.numbers.setdefault("decoding", {})[recording.name] = figures(result)
    if model.can_spell:
        letters = letter_curve([recording.events], trials, [(rows, result.scores)])
        result = replace(result, letters=letters)
    if scores is not None and len(scores) == len(model.held_out.scores):
        # This is the model's only calibration, whose figures the section on the model has.
        yield from _letters(result)
    else:
        yield from _show(result)


def _score_trials(
    inputs: ReportInputs, model: Model, recording: Recording
) -> tuple[Trials, list[Array], str | None]:
    """Score the epochs of the model's classes, batch by batch.

    Return them without their samples, each batch's scores, and what is wrong with the labels.
    """
    held = []
    described = []
    scores = []
    count = 0
    for whole in inputs.batches([recording], model.features, model.channels):
        batch = whole.subset(np.isin(whole.y, model.classes))
        if count < MOST_HELD:
            held.append(batch)
        count += len(batch.y)
        described.append(replace(batch, X=np.empty((len(batch.y), 0, 0))))
        if len(batch.y):
            scores.append(model.score(batch.X))
    first = joined_trials(held)
    held.clear()
    return joined_trials(described), scores, first.label_fault


def _own_held_out(model: Model, onsets: Array, labels: Array, scores: Array) -> Array | None:
    """Return held-out scores of these epochs, if the model was trained on them.

    The epochs of selections that it left out keep their `scores`, since it never saw them.
    """
    held = model.held_out
    most_left_out = model.rejected.get(OTHER_KEY, 0)
    # Onsets start again with each recording.
    run_starts = np.flatnonzero(np.diff(held.onsets) < 0) + 1
    for run in np.split(np.arange(len(held.onsets)), run_starts):
        if not 0 <= len(onsets) - len(run) <= most_left_out:
            continue
        rows = np.arange(len(run))
        if len(run) < len(onsets):
            rows = np.searchsorted(onsets, held.onsets[run] - _SAME_ONSET).clip(max=len(onsets) - 1)
        same = np.allclose(held.onsets[run], onsets[rows], rtol=0, atol=_SAME_ONSET)
        if same and np.array_equal(held.labels[run], labels[rows]):
            own = scores.copy()
            own[rows] = held.scores[run]
            return own
    return None


def _scored(model: Model, scores: Array, labels: Array, crossed: bool) -> ClassifierResult:
    tested = Tested(np.arange(len(labels)), scores, decide(scores))
    return summarise("", model.classifier, model.classes, labels, [tested], crossed)


def figures(result: ClassifierResult) -> dict[str, Any]:
    names = ("auc", "balanced_accuracy", "accuracy", "majority", "p_value", "epochs", "confusion")
    stored = result.as_dict()
    chosen = {name: stored[name] for name in names}
    if result.letters:
        chosen["letters"] = [point.accuracy for point in result.letters]
    return chosen


def _add_verdict(
    inputs: ReportInputs, result: ClassifierResult, what: str, fault: str | None
) -> None:
    auc = result.auc
    good = beats_chance(auc.value, result.labels) and not fault
    verdict = f"is {grade(auc.value)}" if good else "is too close to chance to be of use"
    if fault:
        verdict = f"may not come from the brain, because something else parts the classes: {fault}"
    text = f"{what}: AUC {auc}, where chance is 0.50. That {verdict}."
    inputs.add_finding(text, good, weak=auc.value < WEAK_AUC)


def _show(result: ClassifierResult) -> Iterator[Html]:
    yield table([row[tables.MAIN_FIGURES] for row in tables.result_rows([result])])
    yield picture(
        plots.plot_result(result),
        "Brackets hold 95% intervals. Decisions take all classes as equally likely, so where one "
        "is rare, accuracy can lie below the majority rate while decoding works well.",
    )
    yield table(tables.confusion_rows(result))
    yield from _letters(result)


def _letters(result: ClassifierResult) -> Iterator[Html]:
    if result.letters:
        yield picture(
            plots.plot_letters(result.letters),
            f"From {result.letters[0].selections} selections, with no language model and no early "
            "stop. The bit rate includes the pauses between selections.",
        )
