"""The engine's process during a sitting. It imports no Qt, and outlives a dead console."""

import warnings
from typing import Any

from bci.base.errors import BciError
from bci.base.link import Link
from bci.base.plugins import import_object
from bci.console.jobs import Done
from bci.session.operator import Remote
from bci.session.updates import Advanced, Notice

_RUNS = {
    "check": "bci.session.runs.checking:check",
    "calibrate": "bci:calibrate",
    "spell": "bci:spell",
    "run": "bci:run",
    "replay": "bci:replay",
}
_WORK = {
    "judge": "bci.session.sitting.steps:judge",
    "report": "bci.report.page:write_report",
    "download": "bci.language.download:download",
}


def main(link: Link) -> None:
    (name, arguments), *early = link.receive(60.0)
    # A run with stimuli goes on without the console: its own window can stop it.
    watcher = Remote(link, essential=name in ("check", "replay"), early=early)

    def show(message: Any, *where: Any, **more: Any) -> None:
        link.send(Notice(str(message)))

    warnings.showwarning = show
    if name in _RUNS:
        arguments |= {"watcher": watcher, "console": False}
    elif name in _WORK:
        arguments["progress"] = lambda done, total: link.send(Advanced(done, total))
    try:
        path = {**_RUNS, **_WORK, "choices": "bci.session.sitting.steps:find_choices"}[name]
        link.send(Done(import_object(path)(**arguments)))
    except (BciError, OSError) as error:
        link.send(Done(error=str(error)))
