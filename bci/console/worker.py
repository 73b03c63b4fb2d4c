"""The engine's process during a sitting. It imports no Qt, and outlives a dead console."""

from bci.base.errors import BciError
from bci.base.link import Link
from bci.base.notices import listening, reporting_what_python_prints
from bci.base.plugins import import_object
from bci.session.remote import Remote
from bci.session.updates import Advanced, Done

_RUNS = {
    "check": "bci.session.runs.checking:check",
    "calibrate": "bci:calibrate",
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
    if name in _RUNS:
        arguments |= {"watcher": watcher, "console": False}
    elif name in _WORK:
        arguments["progress"] = lambda done, total: link.send(Advanced(done, total))
    try:
        path = {**_RUNS, **_WORK, "choices": "bci.session.sitting.steps:find_choices"}[name]
        with listening(link.send), reporting_what_python_prints():
            link.send(Done(import_object(path)(**arguments)))
    except (BciError, OSError) as error:
        link.send(Done(error=error))
