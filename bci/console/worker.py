"""The engine's process during a sitting. It imports no Qt, and outlives a dead console."""

from collections.abc import Sequence

import bci
from bci.base.errors import BciError
from bci.base.link import Link
from bci.base.notices import listening, reporting_what_python_prints
from bci.session.commands import Command
from bci.session.remote import Remote
from bci.session.sitting import jobs
from bci.session.updates import Advanced, Done

_SECONDS_FOR_THE_JOB_TO_COME = 60.0

_RunJob = jobs.CheckJob | jobs.CalibrationJob | jobs.ParadigmJob | jobs.ReplayJob


def main(link: Link) -> None:
    job, *early_commands = link.receive(_SECONDS_FOR_THE_JOB_TO_COME)
    try:
        with listening(link.send), reporting_what_python_prints():
            if isinstance(job, _RunJob):
                result = _run(job, link, early_commands)
            else:
                result = _compute(job, link)
            link.send(Done(result))
    except (BciError, OSError) as error:
        link.send(Done(error=error))


def _run(job: _RunJob, link: Link, early_commands: Sequence[Command]) -> object:
    # A run with stimuli goes on without the console, because its own window can stop it.
    needs_console = not isinstance(job, jobs.StimulusJob)
    watcher = Remote(link, essential=needs_console, early=early_commands)
    match job:
        case jobs.CheckJob():
            from bci.session.runs.checking import check

            return check(watcher=watcher, console=False, **job.options)
        case jobs.CalibrationJob():
            return bci.calibrate(watcher=watcher, console=False, **job.options)
        case jobs.ParadigmJob():
            return bci.run(
                job.paradigm,
                model=job.model,
                trials=job.trials,
                watcher=watcher,
                console=False,
                **job.options,
            )
        case jobs.ReplayJob():
            return bci.replay(job.recording, job.model, speed=1, watcher=watcher, console=False)


def _compute(job: jobs.Job, link: Link) -> object:
    """Do a job that has no live page. Each imports only what it needs, to start sooner."""

    def progress(done: int, total: int) -> None:
        link.send(Advanced(done, total))

    match job:
        case jobs.SearchJob():
            from bci.session.sitting.choices import find_choices

            return find_choices()
        case jobs.TrainingJob():
            from bci.session.sitting.training import train_and_save

            return train_and_save(job, progress)
        case jobs.ReportJob():
            from bci.report.page import write_report

            return write_report(sources=list(job.recordings), output=job.output, progress=progress)
        case jobs.DownloadJob():
            from bci.language.download import download

            download(progress=progress)
            return None
    raise TypeError(f"The worker can't do a {type(job).__name__}.")
