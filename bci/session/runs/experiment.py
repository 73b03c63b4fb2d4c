"""Running any paradigm, with a model or without."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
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
from bci.recording.events import TARGET
from bci.session import prompts
from bci.session.lifecycle import record, running
from bci.session.loop import Loop
from bci.session.marker_monitor import MarkerMonitor
from bci.session.result import Result
from bci.session.runs.classifying import Classification
from bci.session.setup import ProfileLike, RunOptions, Setup, require_known
from bci.session.updates import Advanced, Seen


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
    setup, result = Setup.of(profile, options), Result()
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
            operator.notify("The profile has no markers or trigger, so only EEG is recorded.")
        classification = opened and Classification(opened, operator, result)
        purpose = f"{loaded.name}{', classified' * bool(opened)}"
        with running(setup, loaded, operator, result, purpose) as loop:
            if opened and classification:
                loop.decode(epocher_for(opened, loop), classification.take)
            else:
                preview(loop, Features())
            if isinstance(loaded, Imagery) and loaded.feedback:
                _give_feedback(loop, loaded.feedback)
            record(loop, {}, seed=seed)
            if isinstance(loaded, External):
                _follow(loop, loaded)
            else:
                present(loop, schedule, len(schedule))
                _ask(loop, schedule, result)
        if classification:
            classification.conclude()
    return result


def open_model(model: Model | str | Path) -> Model:
    return model if isinstance(model, Model) else load_model(Path(model))


def epocher_for(model: Model, loop: Loop) -> Epocher:
    return model.epocher(loop.feed.info.sfreq, loop.feed.info.channels, loop.feed.name)


def preview(
    loop: Loop, features: Features, keep: Callable[[Sequence[Epoch]], None] | None = None
) -> Features:
    """With no model, cut plain epochs for the averages and to count those rejected."""
    training, feed = loop.paradigm.training, loop.feed
    if training.window:
        features = replace(features, tmin=training.window[0], tmax=training.window[1])
    channels = training.channels or feed.montage
    remedy = "Name others with --set training.channels=A,B."
    Montage(feed.info.channels, channels, feed.name, remedy)

    def take(epochs: Sequence[Epoch]) -> None:
        for epoch in epochs:
            loop.operator.tell(Seen(epoch, channels, features, epoch.event.trial_type))
        if keep:
            keep(epochs)

    loop.decode(Epocher(features, feed.info.sfreq, feed.info.channels, channels, feed.name), take)
    return features


def present(
    loop: Loop, trials: Iterable[list[Step]], total: int, note: Callable[[], str] = str
) -> None:
    """Show the instructions, then the trials, with a break after each block."""
    presenter, block = loop.presenter, loop.paradigm.trials_per_block
    prompts.introduce(loop)
    for done, steps in enumerate(trials):
        if block and done and not done % block:
            loop.wait(lambda: presenter.idle and loop.caught_up)
            text = "Take a break. {done} of {total} are done."
            prompts.announce(loop, translate(text, loop.language, done=done, total=total), how=True)
        loop.operator.tell(Advanced(done, total, note()))
        presenter.show(steps)
        loop.wait(lambda: not presenter.ahead)
    loop.wait(lambda: presenter.idle and loop.caught_up)
    loop.operator.tell(Advanced(total, total, note()))
    # Other windows than the paradigm's own may be asked of the recording later.
    loop.sleep(0.5)


def _follow(loop: Loop, paradigm: External) -> None:
    sfreq = loop.feed.info.sfreq
    end = (paradigm.seconds or np.inf) * sfreq
    markers = MarkerMonitor(paradigm, loop.setup.profile, loop.operator.notify)
    loop.on_marker, loop.on_samples = markers.take, lambda _: markers.check(loop.count / sfreq)
    try:
        loop.wait(lambda: loop.count >= end or (loop.events >= paradigm.trials and loop.caught_up))
    finally:
        markers.finish()


def _ask(loop: Loop, schedule: list[list[Step]], result: Result) -> None:
    if question := loop.paradigm.fill(loop.paradigm.question):
        events = [step.event for steps in schedule for step in steps if step.event]
        result.responses["targets"] = sum(event.trial_type == TARGET for event in events)
        count = prompts.ask_number(loop, question, result.responses["targets"])
        if count is not None:
            result.responses["count"] = count


def _give_feedback(loop: Loop, pair: Sequence[str]) -> None:
    info = loop.feed.info
    sides, due = Lateralisation(info.sfreq, info.channels, pair, loop.feed.name), 0.0

    def move_bar(data: Array) -> None:
        nonlocal due
        value = sides.push(data)
        if loop.count >= due:
            due = loop.count + info.sfreq / 20
            loop.display.send(Bar(value))

    loop.on_samples = move_bar


def _require_classes(model: Model, schedule: list[list[Step]], name: str) -> None:
    shown = {step.event.label(model.column) for steps in schedule for step in steps if step.event}
    if shown and shown.isdisjoint(model.classes):
        raise InputError(
            f"{model.name} tells {', '.join(model.classes)} apart, and {name} shows none of "
            f"them. Train a model on a recording of {name}."
        )
