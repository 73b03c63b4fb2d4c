"""The output `file:PATH`."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from bci.base.advice import advise
from bci.base.errors import InputError
from bci.outputs.plain_text import plain_line
from bci.spelling.output import Output

#: Recordings, models, boards and settings. Many of them are text, which a line would break.
_DATA_SUFFIXES = {
    *(".vhdr", ".vmrk", ".eeg", ".dat", ".edf", ".bdf", ".gdf", ".fif", ".set", ".fdt", ".xdf"),
    *(".cnt", ".mat", ".npy", ".npz", ".csv", ".tsv", ".json", ".toml", ".bci", ".obf", ".obz"),
}
_NUMBERS = re.compile(r"^[-+.\deE]+([,;\t ]+[-+.\deE]+){2,}", re.MULTILINE)
_HEAD_BYTES = 2**16
_FEWEST_TABLE_ROWS = 4
_CHOOSE_A_FILE = {
    "terminal": "Choose a name like --output file:messages.txt.",
    "console": "Choose a file like messages.txt in Settings.",
}


class MessageFile(Output):
    """Adds each message to a text file, as one line of UTF-8."""

    def __init__(self, path: str = "", *, check: bool = True) -> None:
        if not path:
            raise InputError(advise("The output 'file' needs a path.", **_CHOOSE_A_FILE))
        self.path = Path(path).expanduser().absolute()
        if check:
            self.size()

    def sent(self, text: str) -> None:
        if not (line := _line_of(text)):
            return
        with self._opened() as file:
            file.write(_line_break_before(file, file.seek(0, os.SEEK_END)) + line)

    def size(self) -> int:
        """Return the byte at which the next message would begin."""
        with self._opened() as file:
            return file.seek(0, os.SEEK_END)

    def finish(self, text: str, position: int) -> bool:
        """If a message was begun at `position`, write what it lacks and return True."""
        with self._opened() as file:
            whole = _line_break_before(file, position) + _line_of(text)
            file.seek(position)
            found = file.read(len(whole))
            if not found or not whole.startswith(found):
                return False
            file.write(whole.removeprefix(found))
        return True

    @contextlib.contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        # It is opened for each message, so that another program may move or empty it.
        try:
            if _holds_data(self.path.resolve()):
                problem = (
                    f"{self.path} is not a plain text file for messages, and adding to it could "
                    "damage it."
                )
                raise InputError(advise(problem, **_CHOOSE_A_FILE))
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"Can't write messages to {self.path}: {error.strerror}. "
                "Check the disk, or choose another file."
            ) from error


def _line_of(text: str) -> bytes:
    line = plain_line(text)
    return f"{line}\n".encode() if line else b""


def _line_break_before(file: BinaryIO, position: int) -> bytes:
    """Return the line break that the text before `position` lacks, if it lacks one."""
    if position <= 0:
        return b""
    file.seek(position - 1)
    return b"" if file.read(1) == b"\n" else b"\n"


def _holds_data(path: Path) -> bool:
    if path.suffix.lower() in _DATA_SUFFIXES or path.name.lower().endswith("_events.txt"):
        return True
    if not path.is_file():
        return path.exists()
    with path.open("rb") as file:
        try:
            head = codecs.getincrementaldecoder("utf-8-sig")().decode(file.read(_HEAD_BYTES))
        except UnicodeDecodeError:
            return True
    # Messages hold no tab, and are not mostly rows of numbers, as recordings in text are.
    rows = len(_NUMBERS.findall(head))
    if "\t" in head or (rows >= _FEWEST_TABLE_ROWS and rows > head.count("\n") / 2):
        return True
    return "\0" in head or head.startswith(("Brain Vision", "BrainVision", "%OpenBCI"))
