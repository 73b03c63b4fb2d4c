"""The one place where text that people save or edit is decoded."""

import codecs
from pathlib import Path

from bci.base import limits
from bci.base.errors import InputError


def read_text(path: Path, encoding: str | None = None, limit: int = limits.HEADER_BYTES) -> str:
    """Return a file's text with plain line ends, whatever editor saved it."""
    try:
        limits.require_at_most(path.stat().st_size, limit, "bytes", path)
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. Check the path.") from error
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode(encoding or ("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not {error.encoding} text. Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")
