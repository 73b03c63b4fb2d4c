"""The output `file:PATH`."""

import codecs
import os
import re
from pathlib import Path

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


class MessageFile(Output):
    """Adds each message to a text file, as one line of UTF-8."""

    def __init__(self, path: str = "") -> None:
        if not path:
            raise InputError("The output 'file' needs a path. Write it as file:messages.txt.")
        self.path = Path(path).expanduser().absolute()
        self._append("")

    def sent(self, text: str) -> None:
        if line := plain_line(text):
            self._append(f"{line}\n")

    def _append(self, line: str) -> None:
        # It is opened for each message, so that another program may move or empty it.
        try:
            if _holds_data(self.path.resolve()):
                raise InputError(
                    f"{self.path} is not a plain text file for messages, and adding to it could "
                    "damage it. Choose a name like file:messages.txt."
                )
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                if line and file.seek(0, os.SEEK_END):
                    file.seek(-1, os.SEEK_END)
                    line = line if file.read(1) == b"\n" else f"\n{line}"
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"Can't write messages to {self.path}: {error.strerror}. "
                "Check the disk, or choose another file."
            ) from error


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
    table = "\t" in head or (rows > 3 and rows > head.count("\n") / 2)
    return table or "\0" in head or head.startswith(("Brain Vision", "BrainVision", "%OpenBCI"))
