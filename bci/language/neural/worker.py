"""The process in which the neural model runs."""

import contextlib
import os
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from bci.base.errors import BciError
from bci.base.link import Link
from bci.language.neural.loading import load_search
from bci.language.neural.messages import Answer, Question

#: The sampling and the display go first.
NICENESS = 5


def main(link: Link) -> None:
    """Receive a model's name, then lists of questions, of which the latest replaces the others.

    Send back each question with its answers, or a sentence if the model can't be used.
    """
    with contextlib.suppress(AttributeError, OSError):
        os.nice(NICENESS)
    threadpool_limits(1)
    messages: list = []
    while link.alive and not messages:
        messages = link.receive(1.0)
    if not messages:
        return
    try:
        search = load_search(messages.pop(0))
    except BciError as error:
        link.send(str(error))
        return
    wanted: list[Question] = []
    begun: dict[Question, Iterator[Answer] | None] = {}
    while link.alive:
        if messages := messages + link.receive(0.0 if wanted or messages else 1.0):
            begun = {question: begun[question] for question in messages[-1] if question in begun}
            wanted, messages = [q for q in messages[-1] if begun.get(q, True)], []
        if wanted:
            # One round at a time, so that nothing waits long behind work that has become stale.
            answers = begun[wanted[0]] = begun.get(wanted[0]) or search.answers(wanted[0])
            link.send((wanted[0], answer := next(answers)))
            if answer.final:
                begun[wanted.pop(0)] = None
