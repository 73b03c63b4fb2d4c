"""The process in which the neural model runs."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import psutil
from threadpoolctl import threadpool_limits

from bci.base.advice import message_of
from bci.base.errors import BciError
from bci.base.link import Link
from bci.language.neural.loading import load_search
from bci.language.neural.messages import Answer, Answered, Heartbeat, Question, Unusable
from bci.language.neural.search import PhraseSearch

#: The sampling and the display go first. With much more, a busy computer would never let it answer.
NICENESS = 5
_HEARTBEAT_SECONDS = 0.5
#: Loading that takes longer than this many seconds hangs, and gets no more heartbeats.
_LONGEST_LOADING = 300.0


def main(link: Link) -> None:
    """Receive a model's name, then lists of questions, of which the latest replaces the others."""
    _give_way()
    threadpool_limits(1)
    messages: list = []
    while link.alive and not messages:
        messages = link.receive(1.0)
    if not messages:
        return
    model, *lists_of_questions = messages
    try:
        search = _load(model, link)
    except BciError as error:
        link.send(Unusable(message_of(error)))
        return
    link.send(Heartbeat(is_loaded=True))
    _answer(search, link, lists_of_questions)


def _give_way() -> None:
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(NICENESS)


def _load(model: str, link: Link) -> PhraseSearch:
    deadline = time.monotonic() + _LONGEST_LOADING
    with ThreadPoolExecutor(1) as loader:
        loading = loader.submit(load_search, model)
        while not loading.done() and time.monotonic() < deadline:
            link.send(Heartbeat(is_loaded=False))
            wait([loading], _HEARTBEAT_SECONDS)
        return loading.result()


def _answer(search: PhraseSearch, link: Link, received: list[list[Question]]) -> None:
    wanted: list[Question] = []
    #: The searches that are under way, and None for those that are done.
    begun: dict[Question, Iterator[Answer] | None] = {}
    while link.alive:
        received += link.receive(0.0 if wanted or received else _HEARTBEAT_SECONDS)
        if received:
            latest = received[-1]
            received = []
            begun = {question: begun[question] for question in latest if question in begun}
            wanted = [question for question in latest if begun.get(question, True)]
        if not wanted:
            link.send(Heartbeat(is_loaded=True))
            continue
        # One round at a time, so that nothing waits long behind work that has become stale.
        question = wanted[0]
        answers = begun.get(question) or search.answers(question)
        begun[question] = answers
        answer = next(answers)
        link.send(Answered(question, answer))
        if answer.final:
            begun[wanted.pop(0)] = None
