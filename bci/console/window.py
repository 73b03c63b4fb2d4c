"""The window that leads through a sitting, from page to page."""

import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PyQt6 import QtWidgets

from bci.base.errors import InputError
from bci.base.locations import home, subject_label
from bci.console import theme
from bci.console.download_bar import DownloadBar
from bci.console.jobs import Done
from bci.console.live import Live
from bci.console.pages import ChoicePage, ElectrodePage, StartPage, fill
from bci.console.shell import Shell
from bci.console.wiring_page import WiringPage
from bci.session.sitting.people import (
    SPELLER,
    Calibration,
    Person,
    known_people,
    load_person,
    set_aside,
)
from bci.session.sitting.placement import find_placement
from bci.session.updates import Command, Notice

_RECORDINGS = "Recordings (*.vhdr *.dat *.xdf *.edf *.bdf *.gdf *.fif *.set *.cnt *.csv);;All (*)"
#: The commands whose value is kept for the person, and the name that it is kept under.
_REMEMBERED = {"confidence": "confidence", "rest": "pause"}


class Sitting(Shell):
    def __init__(self) -> None:
        super().__init__()
        self.person = Person(name="anonymous")
        self.recordings: list[Path] = []
        #: A calibration that is clearly worse than the one in use, and can be had on request.
        self._spare: tuple[str, Calibration] | None = None
        self.start, self.electrodes, self.choice = StartPage(), ElectrodePage(), ChoicePage()
        self.wiring, self.live = WiringPage(), Live(self._command)
        for page in (self.start, self.wiring, self.electrodes, self.live, self.choice):
            self.pages.addWidget(page)
        self.download = DownloadBar(lambda job: self.jobs.append(job))
        self._connect()
        fill(self.start.person, people := known_people(), people[0] if people else "")
        self._open_start()
        self._search()

    def _connect(self) -> None:
        start, electrodes, choice = self.start, self.electrodes, self.choice
        actions: dict[QtWidgets.QPushButton, Callable[[], object]] = {
            start.search: self._search,
            start.check: lambda: self._begin(self._open_wiring),
            start.spell: lambda: self._begin(self._spell),
            start.replay: lambda: self._replay(lambda result: self._open_start()),
            self.wiring.back: self._open_start,
            self.wiring.proceed: self._check_as_wired,
            electrodes.back: lambda: self._after_check(self._open_start),
            electrodes.calibrate: lambda: self._after_check(self._calibrate),
            electrodes.skip: lambda: self._after_check(lambda: self._open_choice("Ready.")),
            choice.spell: self._spell,
            choice.run: self._run,
            choice.back: self._open_start,
            choice.again: self._check,
            choice.report: self._report,
            choice.replay: lambda: self._replay(self._ended),
            choice.adopt: self._adopt_spare,
        }
        for button, action in actions.items():
            button.clicked.connect(lambda _, action=action: self._try(action))
        self.pages.currentChanged.connect(self._carry_download)
        self._carry_download()
        start.person.currentTextChanged.connect(self._recall)
        electrodes.keyboard.textActivated.connect(choice.keyboard.setCurrentText)
        choice.paradigm.currentTextChanged.connect(self._offer_model)
        self.live.classifier.textActivated.connect(self._swap)

    def _carry_download(self) -> None:
        page = self.pages.currentWidget()
        if isinstance(page, StartPage | ChoicePage):
            page.offers.addWidget(self.download)

    def _recover(self) -> None:
        if self.pages.currentWidget() is self.live and self._begun:
            self._open_choice("That did not work.", [f"Saved in {p}" for p in self.recordings[-1:]])
        else:
            self._open_start()

    def _command(self, command: Command) -> None:
        if setting := _REMEMBERED.get(command.name):
            self._try(lambda: self._remember(**{setting: command.value}))
        if self.job:
            self.job.send(command)

    def _remember(self, **values: Any) -> None:
        self.person = self.person.changed(**values)

    def _go_live(self, name: str, arguments: dict[str, Any], then: Callable[[Any], None]) -> None:
        self.live.reset("Training…" if name == "judge" else "Starting…")
        for button in (self.live.pause, self.live.stop):
            button.setEnabled(name != "judge")
        if name in ("calibrate", "spell", "run"):
            theme.place_beside_stimuli(self, self.person.screen)
        self._spawn(name, arguments, then, self.live)

    def _open_start(self) -> None:
        self.setWindowTitle("bci")
        self._begun = False
        self.pages.setCurrentWidget(self.start)
        self._complain(None)
        self._recall(self.start.person.currentText())
        (self.start.spell if self.start.spell.isEnabled() else self.start.person).setFocus()

    def _recall(self, name: str) -> None:
        try:
            known = load_person(name.strip())
        except InputError:
            known = Person(name="anonymous")
        self.start.recall(known, new=not known.folder.is_dir())

    def _search(self) -> None:
        def found(choices: Any) -> None:
            self.start.boards, port = choices.boards, self.start.port.currentText()
            self.start.offer(choices.devices, self.start.device.currentData())
            fill(self.start.port, choices.ports, port)
            streams = sum(device.label.startswith("LSL stream") for device in choices.devices)
            self.start.status.setText(f"LSL streams: {streams}. Ports: {len(choices.ports)}.")
            fill(self.electrodes.flash, choices.flashes, self.person.flash)
            for box in (self.electrodes.keyboard, self.choice.keyboard):
                fill(box, choices.keyboards, self.person.keyboard)
            self.download.offer(missing=not choices.has_language_model)
            fill(self.choice.paradigm, choices.paradigms)
            fill(self.live.classifier, choices.classifiers, self._classifier())

        self.start.status.setText("Searching…")
        self._spawn("choices", {}, found)

    def _begin(self, step: Callable[[], None]) -> None:
        if not (name := self.start.person.currentText().strip()):
            raise InputError("Type the person's name first.")
        subject_label(name)
        try:
            person = load_person(name)
        except InputError as error:
            if not self._confirm(f"{error}\n\nSet the file aside, and start afresh for {name}?"):
                return
            set_aside(name)
            person = load_person(name)
        self.recordings = self.recordings if person.folder == self.person.folder else []
        self.person = person.changed(**self.start.chosen())
        for box, value in (
            (self.electrodes.flash, person.flash),
            (self.electrodes.keyboard, person.keyboard),
            (self.choice.keyboard, person.keyboard),
        ):
            fill(box, map(box.itemText, list(range(box.count()))), value)
        self.choice.copy.clear()
        self._begun = True
        self.setWindowTitle(f"bci: {name}, {self.person.device.label}")
        step()

    def _open_wiring(self) -> None:
        device = self.person.device
        if not (placement := find_placement(device.profile, device.settings)):
            return self._check()
        self.wiring.present(placement, self.person.wired)
        self.pages.setCurrentWidget(self.wiring)
        self.wiring.proceed.setFocus()

    def _check_as_wired(self) -> None:
        self.person = self.person.rewire(self.wiring.chosen())
        self._check()

    def _check(self) -> None:
        self.electrodes.reset()
        self.electrodes.keyboard.setCurrentText(self.choice.keyboard.currentText())
        self.electrodes.setEnabled(True)
        self.electrodes.skip.setVisible(self.person.model() is not None)
        self._spawn("check", self.person.options(), lambda check: None, self.electrodes)
        self.electrodes.calibrate.setFocus()

    def _after_check(self, step: Callable[[], None]) -> None:
        """The check must let go of the amplifier before a run can have it."""
        if self.job and not self.job.over:
            self.electrodes.setEnabled(False)
            self.job.finished = lambda done: step()
            self.job.send(Command("stop"))
        else:
            step()

    def _calibrate(self) -> None:
        keyboard = self.electrodes.keyboard.currentText() or self.person.keyboard
        flash = self.electrodes.flash.currentText() or self.person.flash
        self._remember(keyboard=keyboard, flash=flash)
        arguments = self.person.calibration_options()
        self._go_live("calibrate", arguments, lambda result: self._judge(SPELLER, result))

    def _judge(self, paradigm: str, result: Any) -> None:
        def judged(verdict: Any) -> None:
            old, new = self.person.calibration(paradigm), verdict.calibration
            worse = verdict.usable and self.person.has_better(paradigm, new)
            details = ["What to try:", *(f"• {line}" for line in verdict.advice)]
            details = details * bool(verdict.advice) + _responses(result)
            if verdict.usable and not worse:
                self.person = self.person.adopt(paradigm, new)
            elif old:
                details.append(f"The last calibration was better (AUC {old.auc:.2f}) and stays.")
            self._open_choice(verdict.text, details, (paradigm, new) if worse else None)

        def too_short(done: Done) -> None:
            if not done.error:
                return judged(done.value)
            details = [*_responses(result), f"Saved in {result.recordings[0]}"]
            self._open_choice("That was too short to train on.", details)

        if not result.recordings:
            return self._open_choice("Nothing was recorded.")
        self.recordings += result.recordings
        arguments = {"recording": result.recordings[0], "folder": self.person.folder}
        self._go_live("judge", arguments | {"model": result.model}, judged)
        if result.stopped and self.job:
            self.job.finished = too_short

    def _adopt_spare(self) -> None:
        if self._spare:
            self.person = self.person.adopt(*self._spare)
            self._open_choice("The new calibration is in use.")

    def _open_choice(
        self,
        verdict: str,
        details: Sequence[str] = (),
        spare: tuple[str, Calibration] | None = None,
    ) -> None:
        self._spare = spare
        self.choice.adopt.setVisible(bool(spare))
        self.choice.tell(verdict, details)
        self.choice.spell.setEnabled(self.person.model() is not None)
        self.choice.report.setEnabled(bool(self.recordings))
        self._offer_model(self.choice.paradigm.currentText())
        self.pages.setCurrentWidget(self.choice)
        (self.choice.spell if self.choice.spell.isEnabled() else self.choice.again).setFocus()

    def _offer_model(self, paradigm: str) -> None:
        self.choice.classify.setEnabled(self.person.model(paradigm) is not None)

    def _classifier(self) -> str:
        model = self.person.model()
        return model.stem.rpartition("_")[2] if model else ""

    def _spell(self) -> None:
        self._remember(keyboard=self.choice.keyboard.currentText() or self.person.keyboard)
        arguments = self.person.spelling_options()
        arguments["copy"] = self.choice.copy.text().strip() or None
        self._go_live("spell", arguments, self._ended)

    def _swap(self, classifier: str) -> None:
        def trained(verdict: Any) -> None:
            if not spelling or spelling.over:
                return
            if verdict.usable:
                self.person = self.person.adopt(SPELLER, verdict.calibration)
                spelling.send(Command("swap", self.person.model()))
            else:
                self.live.take(Notice(f"{classifier} is not usable here, so nothing was changed."))
                self.live.classifier.setCurrentText(self._classifier())

        if calibration := self.person.calibration():
            spelling, recording = self.job, Path(calibration.recording)
            self.live.take(Notice(f"Training {classifier}. Typing goes on meanwhile."))
            arguments = {"recording": recording, "folder": self.person.folder}
            self._spawn("judge", arguments | {"classifier": classifier}, trained)

    def _run(self) -> None:
        name = self.choice.paradigm.currentText()
        model = self.person.model(name) if self.choice.classify.isChecked() else None
        arguments = {"paradigm": name, "model": model, "trials": self.choice.trials.value() or None}
        then = self._ended if model else lambda result: self._judge(name, result)
        self._go_live("run", self.person.options() | arguments, then)

    def _ended(self, result: Any) -> None:
        self.recordings += result.recordings
        details = [*_responses(result), *(f"Saved in {path}" for path in result.recordings)]
        if result.balanced_accuracy is not None:
            self._open_choice(f"Balanced accuracy: {result.balanced_accuracy:.0%}.", details)
        else:
            speed = f"{result.letters_per_minute or 0:.1f} letters a minute."
            self._open_choice(f"Typed: {result.text[-300:] or 'nothing'}", [speed, *details])

    def _replay(self, then: Callable[[Any], None]) -> None:
        ask, folder = QtWidgets.QFileDialog.getOpenFileName, str(home() / "recordings")
        if not (recording := ask(self, "The recording to replay", folder, _RECORDINGS)[0]):
            return
        start = str(self.person.model() or home() / "people")
        if model := ask(self, "The model to decode it with", start, "Models (*.bci)")[0]:
            self._go_live("replay", {"recording": recording, "model": model, "speed": 1}, then)

    def _report(self) -> None:
        def written(_: object) -> None:
            self.choice.details.setText(f"The report is in {output}")
            webbrowser.open(output.resolve().as_uri())

        name = self.recordings[-1].name.replace("_eeg.vhdr", "_report.html")
        output = home() / "recordings" / "derivatives" / "reports" / name
        output.parent.mkdir(parents=True, exist_ok=True)
        self.choice.details.setText("Writing the report…")
        self._spawn("report", {"sources": self.recordings, "output": output}, written)


def _responses(result: Any) -> list[str]:
    counts = ", ".join(f"{name} {count}" for name, count in result.responses.items())
    return [f"Responses: {counts}."] * bool(counts)
