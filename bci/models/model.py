"""A trained model: all that is needed to decode, and how well it did."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import softmax

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.base.notices import Kind
from bci.models.advice import WEAK_AUC
from bci.models.archive import write_archive
from bci.models.guarding import guess_norms, norms_in_estimator
from bci.models.presentation import Presentation
from bci.models.registry import Estimator
from bci.models.stray_selections import OTHER_KEY, StraySelection
from bci.processing.epocher import MOST_LACKING, Epoch, Epocher
from bci.processing.features import HIGHEST_EDGE, Features
from bci.processing.guard import SignalGuard
from bci.processing.judges import PowerJudge, ScoreJudge
from bci.processing.montage import locate
from bci.processing.norms import SignalNorms
from bci.recording.events import NONTARGET, TARGET

_VERY_GOOD_AUC = 0.9
#: Probabilities are raised to this, so that their logarithm is finite.
_LEAST_PROBABILITY = 1e-6
#: The relative error that is forgiven when a filter's edge is compared with a rate.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class HeldOut:
    """The cross-validated score of each training epoch, in time order.

    `scores` are calibrated log-likelihoods, `labels` index `Model.classes`, and `selections`
    tells which epochs belong together.
    """

    scores: Array
    labels: Array
    selections: Array
    onsets: Array


def grade(auc: float) -> str:
    """Say in words how good an AUC is that lies clearly above chance."""
    if auc >= _VERY_GOOD_AUC:
        return "very good"
    if auc >= WEAK_AUC:
        return "good"
    return "usable but weak"


def scores_per_class(scores: Array) -> Array:
    """Return epochs × classes. Of two classes, the first scores 0 and the second has the score."""
    if scores.ndim == 1:
        return np.column_stack([np.zeros(len(scores)), scores])
    return scores


def raw_scores(estimator: Any, X: Array) -> Array:
    """Return any estimator's scores: (epochs,) for two classes, else (epochs, classes)."""
    if hasattr(estimator, "decision_function"):
        return np.asarray(estimator.decision_function(X), dtype=float)
    if hasattr(estimator, "predict_proba"):
        scores = np.log(np.clip(estimator.predict_proba(X), _LEAST_PROBABILITY, None))
    else:
        scores = (estimator.predict(X)[:, None] == estimator.classes_).astype(float)
    return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores


@dataclass(frozen=True)
class Model:
    """A fitted classifier with its preprocessing, score calibration and cross-validation.

    Attributes
    ----------
    classifier
        The name of a built-in classifier, or else of the estimator's class.
    estimator
        The fitted estimator. Its classes are indices into `classes`.
    classes
        The class names, sorted.
    channels
        The channels that it needs, in the order of an epoch's rows.
    sfreq
        The rate of the training recordings, in Hz.
    features
        The band, rate and window of its epochs.
    slope, offset
        What turns the estimator's scores into log-likelihoods. The offset is one number for two
        classes, and else one for each.
    auc
        The cross-validated AUC. With more than two classes it is the mean of each against the rest.
        It also counts the selections that were then left out.
    usable
        Whether that AUC is far enough above chance.
    held_out
        The cross-validated score of each training epoch.
    column
        The column of the events table that held the classes.
    rejected
        How many training epochs were rejected, by reason.
    path
        The file that it was opened from, if any.
    presentation
        The keys, kinds of flash and interval of its calibration, as far as they are known.
    label_fault
        Why its classes can't be targets and non-targets, if they can't. It is then not `usable`.
    norms
        What its calibration's EEG was like. Files before format version 3 hold none.
    strays
        The selections that were left out because the person looked at another key. A file keeps
        only the number of their epochs, in `rejected`.
    """

    classifier: str
    estimator: Estimator = field(repr=False)
    classes: tuple[str, ...]
    channels: tuple[str, ...]
    sfreq: float
    features: Features
    slope: float
    offset: Array = field(repr=False)
    auc: float
    usable: bool
    held_out: HeldOut = field(repr=False)
    column: str = "trial_type"
    rejected: dict[str, int] = field(default_factory=dict)
    path: Path | None = None
    presentation: Presentation = field(default_factory=Presentation, repr=False)
    label_fault: str = field(default="", repr=False)
    norms: SignalNorms | None = field(default=None, repr=False)
    strays: tuple[StraySelection, ...] = field(default=(), repr=False)

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"Model {self.path.name}" if self.path else "The model"

    @property
    def can_spell(self) -> bool:
        """Whether its classes are target and nontarget."""
        return self.classes == (NONTARGET, TARGET)

    @property
    def verdict(self) -> str:
        """How good the calibration is, in plain words."""
        if self.label_fault:
            return advise(
                f"This calibration is not usable for spelling, whatever its AUC ({self.auc:.2f}). "
                f"Its classes can't be targets and non-targets: {self.label_fault}.",
                terminal="Check --labels.",
                console="Calibrate again.",
            )
        if not self.usable:
            return (
                f"This calibration is not usable: its AUC of {self.auc:.2f} is too close to "
                "chance (0.50) for this many trials. Check the electrodes, make sure that the "
                "person attends to the task, and record again."
            )
        advice = "" if self.auc >= WEAK_AUC else " Better contact or a longer calibration may help."
        figure = f"AUC {self.auc:.2f}, where chance is 0.50"
        verdict = f"This calibration is {grade(self.auc)}: {figure}."
        if self.stray_note:
            kept = f"The AUC still counts that part; the rest alone has {self.kept_auc:.2f}."
            return f"{verdict} {self.stray_note} {kept}"
        return verdict + advice

    @property
    def kept_auc(self) -> float:
        """The cross-validated AUC without the selections that were left out, if any were."""
        if OTHER_KEY not in self.rejected:
            return self.auc
        from sklearn.metrics import roc_auc_score

        return float(roc_auc_score(self.held_out.labels, self.held_out.scores))

    @property
    def stray_note(self) -> str:
        """What was left out because the person looked at another key, in plain words, if any."""
        count = self.rejected.get(OTHER_KEY)
        if not count:
            return ""
        if self.strays:
            where = listing([str(stray) for stray in self.strays])
        else:
            where = f"{count} flashes"
        return f"The person evidently looked at another key, so it leaves out {where}."

    def score(self, X: Array) -> Array:
        """Score epochs.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV, cut as `features` and `channels` say.

        Returns
        -------
        Array
            With two classes, the log-likelihood ratio of the second (target) against the first,
            shape (epochs,). With more, epochs × classes of log-likelihoods, up to a constant.
        """
        scores = self.slope * raw_scores(self.estimator, X) + self.offset
        return np.where(np.isfinite(scores), scores, 0.0)

    def score_epochs(self, epochs: Sequence[Epoch]) -> Array:
        """Like `score`, with 0 for an epoch that was rejected.

        Parameters
        ----------
        epochs
            What an `Epocher` gave.

        Returns
        -------
        Array
            Shape (epochs,) for two classes, or else epochs × classes.
        """
        scores = np.zeros((len(epochs), *np.shape(self.offset)))
        kept = [index for index, epoch in enumerate(epochs) if epoch.data is not None]
        if kept:
            scores[kept] = self.score(np.array([epochs[index].data for index in kept]))
        return scores

    def probabilities(self, scores: Array) -> Array:
        """Turn scores into probabilities, taking all classes as equally likely before.

        Parameters
        ----------
        scores
            What `score` returned.

        Returns
        -------
        Array
            Epochs × classes; each row adds up to 1.
        """
        return softmax(scores_per_class(scores), axis=1)

    def epocher(self, sfreq: float, channels: Sequence[str], signal: str) -> Epocher:
        """Return the epocher for a signal, or say why this model can't decode it.

        Parameters
        ----------
        sfreq
            The signal's rate, in Hz.
        channels
            The names of its rows.
        signal
            How messages refer to it.

        Returns
        -------
        Epocher
            It filters and cuts the signal as the training epochs were. A speller's also judges
            each epoch against the calibration, and bridges a channel that is dead or lacking.
        """
        can_bridge = self.can_spell and len(self.channels) > 2 * MOST_LACKING
        lacking = self._require_channels(channels, signal, MOST_LACKING if can_bridge else 0)
        self._require_rate(sfreq, signal)
        if lacking:
            warn(
                f"{self.name} uses {listing(lacking)}, which {signal} lacks. It is bridged from "
                "the other channels, so typing may be slower.",
                Kind.SIGNAL,
            )
        guard = self._guard() if self.can_spell else None
        return Epocher(self.features, sfreq, channels, self.channels, signal, guard)

    def _guard(self) -> SignalGuard:
        """Return the best guard that this model's contents allow."""
        has_offsets = not self.features.l_freq
        if norms := self.norms or norms_in_estimator(self.estimator, self.features):
            return SignalGuard(norms, PowerJudge(), has_offsets)
        norms = guess_norms(self.score, self.channels, self.features)
        is_target = self.held_out.labels == self.classes.index(TARGET)
        judge = ScoreJudge(self.score, self.held_out.scores, is_target, self.auc < WEAK_AUC)
        return SignalGuard(norms, judge, has_offsets)

    def require_fit(self, sfreq: float, channels: Sequence[str], signal: str) -> None:
        """Raise an `InputError` if a signal lacks this model's channels or frequencies.

        Parameters
        ----------
        sfreq
            The signal's rate, in Hz.
        channels
            The names of its rows.
        signal
            How messages refer to it.
        """
        self._require_channels(channels, signal, may_lack=0)
        self._require_rate(sfreq, signal)

    def _require_channels(self, channels: Sequence[str], signal: str, may_lack: int) -> list[str]:
        """Return the channels that a signal lacks, unless they are too many."""
        missing = [name for name in self.channels if not locate(name, channels)]
        if len(missing) <= may_lack:
            return missing
        shared = ",".join(name for name in self.channels if name not in missing)
        calibrate = "Calibrate with it."
        raise InputError(
            advise(
                f"{self.name} needs {listing(missing)}, which {signal} lacks "
                f"(it has {listing(channels)}).",
                terminal=f"Train again with --channels {shared}." if shared else calibrate,
                console=calibrate,
            )
        )

    def _require_rate(self, sfreq: float, signal: str) -> None:
        if self.features.h_freq > HIGHEST_EDGE * sfreq * (1 + _ROUNDING):
            raise InputError(
                f"{self.name} was trained at {self.sfreq:g} Hz on frequencies up to "
                f"{self.features.h_freq:g} Hz, which {signal} can't hold at its rate of "
                f"{sfreq:g} Hz. Train on a recording made at that rate."
            )

    def save(self, path: str | Path) -> None:
        """Write the model file.

        Parameters
        ----------
        path
            Where to write it. An existing file is replaced only if it is a model or empty.
        """
        content = {part.name: getattr(self, part.name) for part in fields(self)}
        del content["path"]
        del content["strays"]
        content |= {name: vars(content[name]) for name in ("features", "held_out", "presentation")}
        content["norms"] = vars(self.norms) if self.norms else None
        write_archive(Path(path), content, self.estimator)
