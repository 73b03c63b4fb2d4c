"""The two ways to ask the neural model: in a process of its own, or at once."""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Protocol

from bci.base.advice import advise, message_of
from bci.base.errors import BciError, warn
from bci.base.link import Child
from bci.base.notices import Fault, Kind
from bci.base.silence import Silence
from bci.language.download import download_command
from bci.language.neural.messages import Answer, Answered, Heartbeat, Question, Unusable

#: How many answers are kept in a live run.
KEPT_LIVE = 64
#: How many answers are kept for the simulations that share a model.
KEPT_SHARED = 2000
#: A process hangs if it is silent for this many seconds.
HANG_SECONDS = 10.0
#: Before its first message, it may be silent for this many.
STARTING_SECONDS = 30.0
#: How often the model is started again.
MOST_RESTARTS = 3
#: The pause before each new start.
RESTART_SECONDS = 1.0
#: A process that has worked for so many seconds makes up for all earlier failures.
HEALTHY_SECONDS = 600.0
WORKER = "bci.language.neural.worker"
WORD_LIST_SERVES = "The word list is used meanwhile."
_LOOK_SECONDS = 0.1


class Answerer(Protocol):
    """Gets the neural model's answers. It reports its own failures, and raises none."""

    #: Whether answers are to be expected now.
    is_serving: bool
    #: Whether the model failed too often to be started again.
    has_given_up: bool

    @property
    def is_loading(self) -> bool:
        """Whether the model has yet to be read, which takes seconds."""

    def want(self, questions: Sequence[Question]) -> None:
        """Work on these, in this order, and on nothing else."""

    def answer(self, question: Question) -> Answer | None:
        """Return the best answer at hand."""

    def close(self) -> None: ...


class BackgroundAnswerer:
    """Never waits: the model loads and works in a child process.

    A thread starts that process, takes its answers, and starts another if it dies or hangs.
    """

    def __init__(self, model: str) -> None:
        self.is_serving = True
        self.has_given_up = False
        self.child: Child | None = None
        self._model = model
        self._answers: dict[Question, Answer] = {}
        self._wanted: list[Question] = []
        #: Held while `child` or `_wanted` changes, so that a new child misses no question.
        self._sending = threading.Lock()
        self._failures = 0
        #: When the present child had loaded the model.
        self._loaded_at: float | None = None
        self._fault = Fault(Kind.LANGUAGE)
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep_running, name="language", daemon=True)
        self._keeper.start()

    @property
    def is_loading(self) -> bool:
        return self._loaded_at is None

    def want(self, questions: Sequence[Question]) -> None:
        unanswered = [q for q in questions if not ((answer := self.answer(q)) and answer.final)]
        with self._sending:
            if self.child and unanswered != self._wanted:
                self.child.send(unanswered)
            self._wanted = unanswered

    def answer(self, question: Question) -> Answer | None:
        return self._answers.get(question)

    def close(self) -> None:
        self._closing.set()
        self._keeper.join()

    def _keep_running(self) -> None:
        while True:
            failure, detail = self._run_child()
            self.is_serving = False
            if self._closing.is_set():
                return
            if isinstance(failure, Unusable) and not self._failures:
                # It has never worked, and no further try would mend its files.
                warn(advise(failure.reason, WORD_LIST_SERVES), Kind.LANGUAGE)
                return
            self._count_failure(failure, detail)
            if self.has_given_up or self._closing.wait(RESTART_SECONDS):
                return

    def _run_child(self) -> tuple[str | Unusable, str]:
        """Run one process until it fails. Return what it did, and what it printed."""
        self._loaded_at = None
        try:
            child = Child(WORKER)
        except OSError as error:
            return "could not be started", repr(error)
        with contextlib.closing(child):
            with self._sending:
                child.send(self._model)
                child.send(self._wanted)
                self.child = child
            try:
                return self._follow(child), child.complaints()
            finally:
                with self._sending:
                    self.child = None
                # It has nothing to save.
                child.process.kill()

    def _follow(self, child: Child) -> str | Unusable:
        silence = Silence()
        patience = STARTING_SECONDS
        while child.alive and not self._closing.is_set():
            for message in child.receive(_LOOK_SECONDS):
                if isinstance(message, Unusable):
                    return message
                self._take(message)
                silence.reset()
                patience = HANG_SECONDS
            if silence.seconds() > patience:
                return "has stopped answering"
        return "has stopped"

    def _take(self, message: Answered | Heartbeat) -> None:
        if isinstance(message, Answered):
            self._answers[message.question] = message.answer
            if len(self._answers) > KEPT_LIVE:
                del self._answers[next(iter(self._answers))]
        elif message.is_loaded and self._loaded_at is None:
            self._loaded_at = time.monotonic()
            self.is_serving = True
            self._fault.end("The language model works again.")

    def _count_failure(self, failure: str | Unusable, detail: str) -> None:
        if self._loaded_at is not None and time.monotonic() > self._loaded_at + HEALTHY_SECONDS:
            self._failures = 0
        self._failures += 1
        if isinstance(failure, Unusable):
            what = failure.reason
        else:
            what = f"The language model {self._model} {failure}."
        if self._failures <= MOST_RESTARTS:
            again = f"It is being started again (try {self._failures} of {MOST_RESTARTS})."
            self._fault.begin(advise(what, again, WORD_LIST_SERVES), detail=detail)
            return
        text = advise(
            what,
            f"It failed {self._failures} times, so the word list is used for the rest of this run.",
            terminal=f"Run {download_command(self._model)} to check it, and start again.",
            console="To try again, press Stop and then Spell.",
        )
        self.has_given_up = True
        self._fault.begin(text, detail=detail)


class BlockingAnswerer:
    """Answers on demand. All in one process share the loaded model and its answers."""

    is_loading = False
    _lock = threading.Lock()

    def __init__(self, model: str) -> None:
        self.is_serving = True
        self.has_given_up = False
        self._model = model

    def want(self, questions: Sequence[Question]) -> None:
        """Nothing is gained by working ahead."""

    def answer(self, question: Question) -> Answer | None:
        if not self.is_serving:
            return None
        try:
            with self._lock:
                return _shared(self._model)(question)
        except BciError as error:
            self.is_serving = False
            warn(advise(message_of(error), WORD_LIST_SERVES), Kind.LANGUAGE)
            return None

    def close(self) -> None:
        """The model stays for the next."""


@lru_cache(1)
def _shared(model: str) -> Callable[[Question], Answer]:
    from threadpoolctl import ThreadpoolController

    from bci.language.neural.loading import load_search

    # Several threads would be slower for such small products, and sum in another order.
    one_thread = ThreadpoolController().wrap(limits=1)
    search = one_thread(load_search)(model, repeatable=True)
    return lru_cache(KEPT_SHARED)(one_thread(search.answer))
