"""The standard speller and ours, with each of our additions in turn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.language.predictor import LanguagePredictor
from bci.models.model import Model
from bci.models.provisional import provisional_model
from bci.models.separation import separation
from bci.models.training import fit_model, plan
from bci.models.trials import Trials, load_trials
from bci.paradigms.keyboard import BACKSPACE, Keyboard, load_keyboard
from bci.recording.events import TARGET
from bci.recording.recording import Recording
from bci.simulation.dealt import SLOWEST, DealtTyping, Outcome, RecordedScores, TypingPace
from bci.spelling.layout import layout_for
from bci.spelling.pages import PagedKeys, all_keys
from bci.spelling.settings import NO_LANGUAGE, SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.text import typeable

STANDARD = "swlda"
STEPS = 10
BASELINE = "stepwise LDA, evidence stopping"
OURS = "+ idle check, set confidence (as used)"
HELPED = "stepwise LDA, with our language model and offers"
#: Likely winners come first, so that the others can be given up early.
THRESHOLDS = (0.8, 0.7, 0.9, 0.6, 0.95, 0.5, 0.35)
REPETITIONS = (5, 4, 6, 3, 7, 2, 8, 1, 9, 10, 11, 12, 13, 14)
#: A value is given up once it is this many times as slow as the best so far.
_GIVING_UP_MARGIN = 1.1
_PLAIN: dict[str, Any] = {"language": NO_LANGUAGE, "pattern": "row-column", "idle": False}


@dataclass(frozen=True)
class Fold:
    """Scores on data that neither the model nor its score calibration has seen."""

    scores: RecordedScores
    separation: float


def held_out(recordings: Sequence[Recording], classifier: str) -> list[Fold]:
    """Train on one half of a person's runs (or of one run) and score the other, both ways."""
    estimator, features = plan(recordings, classifier)
    trials = load_trials(recordings, features)
    first = _first_half(trials)
    folds = []
    for training in (first, ~first):
        model = fit_model(trials.subset(training), estimator)
        test = trials.subset(~training)
        require_speller(model)
        folds.append(Fold(recorded_scores(model, test), separation(model)))
    return folds


def recorded_scores(model: Model, trials: Trials) -> RecordedScores:
    """Score each trial as the live speller would: provisionally if it can, and then whole."""
    scores = [model.score(trials.X)]
    stages = [(model.features.tmax, 1.0)]
    if early := provisional_model(model):
        scores.insert(0, early.model.score(trials.X[..., : early.n_times]))
        stages.insert(0, (model.features.times[early.n_times - 1] + 0.025, early.share))
    return RecordedScores(np.column_stack(scores), trials.y == TARGET, trials.onsets, stages)


def cross_validated(model: Model) -> list[Fold]:
    """Take the scores that a model keeps from its cross-validation."""
    require_speller(model)
    held = model.held_out
    return [Fold(RecordedScores(held.scores, held.labels == 1, held.onsets), separation(model))]


def require_speller(model: Model) -> None:
    if not model.can_spell:
        raise InputError(
            f"{model.name} tells {' from '.join(model.classes)}, not targets from non-targets. "
            "Simulate with a speller's calibration."
        )


def _first_half(trials: Trials) -> Array:
    for groups in (trials.runs, trials.selections):
        if len(present := np.unique(groups)) > 1:
            return groups < present[len(present) // 2]
    raise InputError(
        advise(
            "The recording has fewer than 2 usable selections, so none can be held out.",
            terminal="Give a longer calibration or a second run, or simulate from its model "
            "with --model.",
            console="Record a longer calibration.",
        )
    )


def standard_keyboard(text: str) -> Keyboard:
    """Return the classic matrix, in which other symbols of `text` take unused digits' places."""
    classic = load_keyboard("classic").symbols
    needed = list(dict.fromkeys(text.replace(" ", "_")))
    missing = [symbol for symbol in needed if symbol not in classic]
    spare = [symbol for symbol in classic if symbol.isdigit() and symbol not in needed]
    gone = {*spare[: len(missing)], BACKSPACE}
    keys = [*(symbol for symbol in classic if symbol not in gone), *missing, BACKSPACE]
    width = math.ceil(math.sqrt(len(keys)))
    return Keyboard(tuple(tuple(keys[i : i + width]) for i in range(0, len(keys), width)))


@dataclass(frozen=True)
class Simulation:
    """One text, typed by one person after another. `keyboard` and `settings` are ours."""

    text: str
    keyboard: Keyboard = field(default_factory=load_keyboard)
    settings: SpellerSettings = field(default_factory=SpellerSettings)
    timing: TypingPace = field(default_factory=TypingPace)
    seed: int = 0

    def __post_init__(self) -> None:
        if not typeable(self.text, all_keys(self.keyboard)).strip():
            raise InputError(
                advise("The text to simulate is empty.", terminal="Give some words with --text.")
            )
        if BACKSPACE not in all_keys(self.keyboard).symbols:
            raise InputError(f"The keyboard can't correct errors. Give it the key {BACKSPACE}.")
        # An unknown language should fail before the long work, not in it.
        LanguagePredictor(self.keyboard, self.settings.language)

    def run(
        self, folds: Sequence[Fold], small: bool = False, slowest: float = SLOWEST, **changes: Any
    ) -> Outcome:
        """Type an equal part of the text with each fold; `small` takes the standard keyboard."""
        text = typeable(self.text, all_keys(self.keyboard))
        keyboard = standard_keyboard(text.upper()) if small else self.keyboard
        language = self.settings.language or self.keyboard.language
        settings = self.settings.model_copy(
            update={"language": language, "sleep_after": 0, **changes}
        )
        words = (text.upper() if small else text).split()
        total = Outcome()
        for number, fold in enumerate(folds):
            part = words[
                number * len(words) // len(folds) : (number + 1) * len(words) // len(folds)
            ]
            rng = np.random.default_rng([self.seed, number])
            layout = layout_for(self.timing.paradigm(), settings, int(rng.integers(2**32)))
            keys = PagedKeys(keyboard)
            neural = settings.language_model
            predictor = LanguagePredictor(
                keys.keyboard, settings.language, None, neural, blocking=True
            )
            speller = Speller(keys, layout, predictor, settings, [predictor], fold.separation)
            total += DealtTyping(speller, keyboard, " ".join(part), fold.scores, rng).run(slowest)
        return total

    def best(
        self, folds: Sequence[Fold], name: str, values: Sequence[Any], start: Outcome
    ) -> tuple[Outcome, Any]:
        """Find the value of a setting at which the standard speller is fastest."""
        best = start
        best_value = values[0]
        for value in values:
            pace = min(SLOWEST, _GIVING_UP_MARGIN * 60 / max(best.per_minute, 1e-9))
            outcome = self.run(folds, True, pace, **_PLAIN | {"repetitions": None, name: value})
            # A run that was given up has a rate from too little text to count.
            if outcome.characters >= best.characters and outcome.per_minute > best.per_minute:
                best = outcome
                best_value = value
        return best, best_value

    def stopping_by_evidence(self, standard: Sequence[Fold]) -> tuple[float, dict[str, Outcome]]:
        """Return the standard speller's best threshold, and its outcome without and with help."""
        plain, threshold = self.best(standard, "confidence", THRESHOLDS, Outcome())
        helped = self.run(
            standard, pattern="row-column", idle=False, confidence=threshold, repetitions=None
        )
        return threshold, {BASELINE: plain, HELPED: helped}

    def steps(
        self, standard: Sequence[Fold], ours: Sequence[Fold]
    ) -> Iterator[tuple[str, Outcome]]:
        """Yield four standard spellers, and then ours with one addition after another."""
        slow = self.run(standard, True, repetitions=15, **_PLAIN)
        yield "stepwise LDA, 15 repetitions", slow
        fixed, _ = self.best(standard, "repetitions", REPETITIONS, slow)
        yield "stepwise LDA, best fixed number", fixed
        threshold, both_ways = self.stopping_by_evidence(standard)
        yield from both_ways.items()
        changes: dict[str, Any] = _PLAIN | {"confidence": threshold, "repetitions": None}
        changes["provisional"] = False
        yield "+ blend classifier", self.run(ours, True, **changes)
        del changes["language"]
        yield "+ language prior", self.run(ours, True, **changes)
        del changes["pattern"]
        yield f"+ {self.settings.pattern} flashes", self.run(ours, True, **changes)
        yield "+ full keyboard, completions", self.run(ours, **changes)
        del changes["provisional"]
        yield "+ provisional scores", self.run(ours, **changes)
        yield OURS, self.run(ours)
