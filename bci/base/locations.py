"""Where shipped data and the user's own files are."""

import hashlib
import os
import re
import unicodedata
from pathlib import Path

from bci.base.errors import InputError, suggest
from bci.base.files import replace_file as replace_file

_LONGEST_NAME = 200


def shipped(folder: str) -> Path:
    """Return a shipped folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    root = package / "_data" if (package / "_data").is_dir() else package.parent
    return root / folder


def home() -> Path:
    """Return the folder for the user's profiles, models and vocabulary (`BCI_HOME`)."""
    from platformdirs import user_data_path

    return Path(os.environ.get("BCI_HOME") or user_data_path("bci", appauthor=False))


def subject_label(name: str) -> str:
    """Turn a person's name into a BIDS label, which is also safe as a folder name.

    A name in the letters A to Z loses its accents, spaces and hyphens. Any other gets a digest,
    which keeps it apart from all others. A label is its own label.
    """
    bare = name.replace("’", "'").strip(" ").removeprefix("sub-")
    plain = "".join(c for c in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(c))
    letters = re.sub(r"[^A-Za-z0-9]", "", plain)
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 _'-]{0,63}", plain):
        return letters
    kinds = {unicodedata.category(c) for c in bare}
    readable = any(kind[0] in "LN" or kind == "So" for kind in kinds)
    if not readable or kinds & {"Cc", "Cs"} or set(bare) & set("/\\:") or len(bare) > _LONGEST_NAME:
        raise InputError(
            f"The subject {name[:_LONGEST_NAME]!r} can't be part of a file name. Give a name of up "
            f"to {_LONGEST_NAME} characters, in any script, with no slash, colon or line break."
        )
    # Keyboards differ in how they compose accents, and in the width of a space.
    same = unicodedata.normalize("NFC", " ".join(bare.split()))
    return f"{letters[:16]}u{hashlib.sha256(same.encode()).hexdigest()[:12]}"


def person_folder(subject: str) -> Path:
    """Return the folder with what is remembered about one person."""
    return home() / "people" / subject_label(subject)


def named_files(folder: str) -> dict[str, Path]:
    """Map names to the TOML files of one kind; the user's own hide the shipped ones."""
    folders = (shipped(folder), home() / folder)
    return {path.stem: path for root in folders for path in sorted(root.glob("*.toml"))}


def find_file(name: str | Path, folder: str, kind: str) -> Path:
    """Resolve a name from `named_files`, or a path to the user's own file."""
    known = named_files(folder)
    if str(name).casefold() in known:
        return known[str(name).casefold()]
    path = Path(name)
    if str(name) in known or path.is_file():
        return known.get(str(name), path)
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"The {kind} file {path} does not exist. Check the path.")
    raise InputError(f"There is no {kind} '{name}'. {suggest(str(name), known)}")
