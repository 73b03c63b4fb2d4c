"""Replacing small files safely, also while a virus scanner or a sync client holds them open."""

import contextlib
import os
import time
from pathlib import Path

#: The pauses between tries. They are short because a run may be waiting.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2)


def replace_file(path: Path, content: bytes) -> None:
    """Write a whole file so that a crash leaves either the old content or the new.

    Windows refuses to rename while another program has either file open. If that lasts, the file
    is written in place, and until that is done a whole copy lies beside it.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        _write(draft, content)
        for pause in _PAUSES:
            with contextlib.suppress(PermissionError):
                draft.replace(path)
                return
            time.sleep(pause)
        _write(path, content)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def keep_file(path: Path, content: bytes) -> None:
    """Replace a file or, if it is locked, keep the content beside it for `kept_file` to find."""
    try:
        replace_file(path, content)
    except PermissionError:
        replace_file(_spare(path), content)
    else:
        with contextlib.suppress(OSError):
            _spare(path).unlink(missing_ok=True)


def kept_file(path: Path) -> Path:
    """Return the file with the latest content of `path`; a later edit of `path` itself wins."""
    with contextlib.suppress(OSError):
        spare_written = _spare(path).stat().st_mtime_ns
        if spare_written >= path.stat().st_mtime_ns:
            return _spare(path)
    return path


def _spare(path: Path) -> Path:
    # BIDS tools pass over names that begin with a dot.
    return path.with_name(f".{path.name}.new")


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
