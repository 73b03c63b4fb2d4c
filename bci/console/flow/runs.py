"""The runs of a sitting: starting each, steering it, and learning from it."""

import webbrowser
from collections.abc import Callable
from pathlib import Path

from PyQt6 import QtWidgets

from bci.base.locations import home
from bci.base.notices import Notice
from bci.console import theme
from bci.console.error_line import ErrorLine
from bci.console.flow.navigation import Navigation
from bci.console.jobs import JobRunner, OnDone
from bci.console.pages.stack import PageStack
from bci.session.commands import Command, Press, SetConfidence, SetPause, SwapModel
from bci.session.result import Result
from bci.session.sitting.jobs import (
    CalibrationJob,
    Job,
    ParadigmJob,
    ReplayJob,
    ReportJob,
    SpellingJob,
    StimulusJob,
    TrainingJob,
)
from bci.session.sitting.people import SPELLER
from bci.session.sitting.state import Sitting
from bci.session.sitting.summaries import (
    RunSummary,
    SpareCalibration,
    Verdict,
    summarise_run,
    summarise_too_short,
    summarise_training,
)
from bci.session.updates import Done

_RECORDINGS = "Recordings (*.vhdr *.dat *.xdf *.edf *.bdf *.gdf *.fif *.set *.cnt *.csv);;All (*)"


class RunFlow:
    def __init__(
        self,
        window: QtWidgets.QWidget,
        sitting: Sitting,
        pages: PageStack,
        error: ErrorLine,
        jobs: JobRunner,
        navigation: Navigation,
    ) -> None:
        self._window = window
        self._sitting = sitting
        self._pages = pages
        self._error = error
        self._jobs = jobs
        self._navigation = navigation

    def calibrate(self) -> None:
        job = CalibrationJob(self._sitting.person.calibration_options())
        self._start_run(job, lambda result: self._train_on(SPELLER, result))

    def spell(self, text_to_copy: str | None = None) -> None:
        options = self._sitting.person.spelling_options()
        if text_to_copy:
            # Practice is no message, so it goes to no other program.
            options |= {"copy": text_to_copy, "outputs": []}
        messages = self._pages.live.messages
        # Presenting them again drops those of yesterday.
        messages.present(messages.sent)
        self._start_run(SpellingJob(options), self.show_result)

    def run_paradigm(self) -> None:
        choice = self._pages.choice
        person = self._sitting.person
        paradigm = choice.paradigm.currentText()
        model = person.model(paradigm) if choice.classify.isChecked() else None
        job = ParadigmJob(paradigm, model, choice.trials.value() or None, person.options())
        if model:
            self._start_run(job, self.show_result)
        else:
            self._start_run(job, lambda result: self._train_on(paradigm, result))

    def replay(self, use_result: Callable[[Result], None]) -> None:
        recording = self._ask_for_file(
            "The recording to replay", home() / "recordings", _RECORDINGS
        )
        if not recording:
            return
        suggestion = self._sitting.person.model() or home() / "people"
        model = self._ask_for_file("The model to decode it with", suggestion, "Models (*.bci)")
        if model:
            self._start_run(ReplayJob(recording, model), use_result)

    def send(self, command: Command) -> None:
        """Pass a command to the run, and remember what the carer has tuned."""
        if not isinstance(command, Press):
            self._error.dismiss()
        with self._error.showing_errors():
            if isinstance(command, SetConfidence):
                self._sitting.remember(confidence=command.confidence)
            elif isinstance(command, SetPause):
                self._sitting.remember(pause=command.seconds)
        self._jobs.send(command)

    def swap_classifier(self, classifier: str) -> None:
        """Train another classifier in the background, and then go on spelling with it."""
        person = self._sitting.person
        calibration = person.calibration()
        if not calibration:
            return
        live = self._pages.live
        spelling = self._jobs.foreground

        def swap(verdict: Verdict) -> None:
            if not spelling or spelling.is_over:
                return
            if verdict.usable:
                self._sitting.adopt(SPELLER, verdict.calibration)
                spelling.send(SwapModel(person.folder / verdict.calibration.model))
            else:
                live.take(Notice(f"{classifier} is not usable here, so nothing was changed."))
                live.tuning.show_classifier_in_use()

        live.take(Notice(f"Training {classifier}. Typing goes on meanwhile."))
        recording = Path(calibration.recording)
        job = TrainingJob(recording, SPELLER, person.folder, person.layout, classifier)
        self._jobs.start(job, self._navigation.or_show_error(swap))

    def show_result(self, result: Result) -> None:
        self._sitting.add_recordings(result.recordings)
        self._navigation.open_choice(summarise_run(result))

    def write_report(self) -> None:
        status = self._pages.choice.status
        recordings = tuple(self._sitting.recordings)
        name = recordings[-1].name.replace("_eeg.vhdr", "_report.html")
        output = home() / "recordings" / "derivatives" / "reports" / name

        def open_report(_: object) -> None:
            status.say(f"The report is in {output}")
            webbrowser.open(output.resolve().as_uri())

        output.parent.mkdir(parents=True, exist_ok=True)
        status.say("Writing the report…")
        self._jobs.start(ReportJob(recordings, output), self._navigation.or_show_error(open_report))

    def _start_run(self, job: Job, use_result: Callable[[Result], None]) -> None:
        self._pages.live.await_run()
        if isinstance(job, StimulusJob):
            theme.place_beside_stimuli(self._window, self._sitting.person.screen)
        self._follow(job, self._navigation.or_leave_page(use_result))

    def _follow(self, job: Job, on_done: OnDone) -> None:
        self._jobs.start_in_foreground(job, on_done, self._pages.live.take)
        self._pages.setCurrentWidget(self._pages.live)

    def _train_on(self, paradigm: str, result: Result) -> None:
        def on_done(done: Done) -> None:
            if not done.error:
                self._adopt_unless_worse(paradigm, result, done.value)
            elif result.stopped:
                self._navigation.open_choice(summarise_too_short(result))
            else:
                self._navigation.leave_failed_job(done.error)

        if not result.recordings:
            self._navigation.open_choice(RunSummary("Nothing was recorded."))
            return
        self._sitting.add_recordings(result.recordings)
        person = self._sitting.person
        recording = result.recordings[0]
        job = TrainingJob(recording, paradigm, person.folder, person.layout, model=result.model)
        self._pages.live.await_training()
        self._follow(job, on_done)

    def _adopt_unless_worse(self, paradigm: str, result: Result, verdict: Verdict) -> None:
        person = self._sitting.person
        kept = person.calibration(paradigm)
        spare = None
        if verdict.usable and person.has_better(paradigm, verdict.calibration):
            spare = SpareCalibration(paradigm, verdict.calibration)
        elif verdict.usable:
            self._sitting.adopt(paradigm, verdict.calibration)
            kept = None
        self._navigation.open_choice(summarise_training(result, verdict, kept, spare))

    def _ask_for_file(self, title: str, suggestion: Path, kinds: str) -> str:
        path, _ = QtWidgets.QFileDialog.getOpenFileName(self._window, title, str(suggestion), kinds)
        return path
