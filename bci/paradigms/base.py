"""What every kind of paradigm has."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, ClassVar, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field

from bci.base.settings import Settings
from bci.paradigms.steps import Scene, Step

T = TypeVar("T")
Seconds = Annotated[float, Field(gt=0, le=600)]


def _key_name(given: object) -> str:
    name = str(given).strip().lower()
    if not re.fullmatch(r"[a-oq-z0-9]|space|enter|left|right|up|down|[lr](shift|ctrl)", name):
        raise ValueError(
            "Give a digit, a letter other than p (which pauses), space, enter, left, right, up, "
            "down, lshift, rshift, lctrl or rctrl"
        )
    return name


KeyName = Annotated[str, BeforeValidator(_key_name)]

ANSWER_COLUMNS = {
    "response": "The key pressed in answer to the stimulus.",
    "response_time": "Seconds from the stimulus to the key press.",
    "outcome": "hit, miss, false-alarm, correct-rejection or wrong-key.",
}


class Training(Settings):
    """What `bci train` does with this paradigm's recordings unless it is told otherwise."""

    classifier: str | None = None
    #: A paper's filter and epochs, for that classifier.
    preset: Literal["onishi"] | None = None
    window: tuple[float, float] | None = None
    channels: tuple[str, ...] = ()


class Paradigm(Settings):
    """The settings of a paradigm's file. A kind adds its own, and `scene` and `schedule`.

    Attributes
    ----------
    name
        What the paradigm is called.
    kind
        The kind that reads the file: a built-in one, or a plug-in.
    description
        A line about it, for lists.
    instructions
        What the person reads before the first trial.
    question
        A question after the last trial, answered with a number.
    trials
        How many trials a run has.
    trials_per_block
        A break comes after each so many trials; None means no breaks.
    seed
        Fixes the order of the trials.
    training
        The classifier, window and channels that training uses unless it is told otherwise.
    """

    #: The columns that this kind adds to the events table, with their descriptions.
    columns: ClassVar[Mapping[str, str]] = {}

    name: str = "custom"
    kind: str
    description: str = ""
    instructions: str = Field("", max_length=1000)
    #: A question after the last trial, answered with a number.
    question: str = Field("", max_length=200)
    trials: int = Field(ge=1, le=100_000)
    #: A break comes after each so many trials.
    trials_per_block: int | None = Field(None, ge=1)
    seed: int | None = Field(None, ge=0)
    training: Training = Training()

    def scene(self) -> Scene:
        """Return all that the trials may show.

        Returns
        -------
        Scene
            The stimuli, by the names that the steps use.
        """
        raise NotImplementedError

    def schedule(self, rng: np.random.Generator) -> Iterator[list[Step]]:
        """Yield the steps of each trial.

        Parameters
        ----------
        rng
            The source of every random choice, so that a seed repeats the run.

        Yields
        ------
        list of Step
            One trial.
        """
        raise NotImplementedError

    def fill(self, text: str) -> str:
        """Complete the instructions or the question with this paradigm's settings.

        Parameters
        ----------
        text
            The instructions or the question, as the file gives them.

        Returns
        -------
        str
            What the person reads.
        """
        return text


def deal(cards: Sequence[T], count: int, rng: np.random.Generator) -> list[T]:
    """Return `count` cards in random order, each as often as the others as far as can be."""
    rounds, rest = divmod(count, len(cards))
    picked = [*range(len(cards))] * rounds + list(rng.permutation(len(cards))[:rest])
    return [cards[index] for index in rng.permutation(picked).astype(int)]
