"""The two ways to ask the neural model: in a process of its own, or at once."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Protocol

from bci.base.errors import BciError
from bci.base.link import Child
from bci.language.download import download_command
from bci.language.neural.messages import Answer, Question

#: How many answers are kept, live and for simulations.
KEPT_LIVE, KEPT_SHARED = 64, 2000


class Answerer(Protocol):
    """Any method but `close` raises a `BciError` once the model is lost."""

    def want(self, questions: Sequence[Question]) -> None:
        """Work on these, in this order, and on nothing else."""

    def answer(self, question: Question) -> Answer | None:
        """Return the best answer at hand."""

    def close(self) -> None: ...


class BackgroundAnswerer:
    """Never waits: the model loads and works in a child process."""

    def __init__(self, model: str) -> None:
        self._model, self.child = model, Child("bci.language.neural.worker")
        self._answers: dict[Question, Answer] = {}
        self._wanted: list[Question] = []
        self.child.send(model)

    def want(self, questions: Sequence[Question]) -> None:
        unanswered = [q for q in questions if not ((answer := self.answer(q)) and answer.final)]
        if unanswered != self._wanted:
            self._wanted = unanswered
            self.child.send(unanswered)

    def answer(self, question: Question) -> Answer | None:
        for message in self.child.receive():
            if isinstance(message, str):
                raise BciError(message)
            self._answers.pop(message[0], None)
            self._answers[message[0]] = message[1]
            if len(self._answers) > KEPT_LIVE:
                del self._answers[next(iter(self._answers))]
        if not self.child.alive:
            raise BciError(
                f"The language model {self._model} has stopped ({self.child.last_words()}). "
                f"Run {download_command(self._model)} to check it, and start again."
            )
        return self._answers.get(question)

    def close(self) -> None:
        # It has nothing to save.
        self.child.process.kill()
        self.child.close()


class BlockingAnswerer:
    """Answers on demand. All in one process share the loaded model and its answers."""

    _lock = threading.Lock()

    def __init__(self, model: str) -> None:
        self._model = model

    def want(self, questions: Sequence[Question]) -> None:
        """Nothing is gained by working ahead."""

    def answer(self, question: Question) -> Answer:
        with self._lock:
            return _shared(self._model)(question)

    def close(self) -> None:
        """The model stays for the next."""


@lru_cache(1)
def _shared(model: str) -> Callable[[Question], Answer]:
    from threadpoolctl import ThreadpoolController

    from bci.language.neural.loading import load_search

    # Several threads would be slower for such small products, and sum in another order.
    one_thread = ThreadpoolController().wrap(limits=1)
    return lru_cache(KEPT_SHARED)(
        one_thread(one_thread(load_search)(model, repeatable=True).answer)
    )
