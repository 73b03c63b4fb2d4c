"""Saying truly why a file can't be read."""

from pathlib import Path

from bci.base.errors import InputError


class CutShort(ValueError):
    """A file is known to end too soon. The text says where."""


def unreadable(path: Path, kind: str, error: Exception) -> InputError:
    """Return the error for a file of this `kind`. Only one that is cut short is called so."""
    reason = str(error).partition("\n")[0].rstrip(".")[:200] or type(error).__name__
    if isinstance(error, CutShort):
        return InputError(f"{path} is not a whole {kind} file ({reason}). Copy it again.")
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} needs a file that is not beside it ({reason}). Copy that too.")
    return InputError(
        f"{path} can't be read as {kind} ({reason}). It is damaged, or a variant that is not "
        "supported. If its own program opens it, export it from there as EDF or BrainVision."
    )
