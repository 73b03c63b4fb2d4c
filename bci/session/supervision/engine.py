"""The engine's process during supervised spelling."""

import contextlib
import io
import sys
import traceback
from collections.abc import Sequence

from bci.base.errors import BciError
from bci.base.link import Link
from bci.base.notices import Fault, Kind, Severity, listening, reporting_what_python_prints
from bci.models.file import load_model
from bci.session.commands import Command, Stop
from bci.session.remote import Remote
from bci.session.runs.spelling import spell
from bci.session.supervision.messages import Crashed, Printed, SpellingRequest
from bci.session.updates import Checkpoint, Done, Update

UNWATCHED = "The console has closed."


class _SupervisorWatcher(Remote):
    """The supervisor. If it dies, spelling goes on while there is a window or a call to answer."""

    def __init__(self, link: Link, early: Sequence[Command], headless: bool) -> None:
        super().__init__(link, early=early)
        self._headless = headless
        self._is_calling = False
        self._unwatched = Fault(Kind.ENGINE, "unwatched", Severity.WARNING)

    def tell(self, update: Update) -> None:
        if isinstance(update, Checkpoint):
            self._is_calling = update.calling
        super().tell(update)

    def commands(self) -> Sequence[Command]:
        commands = super().commands()
        if self._link.alive:
            return commands
        self._unwatched.begin(
            "The console or command that began this run has gone, so nothing would restart it.",
            for_person=UNWATCHED,
        )
        if self._headless and not self._is_calling:
            return [*commands, Stop()]
        return commands


class _Forwarded(io.TextIOBase):
    """Takes what plug-ins print to the user's terminal."""

    def __init__(self, link: Link, is_error: bool) -> None:
        self._link = link
        self._is_error = is_error

    def write(self, text: str) -> int:
        self._link.send(Printed(text, self._is_error))
        return len(text)


def main(link: Link) -> None:
    messages = link.receive(60.0)
    if not messages:
        return
    request, *early = messages
    try:
        with (
            listening(link.send),
            reporting_what_python_prints(),
            contextlib.redirect_stdout(_Forwarded(link, is_error=False)),
            contextlib.redirect_stderr(_Forwarded(link, is_error=True)),
        ):
            link.send(Done(_spell(request, link, early)))
    except BciError as error:
        link.send(Done(error=error))
    except Exception as error:
        link.send(Crashed(f"{type(error).__name__}: {error}", traceback.format_exc()))


def _spell(request: SpellingRequest, link: Link, early: Sequence[Command]) -> object:
    # The user's own estimator must be found wherever the first process would have found it.
    sys.path += [folder for folder in request.search_path if folder not in sys.path]
    model = load_model(request.model, trust=request.trust)
    watcher = _SupervisorWatcher(link, early, headless=bool(request.options.get("headless")))
    options = {**request.options, "console": False, "checkpoint": request.checkpoint}
    return spell(model=model, watcher=watcher, **options)
