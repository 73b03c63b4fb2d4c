"""Copy spelling to train a model on, which ends itself when more would add little."""

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from bci.base.errors import InputError
from bci.classifiers.blend import Blend
from bci.models.model import Model
from bci.models.presentation import Presentation
from bci.models.training import fit_model
from bci.models.trials import Trials
from bci.paradigms.keyboard import DEFAULT
from bci.paradigms.loading import load_paradigm
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step
from bci.processing.epocher import Epoch
from bci.session.lifecycle import running
from bci.session.live_run import LiveRun
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.runs.calibration_trials import calibration_instructions, calibration_trials
from bci.session.runs.experiment import present, preview
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known
from bci.session.updates import RunKind
from bci.simulation.expected_speed import enough, expected_letters_per_minute
from bci.spelling.text import keys_for

#: The accuracy so far is first estimated after this many selections.
FIRST_ESTIMATE = 3


def calibrate(
    profile: ProfileLike,
    *,
    text: str | None = None,
    keyboard: str | None = None,
    flash: str | None = None,
    layout: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Record copy spelling, to train a model on.

    Parameters
    ----------
    profile
        The rig: a name from ``bci list profiles``, a file, or what `load_profile` returned.
    text
        The keys to cue. Without it, random keys are cued until more would add little.
    keyboard
        A name from ``bci list keyboards``, or a file. By default it is ``full``, as in spelling.
    flash
        How keys light up: ``"letter"``, a shipped picture such as ``"face"``, or a picture file.
    layout
        ``"matrix"``, the default, or ``"rsvp"`` for one symbol at a time in the middle.
    **options
        `subject`, `out`, `headless`, `console`, `screen`, `windowed`, `speed`, `seed` and
        `settings`; see `RunOptions`.

    Returns
    -------
    Result
        With `recordings`, the cross-validated `auc`, and the `letters_per_minute` to expect.
    """
    setup = Setup.of(profile, options)
    require_known(setup.settings, Matrix)
    chosen = {"keyboard": keyboard or DEFAULT, "flash": flash, "pattern": "adaptive"}
    chosen["layout"] = layout
    paradigm = speller_paradigm(setup.settings, **chosen)
    if text and not keyboard and not _has_keys_for(text, paradigm):
        # The text may be meant for the keyboard that the user's own speller.toml names.
        own = speller_paradigm(setup.settings, **chosen | {"keyboard": None})
        paradigm = own if _has_keys_for(text, own) else paradigm
    symbols = None if text is None else keys_for(text, paradigm.keys)
    if text is not None and not symbols:
        raise InputError("--text is empty. Give the letters to copy, or leave it out.")
    with setup.operator() as operator:
        return copy_keys(setup, paradigm, operator, symbols)


def _has_keys_for(text: str, paradigm: Matrix) -> bool:
    with contextlib.suppress(InputError):
        return bool(keys_for(text, paradigm.keys))
    return False


def speller_paradigm(settings: Any, **chosen: Any) -> Matrix:
    given = {key: str(value) for key, value in chosen.items() if value is not None}
    paradigm = load_paradigm("speller", {**given, **settings})
    if not isinstance(paradigm, Matrix):
        raise InputError("Your own speller.toml is not of the kind 'speller'. Rename it.")
    return paradigm


def copy_keys(
    setup: Setup, paradigm: Matrix, operator: Operator, symbols: Sequence[str] | None
) -> Result:
    result = Result()
    seed = setup.pick_seed(paradigm.seed)
    schedule = calibration_trials(paradigm, np.random.default_rng(seed), symbols)
    told = calibration_instructions(paradigm, schedule, ends_itself=symbols is None)
    paradigm = paradigm.model_copy(update={"name": "calibration", "instructions": told})
    estimate = None
    with (
        ThreadPoolExecutor(1) as pool,
        running(setup, paradigm, RunKind.CALIBRATION, "calibration", operator, result) as run,
    ):
        estimate = _Estimate(run, pool)
        run.rig.recording.start({}, seed=seed)
        present(run, estimate.follow(schedule, symbols is None), len(schedule), estimate.note)
    if estimate and (model := estimate.final()):
        result.auc = model.auc
        if not paradigm.training.classifier:
            result.model = model
        result.letters_per_minute = expected_letters_per_minute(model, paradigm.interval)
    return result


class _Estimate:
    """Cross-validates what has been recorded so far, beside the run."""

    def __init__(self, run: LiveRun, pool: ThreadPoolExecutor) -> None:
        self._run = run
        self._pool = pool
        self._rows = run.paradigm.scene().keys
        self._epochs: list[Epoch] = []
        self._features = preview(run, Blend.features, self._epochs.extend)
        self._models: list[Model] = []
        self._fitting: Future[Model | None] | None = None

    def follow(self, schedule: list[list[Step]], ends_itself: bool) -> Iterator[list[Step]]:
        for done, steps in enumerate(schedule):
            if done >= FIRST_ESTIMATE:
                self._collect()
                if ends_itself and enough(self._models):
                    return
                if self._fitting is None:
                    self._fitting = self._pool.submit(self._fit, self._epochs[:])
            yield steps

    def note(self) -> str:
        self._collect()
        return f"AUC so far {self._models[-1].auc:.2f} (chance 0.50)" if self._models else ""

    def final(self) -> Model | None:
        return self._fit(self._epochs)

    def _collect(self) -> None:
        # Off the wall clock, waiting costs nothing and keeps the run repeatable.
        if self._fitting and (self._fitting.done() or not self._run.feed.live):
            if model := self._fitting.result():
                self._models.append(model)
            self._fitting = None

    def _fit(self, epochs: list[Epoch]) -> Model | None:
        feed = self._run.feed
        channels = self._run.paradigm.training.channels or feed.montage
        trials = Trials.from_epochs([epochs], channels, self._features, feed.info.sfreq)
        shown = Presentation.of_events([epoch.event for epoch in epochs], self._rows)
        with contextlib.suppress(InputError, np.linalg.LinAlgError):
            return fit_model(replace(trials, presentation=shown), Blend())
        return None
