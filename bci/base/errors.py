"""Errors and warnings. Each is a sentence that names the thing, its value and the remedy."""

import difflib
from collections.abc import Iterable

from bci.base.notices import BciWarning as BciWarning
from bci.base.notices import Kind, Notice, Severity, report


class BciError(Exception):
    """Something failed that the user can act on. Commands exit with status 1."""


class InputError(BciError, ValueError):
    """A file, flag or setting is wrong. Commands exit with status 2."""


def warn(message: str, kind: Kind = Kind.NOTICE) -> None:
    """Report something that the user should know, although the work goes on."""
    report(Notice(message, kind))


def inform(message: str, kind: Kind = Kind.NOTICE) -> None:
    """Report something that is no trouble."""
    report(Notice(message, kind, Severity.INFO))


def listing(items: Iterable[object], most: int = 16) -> str:
    """Join items for a message, cut short where there are many."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) or "none") + more


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence with the nearest valid spelling of `name`, or else the choices."""
    by_case = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(name.casefold(), by_case, n=1)
    if nearest:
        return f"Did you mean '{by_case[nearest[0]]}'?"
    return f"Choose from {listing(by_case.values(), 24)}."
