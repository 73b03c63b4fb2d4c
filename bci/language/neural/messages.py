"""What the neural model is asked, and what it answers. All text is case-folded."""

from dataclasses import dataclass

#: Stands before a line that someone else said.
HEARD = ">"
#: An offer has at most this many words.
MOST_WORDS = 3
#: An offer of several words has at most this many characters.
MOST_CHARACTERS = 20


@dataclass(frozen=True)
class Question:
    """How does the text go on after the whole words `context`, if it goes on with `typed`?

    `typed` is a space and the start of a word, or empty if a mark may come next too.
    """

    context: str
    typed: str


@dataclass(frozen=True)
class Answer:
    """The probabilities that the text goes on with `typed` and each character, and in each way.

    `phrases` begin with `typed`, and end with a whole word or a mark. All are given that the
    last word of the context is whole, and that a space follows it if `typed` has one. If it has
    none, `characters` are the marks, and the letters that come after a space.
    """

    characters: dict[str, float]
    phrases: dict[str, float]
    #: False while the search goes on.
    final: bool = True


@dataclass(frozen=True)
class Answered:
    """The model's process sends this after each round of its search."""

    question: Question
    answer: Answer


@dataclass(frozen=True)
class Heartbeat:
    """The model's process sends this while it has nothing else to say."""

    is_loaded: bool


@dataclass(frozen=True)
class Unusable:
    """The model can't be opened. `reason` has the sentences for the user."""

    reason: str
