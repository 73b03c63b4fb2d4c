"""Running any paradigm, with a model or without."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from bci.acquisition.feed import Feed
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.base.translations import translate
from bci.display.messages import Bar
from bci.models.file import load_model
from bci.models.model import Model
from bci.paradigms.external import External
from bci.paradigms.imagery import Imagery
from bci.paradigms.loading import load_paradigm, paradigm_kind
from bci.paradigms.steps import Step
from bci.processing.epocher import Epoch, Epocher
from bci.processing.features import Features
from bci.processing.lateralisation import Lateralisation
from bci.processing.montage import Montage
from bci.recording.events import TARGET, Event
from bci.session import prompts
from bci.session.lifecycle import running
from bci.session.live_run import LiveRun, RunListener
from bci.session.result import Result
from bci.session.runs.classifying import Classification
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known
from bci.session.signals.markers import MarkerMonitor
from bci.session.updates import Advanced, RunKind, Seen

#: Recorded after the last stimulus, since longer epochs than the paradigm's may be cut later.
_TAIL_SECONDS = 0.5
_BAR_SECONDS = 0.05


def run(
    paradigm: str | Path,
    profile: ProfileLike,
    *,
    trials: int | None = None,
    model: Model | str | Path | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Record a paradigm. With a model, classify each trial live.

    Parameters
    ----------
    paradigm
        A name from ``bci list paradigms``, or a file.
    profile
        The rig: a name from ``bci list profiles``, a file, or what `load_profile` returned.
    trials
        How many trials to show, in place of the paradigm's own number.
    model
        A model trained on this paradigm, or its file.
    **options
        `subject`, `out`, `headless`, `console`, `screen`, `windowed`, `speed`, `seed` and
        `settings`; see `RunOptions`.

    Returns
    -------
    Result
        With `recordings` and `responses`; with a model also `scores`, `predictions`,
        `confusion` and `auc`.
    """
    setup = Setup.of(profile, options)
    result = Result()
    require_known(setup.settings, paradigm_kind(paradigm, setup.settings))
    count = {} if trials is None else {"trials": trials}
    loaded = load_paradigm(paradigm, {**setup.settings, **count})
    opened = None if model is None else open_model(model)
    seed = setup.pick_seed(loaded.seed)
    schedule = list(loaded.schedule(np.random.default_rng(seed)))
    if opened:
        _require_classes(opened, schedule, loaded.name)
    with setup.operator() as operator:
        if isinstance(loaded, External) and not (setup.profile.markers or setup.profile.trigger):
            warn("The profile has no markers or trigger, so only EEG is recorded.")
        classification = opened and Classification(opened, operator, result)
        title = f"{loaded.name}, classified" if opened else loaded.name
        with running(setup, loaded, RunKind.EXPERIMENT, title, operator, result) as live:
            if opened and classification:
                live.epoching.start(epocher_for(opened, live.feed), classification.take)
            else:
                preview(live, Features())
            if isinstance(loaded, Imagery) and loaded.feedback:
                live.attach(_FeedbackBar(live, loaded.feedback))
            live.rig.recording.start({}, seed=seed)
            if isinstance(loaded, External):
                _follow(live, loaded)
            else:
                present(live, schedule, len(schedule))
                _ask(live, schedule, result)
        if classification:
            classification.conclude()
    return result


def open_model(model: Model | str | Path) -> Model:
    return model if isinstance(model, Model) else load_model(Path(model))


def epocher_for(model: Model, feed: Feed) -> Epocher:
    return model.epocher(feed.info.sfreq, feed.info.channels, feed.name)


def preview(
    live: LiveRun, features: Features, keep: Callable[[Sequence[Epoch]], None] | None = None
) -> Features:
    """With no model, cut plain epochs for the averages and to count those rejected."""
    training = live.paradigm.training
    feed = live.feed
    if training.window:
        features = replace(features, tmin=training.window[0], tmax=training.window[1])
    channels = training.channels or feed.montage
    remedy = advise(terminal="Name others with --set training.channels=A,B.")
    Montage(feed.info.channels, channels, feed.name, remedy)

    def take(epochs: Sequence[Epoch]) -> None:
        for epoch in epochs:
            live.operator.tell(Seen(epoch, channels, features, epoch.event.trial_type))
        if keep:
            keep(epochs)

    epocher = Epocher(features, feed.info.sfreq, feed.info.channels, channels, feed.name)
    live.epoching.start(epocher, take)
    return features


def present(
    live: LiveRun, trials: Iterable[list[Step]], total: int, note: Callable[[], str] = str
) -> None:
    """Show the instructions, then the trials, with a break after each block."""
    presenter = live.presenter
    block = live.paradigm.trials_per_block
    prompts.introduce(live)
    for done, steps in enumerate(trials):
        if block and done and not done % block:
            live.wait(lambda: presenter.idle and live.caught_up)
            text = "Take a break. {done} of {total} are done."
            prompts.announce(live, translate(text, live.language, done=done, total=total), how=True)
        live.operator.tell(Advanced(done, total, note()))
        presenter.show(steps)
        live.wait(lambda: not presenter.ahead)
    live.wait(lambda: presenter.idle and live.caught_up)
    live.operator.tell(Advanced(total, total, note()))
    live.sleep(_TAIL_SECONDS)


def _follow(live: LiveRun, paradigm: External) -> None:
    def is_over() -> bool:
        if live.seconds >= (paradigm.seconds or np.inf):
            return True
        return live.events >= paradigm.trials and live.caught_up

    live.attach(_MarkerWatch(live, MarkerMonitor(paradigm, live.feed.profile, warn)))
    live.wait(is_over)


def _ask(live: LiveRun, schedule: list[list[Step]], result: Result) -> None:
    if question := live.paradigm.fill(live.paradigm.question):
        events = [step.event for steps in schedule for step in steps if step.event]
        result.responses["targets"] = sum(event.trial_type == TARGET for event in events)
        count = prompts.ask_number(live, question, result.responses["targets"])
        if count is not None:
            result.responses["count"] = count


class _MarkerWatch(RunListener):
    def __init__(self, live: LiveRun, monitor: MarkerMonitor) -> None:
        self._live = live
        self._monitor = monitor

    def marker_came(self, marker: Event) -> None:
        self._monitor.take(marker)

    def samples_came(self, data: Array) -> None:
        self._monitor.check(self._live.seconds)

    def finishing(self) -> None:
        self._monitor.finish()


class _FeedbackBar(RunListener):
    """Moves the bar of motor imagery by the difference between a `pair` of channels."""

    def __init__(self, live: LiveRun, pair: Sequence[str]) -> None:
        info = live.feed.info
        self._live = live
        self._sides = Lateralisation(info.sfreq, info.channels, pair, live.feed.name)
        self._due = 0.0

    def samples_came(self, data: Array) -> None:
        value = self._sides.push(data)
        if self._live.seconds >= self._due:
            self._due = self._live.seconds + _BAR_SECONDS
            self._live.rig.display.send(Bar(value))


def _require_classes(model: Model, schedule: list[list[Step]], name: str) -> None:
    shown = {step.event.label(model.column) for steps in schedule for step in steps if step.event}
    if shown and shown.isdisjoint(model.classes):
        raise InputError(
            f"{model.name} tells {', '.join(model.classes)} apart, and {name} shows none of "
            f"them. Train a model on a recording of {name}."
        )
