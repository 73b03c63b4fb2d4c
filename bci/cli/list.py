"""`bci list`."""

from collections.abc import Callable
from typing import Annotated

import typer

from bci.base.errors import InputError, suggest
from bci.cli import common

Rows = list[dict[str, object]]


def _profiles() -> Rows:
    from bci.acquisition.profiles import load_profile, profile_names

    def describe(name: str) -> str:
        profile = load_profile(name)
        if profile.source == "simulated" or profile.tried_on_hardware:
            return profile.description
        return f"{profile.description} [untried on hardware]"

    return _described(profile_names(), describe)


def _paradigms() -> Rows:
    from bci.paradigms.loading import load_paradigm, paradigm_names

    return _described(paradigm_names(), lambda name: load_paradigm(name).description)


def _keyboards() -> Rows:
    from bci.base.locations import named_files
    from bci.paradigms.keyboard import FOLDER, load_keyboard

    def describe(name: str) -> str:
        keyboard = load_keyboard(name)
        pages = f", {len(keyboard.pages)} more pages" if keyboard.pages else ""
        return f"{len(keyboard.keys)} keys{pages}, language {keyboard.language}"

    return _described(sorted(named_files(FOLDER)), describe)


def _classifiers() -> Rows:
    from bci.models.registry import classifier_names, make_classifier

    def describe(name: str) -> str:
        return (type(make_classifier(name)).__doc__ or "").strip().partition("\n")[0]

    return _described(classifier_names(), describe)


def _boards() -> Rows:
    from bci.acquisition.boards.driver import board_ids

    return [{"name": name, "id": number} for name, number in sorted(board_ids().items())]


def _streams() -> Rows:
    from bci.acquisition.streams.inlets import find_streams

    return [
        {"name": s.name(), "type": s.type(), "id": s.source_id(), "host": s.hostname()}
        | {"channels": s.channel_count(), "sfreq": s.nominal_srate()}
        for s in find_streams()
    ]


def _ports() -> Rows:
    from bci.acquisition.boards.driver import serial_ports

    return [{"name": name, "description": text} for name, text in serial_ports().items()]


def _described(names: list[str], describe: Callable[[str], str]) -> Rows:
    """One broken file of the user's must not hide the others."""
    rows: Rows = []
    for name in names:
        try:
            rows.append({"name": name, "description": describe(name)})
        except InputError as error:
            rows.append({"name": name, "description": f"Broken: {error}"})
    return rows


_KINDS = {
    "profiles": _profiles,
    "paradigms": _paradigms,
    "keyboards": _keyboards,
    "classifiers": _classifiers,
    "boards": _boards,
    "streams": _streams,
    "ports": _ports,
}


def command(
    kind: Annotated[str, typer.Argument(help=f"One of {', '.join(_KINDS)}.")],
    as_json: common.Json = False,
) -> None:
    """List profiles, paradigms, classifiers, streams and more."""
    if kind not in _KINDS:
        raise InputError(f"There is no list of '{kind}'. {suggest(kind, _KINDS)}")
    rows = _KINDS[kind]()
    cells = [list(row.values()) for row in rows]
    text = common.table([list(rows[0]), *cells]) if rows else f"No {kind} found."
    common.emit({kind: rows}, text, as_json)
