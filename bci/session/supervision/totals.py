"""One result for a run that several engines have had a part in."""

from dataclasses import replace
from pathlib import Path

from bci.session.recordings.direct import saved
from bci.session.result import Result
from bci.session.updates import Checkpoint, Recorded, Typed, Update
from bci.spelling.deciding.selection import Selection


class Totals:
    """Keeps what an engine told before it died. The scores are the last engine's alone."""

    def __init__(self) -> None:
        self._recordings: list[Path] = []
        self._selections: list[Selection] = []
        self._sent_before_restart = ""
        self._text = ""

    def take(self, update: Update) -> None:
        if isinstance(update, Recorded):
            self._recordings.append(update.path)
        elif isinstance(update, Typed) and update.selection:
            self._selections.append(update.selection)
        elif isinstance(update, Checkpoint):
            self._text = update.text

    def note_restart(self) -> None:
        """The next engine begins with the unsent text alone."""
        sent, line_break, self._text = self._text.rpartition("\n")
        self._sent_before_restart += sent + line_break

    def result(self, last: Result | None, stopped: bool = False) -> Result:
        """Return the whole run's result, given the last engine's if it gave one."""
        last = last or Result(text=self._text, stopped=stopped)
        return replace(
            last,
            recordings=saved(self._recordings),
            selections=self._selections,
            text=self._sent_before_restart + last.text,
        )
