"""The one place where text that people save or edit is decoded."""

import codecs
import locale
import re
import unicodedata
from collections.abc import Generator
from pathlib import Path

from bci.base import limits
from bci.base.advice import advise
from bci.base.errors import InputError, warn

# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
#: Signs that are the same byte in the Windows code pages for alphabets.
_COMMON_SIGNS = "µ°±§©®«»·–—‘’“”…\xa0"
_LONGEST_LINE = 2**22
#: How many bytes are looked at for a byte order mark, or for the zeros of UTF-16.
_HEAD_BYTES = 4096
_BLOCK_BYTES = 2**20


def read_text(
    path: Path, encoding: str | None = None, limit: int = limits.HEADER_BYTES, flag: str = ""
) -> str:
    """Return a file's text with plain line ends and composed accents, whatever editor saved it.

    `flag` is the command's flag that sets `encoding`, if it has one, for messages to name.
    """
    return "".join(read_lines(path, encoding, limit, flag))


def read_lines(
    path: Path, encoding: str | None = None, limit: int = limits.HEADER_BYTES, flag: str = ""
) -> Generator[str, None, None]:
    """Yield the lines of `read_text`, with their ends, in constant memory."""
    remedy = "Save it as UTF-8."
    if flag:
        with_flag = f"Save it as UTF-8, or name its code page, as in {flag} cp1250."
        remedy = advise(terminal=with_flag, console=remedy)
    try:
        limits.require_at_most(path.stat().st_size, limit, "bytes", path)
        chosen = encoding or _detect(path, remedy)
        # A cut inside the last character, like any other bad byte, becomes a lone surrogate.
        with path.open(encoding=chosen, errors="bci-mark") as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE + 1), ""), 1):
                if len(line) > _LONGEST_LINE:
                    limits.require_at_most(len(line), _LONGEST_LINE, "characters in a line", path)
                if not line.isascii():
                    if "\udcff" in line.removesuffix("\udcff"):
                        raise InputError(
                            advise(f"{path}, line {number} is not {chosen} text.", remedy)
                        )
                    if line.endswith("\udcff"):
                        warn(f"{path} is cut short inside a character, in line {number}.")
                    line = unicodedata.normalize("NFC", line.lstrip("\ufeff").rstrip("\udcff"))
                # Old programs end a file with Ctrl-Z, and a power cut can leave zeros.
                line = line.rstrip("\0\x1a")
                if "\0" in line:
                    raise InputError(f"{path} is not text (line {number}). Check that it is the "
                                     "right file; a workbook must be saved as CSV.")  # fmt: skip
                yield line
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. Check the path.") from error
    except (LookupError, UnicodeError) as error:
        raise InputError(advise(f"Can't read {path} as '{encoding}' ({error}).", remedy)) from error


def spreadsheet_safe(cell: object) -> object:
    """Return a cell for a CSV export, such that no spreadsheet runs it as a formula."""
    risky = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return f"'{cell}" if risky and not re.fullmatch(r"[+-]\d+(\.\d+)?", str(cell)) else cell


codecs.register_error("bci-mark", lambda error: ("\udcff", getattr(error, "end", 0)))


def _detect(path: Path, remedy: str) -> str:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if marked := [name for mark, name in _MARKS.items() if head.startswith(mark)]:
            return marked[0]
        # In UTF-16, every second byte of Latin text is zero.
        even = head[::2].count(0)
        odd = head[1::2].count(0)
        if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
            return "utf-16-be" if even > odd else "utf-16-le"
        if b"\0" in head.rstrip(b"\0"):
            return "latin-1"  # It is no text at all, which the caller says.
        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        has_accents = False
        try:
            while block := file.read(_BLOCK_BYTES):
                if not decoder.decode(block).isascii():
                    has_accents = True
            if not has_accents:
                decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return _code_page(path, remedy)
    return "utf-8"


def _code_page(path: Path, remedy: str) -> str:
    """Choose this computer's Windows code page, or else the Western one; never silently."""
    own = locale.getencoding().lower()
    page = own if re.fullmatch(r"cp(125\d|874|9\d\d)", own) else "cp1252"
    doubt = ""
    with path.open(encoding=page, errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
            if line.isascii():
                continue
            for word in re.findall(r"[^\s,;\"]+", line):
                if re.sub(f"[{_COMMON_SIGNS}]", "", word).isascii():
                    continue
                # No Western word has four accents in a row; Ã and Â betray a part in UTF-8.
                foreign = re.search(r"[^\0-\x7f]{4}|[ÃÂ][\xa1-\xbf]", word) and page == "cp1252"
                if foreign or "\ufffd" in word:
                    raise InputError(
                        advise(
                            f"{path} is not UTF-8, and its encoding can't be told: as {page}, "
                            f"line {number} has {word[:40]!r}.",
                            remedy,
                        )
                    )
                doubt = doubt or f"line {number} has {word[:40]!r}"
    if doubt:
        warn(
            advise(f"{path} is not UTF-8, so it is read as {page}: {doubt}. Is that wrong?", remedy)
        )
    return page


def is_printable(text: str) -> bool:
    """Like `str.isprintable`, but allow the joiners that Persian, Indic scripts and emoji need."""
    return text.replace("\u200c", "").replace("\u200d", "").isprintable()
