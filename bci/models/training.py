"""Fitting a classifier, with its scores calibrated on held-out selections."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax
from sklearn.base import clone
from sklearn.metrics import roc_auc_score

from bci.base.advice import advise
from bci.base.arrays import Array, Progress
from bci.base.errors import InputError, listing, warn
from bci.models.guarding import measure_norms
from bci.models.model import HeldOut, Model, raw_scores, scores_per_class
from bci.models.registry import DEFAULT, ClassifierLike, built_in_name, make_classifier
from bci.models.stray_selections import OTHER_KEY, StraySelection, stray_selections
from bci.models.trials import Fold, Trials, load_trials
from bci.processing.features import HIGHEST_EDGE, Features, FeaturesLike, changed, guarded
from bci.processing.rejection import artefacts
from bci.recording.events import NONTARGET, TARGET
from bci.recording.people import UNNAMED, by_person
from bci.recording.reading import Recordings, read_recordings
from bci.recording.recording import Recording

#: A usable calibration reaches this AUC.
USABLE_AUC = 0.6
#: It also lies this many standard errors above chance. Cross-validation about doubles the
#: variance at chance, so 1 in 40 calibrations at chance gets this far.
USABLE_Z = 2.8
FEWEST_PER_CLASS = 5
#: A classifier at chance gets this tiny slope, never a negative one.
_LEAST_SLOPE = 1e-4
#: The preprocessing for an estimator that names none.
_DEFAULT_FEATURES = guarded(l_freq=0.5, h_freq=16.0, sfreq=40.0)


def train(
    recordings: Recordings,
    classifier: ClassifierLike | None = None,
    *,
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str = "trial_type",
    window: tuple[float, float] | None = None,
    features: FeaturesLike | None = None,
    progress: Progress | None = None,
) -> Model:
    """Fit a model to one recording or several.

    The classifier is cross-validated, its scores are calibrated on the held-out epochs, and it is
    then fitted to all of them. A selection in which the person evidently looked at another key
    than the cued one is left out of the fit, but not of the AUC.

    Parameters
    ----------
    recordings
        Files, BIDS folders, `Recording` or MNE objects, all of one person.
    classifier
        A name from ``bci list classifiers``, an import path, or a scikit-learn estimator over
        epochs × channels × samples. The default is that of the paradigm that made the recording, or
        else ``blend``.
    channels
        The names of the channels to use, if not all that the recordings offer.
    labels
        The class of each marker, such as ``{"2": "target", "1": "nontarget"}``.
    column
        The column of the events table that holds the classes.
    window
        An epoch's start and end, in seconds from the stimulus. The default is the paradigm's, or
        else the classifier's.
    features
        Changes to the classifier's preprocessing, such as ``{"h_freq": 20, "reject": None}``, a
        whole `Features`, or the preset ``"onishi"``.
    progress
        Called with the number of fits done and their total.

    Returns
    -------
    Model
        It is returned even if it is at chance, so read its `usable` or `verdict`.
    """
    estimator, trials = prepare_training(
        recordings, classifier, channels, labels, column, window, features
    )
    return fit_model(trials, estimator, progress)


def prepare_training(
    recordings: Recordings,
    classifier: ClassifierLike | None,
    channels: Sequence[str] | None,
    labels: Mapping[str, str] | None,
    column: str,
    window: tuple[float, float] | None,
    changes: FeaturesLike | None = None,
) -> tuple[Any, Trials]:
    """Return the unfitted estimator and its labelled epochs. The arguments are those of `train`."""
    opened = read_recordings(recordings)
    people = by_person(opened).keys() - {UNNAMED}
    if len(people) > 1:
        warn(
            f"The epochs of {listing(sorted(people))} are pooled. A model does best on one person."
        )
    estimator, features = plan(opened, classifier, window, changes)
    return estimator, load_trials(opened, features, channels=channels, labels=labels, column=column)


def plan(
    recordings: Sequence[Recording],
    classifier: ClassifierLike | None = None,
    window: tuple[float, float] | None = None,
    changes: FeaturesLike | None = None,
) -> tuple[Any, Features]:
    """Choose the estimator and its preprocessing for `recordings`.

    A paradigm leaves `meta["training"]`, with an optional `classifier`, its `preset`, and `window`.
    """
    advice = recordings[0].meta.get("training", {}) if recordings else {}
    named = advice.get("classifier") or DEFAULT
    if classifier is None and (":" in named or "." in named):
        raise InputError(
            advise(
                f"{recordings[0].name} asks for the classifier '{named}', but a file can't choose "
                "what code runs.",
                terminal="If you trust it, name it with --classifier.",
            )
        )
    estimator = make_classifier(named if classifier is None else classifier)
    features = getattr(estimator, "features", None)
    if not isinstance(features, Features):
        features = _DEFAULT_FEATURES
    if paradigm_window := advice.get("window"):
        features = replace(features, tmin=paradigm_window[0], tmax=paradigm_window[1])
    if built_in_name(estimator) == named:
        features = changed(features, advice.get("preset"))
    features = changed(features, changes)
    if window:
        features = replace(features, tmin=window[0], tmax=window[1])
    if changes and features.h_freq > features.sfreq / 2 and not features.smooth:
        warn(
            advise(
                f"A band up to {features.h_freq:g} Hz aliases at a rate of {features.sfreq:g} Hz.",
                terminal="Lower the --band, or raise the --rate.",
            )
        )
    highest = HIGHEST_EDGE * min((recording.sfreq for recording in recordings), default=np.inf)
    return estimator, replace(features, h_freq=min(features.h_freq, highest))


def fit_estimator(estimator: Any, X: Array, y: Array, features: Features) -> Any:
    """Fit a copy to the epochs without artefacts, telling it their rate and start if it asks."""
    fresh = clone(estimator)
    timing = {"sfreq": features.sfreq, "tmin": features.tmin}
    fresh.set_params(**{key: timing[key] for key in timing if key in fresh.get_params()})
    kept = ~artefacts(X, features.reject)
    # Every class must stay, with two epochs for a classifier's own validation.
    if not kept.all() and min(np.sum(y[kept] == name) for name in np.unique(y)) > 1:
        X = X[kept]
        y = y[kept]
    try:
        return fresh.fit(X, y)
    except (ValueError, TypeError) as error:
        raise InputError(
            advise(
                f"The classifier {type(estimator).__name__} can't be fitted to {len(X)} epochs of "
                f"{X.shape[1]} channels × {X.shape[2]} samples: {str(error).rstrip('.')}.",
                terminal="Check its parameters, or choose another with --classifier.",
                console="Choose another classifier.",
            )
        ) from error


def fit_model(trials: Trials, estimator: Any, progress: Progress | None = None) -> Model:
    """Cross-validate `estimator`, calibrate its scores, and fit it to `trials`.

    Selections in which the person evidently looked at another key are left out. The AUC, and
    whether the model is usable, are settled before that, so leaving out can't flatter them.
    """
    classes, labels = _classes(trials)
    estimator = taking_epochs(estimator)
    fault = warn_of_labels(trials)
    can_spell = classes == (NONTARGET, TARGET)
    if not can_spell:
        # Only a speller's model is made unusable by it; the others get the warning alone.
        fault = ""
    folds = _whole_folds(trials, labels)
    held = _cross_validate(trials, labels, folds, estimator, progress)
    auc = mean_auc(held.scores, held.labels)
    usable = beats_chance(auc, held.labels) and not fault
    strays: tuple[StraySelection, ...] = ()
    # Scores at chance can't tell where anyone looked.
    if usable and can_spell:
        events = [trials.events[row] for row in _tested(folds)]
        strays = stray_selections(held.scores, held.labels == 1, held.selections, events)
    if strays:
        try:
            trials, labels, held = _without(strays, trials, estimator)
        except InputError:
            # Too little would be left to train and test on.
            strays = ()
    slope, offset = calibrate_scores(held.scores, held.labels)
    model = Model(
        classifier=built_in_name(estimator) or type(estimator).__name__,
        estimator=fit_estimator(estimator, trials.X, labels, trials.features),
        classes=classes,
        channels=trials.channels,
        sfreq=trials.sfreq,
        features=trials.features,
        slope=slope,
        offset=offset,
        auc=auc,
        usable=usable,
        held_out=replace(held, scores=slope * held.scores + offset),
        column=trials.column,
        rejected=dict(trials.rejected),
        presentation=trials.presentation,
        label_fault=fault,
        norms=measure_norms(trials.X, trials.features),
        strays=strays,
    )
    if progress:
        progress(len(folds) + 1, len(folds) + 1)
    return model


def _whole_folds(trials: Trials, labels: Array) -> list[Fold]:
    """Return the folds that train on every class, since no other can be used."""
    return [fold for fold in trials.folds() if set(labels[fold[0]]) == set(labels)]


def _tested(folds: Sequence[Fold]) -> Array:
    """Return the indices of the epochs that the folds test, in order."""
    return np.array(sorted(row for _, test in folds for row in test), dtype=int)


def _cross_validate(
    trials: Trials,
    labels: Array,
    folds: Sequence[Fold],
    estimator: Any,
    progress: Progress | None = None,
) -> HeldOut:
    """Score each fold's test epochs. The scores are not calibrated yet."""
    n_classes = len(set(labels))
    tested = _tested(folds)
    if len(set(labels[tested])) < n_classes:
        raise InputError(
            "The classes are not spread over the recording, so the model can't be tested on "
            "trials that it has not seen. Record more, with the classes mixed."
        )
    scores = np.zeros((len(labels),) if n_classes == 2 else (len(labels), n_classes))
    for done, (training, test) in enumerate(folds):
        if progress:
            progress(done, len(folds) + 1)
        fitted = fit_estimator(estimator, trials.X[training], labels[training], trials.features)
        scores[test] = np.nan_to_num(raw_scores(fitted, trials.X[test]))
    return HeldOut(scores[tested], labels[tested], trials.selections[tested], trials.onsets[tested])


def _without(
    strays: Sequence[StraySelection], trials: Trials, estimator: Any
) -> tuple[Trials, Array, HeldOut]:
    """Return the other selections' epochs, their labels, and their own cross-validation."""
    is_stray = np.isin(trials.selections, [stray.number for stray in strays])
    rejected = trials.rejected + Counter({OTHER_KEY: int(is_stray.sum())})
    kept = replace(trials.subset(~is_stray), rejected=rejected)
    _, labels = _classes(kept)
    return kept, labels, _cross_validate(kept, labels, _whole_folds(kept, labels), estimator)


def warn_of_labels(trials: Trials) -> str:
    """Warn if the classes can be told apart for a wrong reason, and return that reason."""
    fault = trials.label_fault or ""
    if fault:
        warn(
            f"The classes {' and '.join(np.unique(trials.y))} may be told apart with no brain "
            f"response at all: {fault}. Check what the markers mean."
        )
    return fault


def mean_auc(scores: Array, labels: Array) -> float:
    """Return the AUC; with more than two classes, the mean of each against the rest."""
    if scores.ndim == 1:
        return float(roc_auc_score(labels, scores))
    relative = log_softmax(scores, axis=1)
    aucs = [roc_auc_score(labels == label, relative[:, label]) for label in np.unique(labels)]
    return float(np.mean(aucs))


def calibrate_scores(scores: Array, labels: Array) -> tuple[float, Array]:
    """Find the slope and offset that make scores log-likelihoods.

    This is logistic regression with all classes weighted alike, which removes their prior.
    Platt's softened targets keep the slope finite when the classes separate.
    """
    per_class = scores_per_class(scores)
    n_classes = per_class.shape[1]
    # The fit is made on standardised scores, so that their scale does not matter.
    centre = per_class.mean(axis=0)
    spread = (per_class - per_class.mean(axis=1, keepdims=True)).std(axis=0).mean() or 1.0
    standard = (per_class - centre) / spread
    doubt = 1 / (len(labels) + 2)
    targets = np.eye(n_classes)[labels] * (1 - doubt) + doubt / n_classes
    class_sizes = np.bincount(labels)[labels]
    weights = 1 / (n_classes * class_sizes[:, None])

    def loss_and_gradient(parameters: Array) -> tuple[float, Array]:
        """The parameters are the slope, and then each class's offset."""
        log_probabilities = log_softmax(parameters[0] * standard + parameters[1:], axis=1)
        cross_entropy = -(weights * targets * log_probabilities).sum()
        error = weights * (np.exp(log_probabilities) - targets)
        return cross_entropy, np.r_[(error * standard).sum(), error.sum(axis=0)]

    start = np.r_[1.0, np.zeros(n_classes)]
    bounds = [(_LEAST_SLOPE, None)] + [(None, None)] * n_classes
    best = minimize(loss_and_gradient, start, jac=True, bounds=bounds).x
    slope = float(best[0] / spread)
    offsets = best[1:] - slope * centre
    if scores.ndim == 1:
        return slope, np.asarray(offsets[1] - offsets[0])
    return slope, offsets


def beats_chance(auc: float, labels: Array) -> bool:
    """Tell whether this AUC, on epochs with these class numbers, is of any use."""
    labels = np.unique(labels, return_inverse=True)[1]
    return bool(auc >= max(USABLE_AUC, 0.5 + USABLE_Z * _chance_error(labels)))


def _chance_error(labels: Array) -> float:
    """The standard error of `mean_auc` when the scores know nothing."""
    counts = np.bincount(labels)
    # The variance of the Mann–Whitney statistic, as an AUC, for each class against the rest.
    variances = (len(labels) + 1) / (12 * counts * (len(labels) - counts))
    return float(np.sqrt(variances.mean() / (len(counts) - 1)))


def _classes(trials: Trials) -> tuple[tuple[str, ...], Array]:
    """Return the class names and each epoch's index among them, if there are enough to train."""
    names, labels, counts = np.unique(trials.y, return_inverse=True, return_counts=True)
    if len(names) >= 2 and counts.min() >= FEWEST_PER_CLASS:
        return tuple(map(str, names)), labels
    held = listing(f"{count} {name}" for name, count in zip(names, counts, strict=True))
    lost = listing(f"{count} {reason}" for reason, count in trials.rejected.items())
    cause = "only one class" if len(names) == 1 else "too few epochs"
    raise InputError(
        advise(
            f"The calibration has {cause} (usable: {held}; rejected: {lost}). Training needs "
            f"{FEWEST_PER_CLASS} epochs of each of two classes, such as target and nontarget.",
            terminal="Record a longer calibration, or check --labels.",
            console="Record a longer calibration.",
        )
    )


def taking_epochs(estimator: Any) -> Any:
    """Let scikit-learn's own classifiers, which take flat rows, take epochs."""
    from sklearn.pipeline import Pipeline, make_pipeline

    # Find the step that gets the epochs, inside any pipelines and parameter searches.
    first = estimator
    while isinstance(first, Pipeline) or hasattr(first, "param_grid"):
        first = first[0] if isinstance(first, Pipeline) else first.estimator
    # A `FunctionTransformer`, which has `func`, runs the user's code and may want epochs.
    if not type(first).__module__.startswith("sklearn.") or hasattr(first, "func"):
        return estimator
    from bci.classifiers.parts.flatten import Flatten

    return make_pipeline(Flatten(), estimator)
