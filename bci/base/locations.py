"""Where shipped data and the user's own files are."""

import os
import re
import unicodedata
from pathlib import Path

from bci.base.errors import InputError, suggest
from bci.base.files import replace_file as replace_file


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
    """Turn a person's name into a BIDS label, which is also safe as a folder name."""
    plain = unicodedata.normalize("NFKD", name.removeprefix("sub-"))
    plain = "".join(c for c in plain if not unicodedata.combining(c))
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 _'-]{0,63}", plain):
        raise InputError(
            f"The subject {name!r} can't be part of a file name. "
            "Use up to 64 letters A to Z and digits, such as 'ana' or '01'."
        )
    return re.sub(r"[^A-Za-z0-9]", "", plain)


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
