"""The transcript of a run."""

from pathlib import Path

from bci.base.errors import warn
from bci.base.files import replace_file
from bci.spelling.output import Edit, Output


class Transcript(Output):
    """A plain text file that holds all that has been typed, whenever the power fails."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._failed = False

    def edited(self, edit: Edit) -> None:
        self.save(edit.text)

    def save(self, text: str) -> None:
        """Replace the file's text. A failure is a warning, because typing must go on."""
        try:
            replace_file(self.path, f"{text}\n".encode())
            self._failed = False
        except OSError as error:
            if not self._failed:
                warn(f"Can't save the transcript {self.path}: {error.strerror}. Check the disk.")
            self._failed = True
