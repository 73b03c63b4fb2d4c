"""The runs of a sitting: starting each, and telling how it went."""

import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PyQt6 import QtWidgets

from bci.base.locations import home
from bci.base.notices import Notice
from bci.console import theme
from bci.console.live import Live
from bci.console.pages.choice import ChoicePage
from bci.console.shell import WITH_STIMULI, Shell
from bci.session.commands import Command, Press, SetConfidence, SetPause, SwapModel
from bci.session.sitting.people import SPELLER, Calibration, Person
from bci.session.updates import Done

_RECORDINGS = "Recordings (*.vhdr *.dat *.xdf *.edf *.bdf *.gdf *.fif *.set *.cnt *.csv);;All (*)"


class RunWindow(Shell):
    """The part of the window that needs only a `person`: the live page, and the one after it."""

    def __init__(self) -> None:
        super().__init__()
        self.person = Person(name="anonymous")
        self.recordings: list[Path] = []
        #: A calibration that is clearly worse than the one in use, and can be had on request.
        self._spare: tuple[str, Calibration] | None = None
        self.live, self.choice = Live(self._command), ChoicePage()
        self.pages.addWidget(self.live)
        self.pages.addWidget(self.choice)
        self.choice.paradigm.currentTextChanged.connect(self._offer_model)
        self.live.classifier.textActivated.connect(self._swap)

    def _command(self, command: Command) -> None:
        if not isinstance(command, Press):
            self._complain(None)
        if isinstance(command, SetConfidence):
            self._try(lambda: self._remember(confidence=command.confidence))
        elif isinstance(command, SetPause):
            self._try(lambda: self._remember(pause=command.seconds))
        if self.job:
            self.job.send(command)

    def _remember(self, **values: Any) -> None:
        self.person = self.person.changed(**values)

    def _go_live(self, name: str, arguments: dict[str, Any], then: Callable[[Any], None]) -> None:
        self.live.forget_run()
        self.live.reset("Learning from the recording…" if name == "judge" else "Starting…")
        for button in (self.live.pause, self.live.stop):
            button.setEnabled(name != "judge")
        if name in WITH_STIMULI:
            theme.place_beside_stimuli(self, self.person.screen)
        self._spawn(name, arguments, then, self.live)

    def _calibrate(self) -> None:
        arguments = self.person.calibration_options()
        self._go_live("calibrate", arguments, lambda result: self._judge(SPELLER, result))

    def _judge(self, paradigm: str, result: Any) -> None:
        def judged(verdict: Any) -> None:
            old, new = self.person.calibration(paradigm), verdict.calibration
            worse = verdict.usable and self.person.has_better(paradigm, new)
            advice = ["What to try:", *(f"• {line}" for line in verdict.advice)]
            advice, figures = advice * bool(verdict.advice), [verdict.figures, *_responses(result)]
            if verdict.usable and not worse:
                self.person = self.person.adopt(paradigm, new)
            elif old:
                advice.append("The last calibration was better, and stays in use.")
                figures.append(f"The last calibration has an AUC of {old.auc:.2f}.")
            figures += _saved(result.recordings)
            self._open_choice(verdict.text, advice, figures, (paradigm, new) if worse else None)

        def too_short(done: Done) -> None:
            if not done.error:
                return judged(done.value)
            figures = [*_responses(result), *_saved(result.recordings)]
            self._open_choice("That was too short to learn from. Let it run longer.", (), figures)

        if not result.recordings:
            return self._open_choice("Nothing was recorded.")
        self.recordings += result.recordings
        arguments = self._judging(result.recordings[0]) | {"model": result.model}
        self._go_live("judge", arguments, judged)
        if result.stopped and self.job:
            self.job.finished = too_short

    def _judging(self, recording: Path) -> dict[str, Any]:
        return {"recording": recording, "folder": self.person.folder, "layout": self.person.layout}

    def _adopt_spare(self) -> None:
        if self._spare:
            self.person = self.person.adopt(*self._spare)
            self._open_choice("The new calibration is in use.")

    def _open_choice(
        self,
        verdict: str,
        advice: Sequence[str] = (),
        figures: Sequence[str] = (),
        spare: tuple[str, Calibration] | None = None,
    ) -> None:
        self._spare = spare
        self.choice.adopt.setVisible(bool(spare))
        self.choice.tell(verdict, advice, figures)
        self._return_to_choice()

    def _return_to_choice(self) -> None:
        self.choice.messages.present(self.live.messages.sent)
        self.choice.offer_spelling(self.person.model() is not None)
        self.choice.report.setEnabled(bool(self.recordings))
        self._offer_model(self.choice.paradigm.currentText())
        self.pages.setCurrentWidget(self.choice)
        (self.choice.spell if self.choice.spell.isEnabled() else self.choice.again).setFocus()

    def _offer_model(self, paradigm: str) -> None:
        self.choice.classify.setEnabled(self.person.model(paradigm) is not None)

    def _classifier(self) -> str:
        model = self.person.model()
        return model.stem.rpartition("_")[2] if model else ""

    def _spell(self, copy: str | None = None) -> None:
        arguments = self.person.spelling_options()
        if copy:
            # Practice is no message, so it goes to no other program.
            arguments |= {"copy": copy, "outputs": []}
        self.live.messages.present(self.live.messages.sent)
        self._go_live("spell", arguments, self._ended)

    def _swap(self, classifier: str) -> None:
        def trained(verdict: Any) -> None:
            if not spelling or spelling.over:
                return
            if verdict.usable:
                self.person = self.person.adopt(SPELLER, verdict.calibration)
                spelling.send(SwapModel(self.person.folder / verdict.calibration.model))
            else:
                self.live.take(Notice(f"{classifier} is not usable here, so nothing was changed."))
                self.live.classifier.setCurrentText(self._classifier())

        if calibration := self.person.calibration():
            spelling, arguments = self.job, self._judging(Path(calibration.recording))
            self.live.take(Notice(f"Training {classifier}. Typing goes on meanwhile."))
            self._spawn("judge", arguments | {"classifier": classifier}, trained)

    def _run(self) -> None:
        name = self.choice.paradigm.currentText()
        model = self.person.model(name) if self.choice.classify.isChecked() else None
        arguments = {"paradigm": name, "model": model, "trials": self.choice.trials.value() or None}
        then = self._ended if model else lambda result: self._judge(name, result)
        self._go_live("run", self.person.options() | arguments, then)

    def _ended(self, result: Any) -> None:
        self.recordings += result.recordings
        figures = [*_responses(result), *_saved(result.recordings)]
        if (accuracy := result.balanced_accuracy) is not None:
            figures.insert(0, f"Balanced accuracy: {accuracy:.0%}.")
            self._open_choice(f"The model was right {accuracy:.0%} of the time.", (), figures)
        else:
            speed = f"{result.letters_per_minute or 0:.1f} letters a minute."
            text = "…" * (len(result.text) > 200) + result.text[-200:]
            self._open_choice(f"Typed: {text}" if text else "The run has ended.", [speed], figures)

    def _replay(self, then: Callable[[Any], None]) -> None:
        ask, folder = QtWidgets.QFileDialog.getOpenFileName, str(home() / "recordings")
        if not (recording := ask(self, "The recording to replay", folder, _RECORDINGS)[0]):
            return
        start = str(self.person.model() or home() / "people")
        if model := ask(self, "The model to decode it with", start, "Models (*.bci)")[0]:
            self._go_live("replay", {"recording": recording, "model": model, "speed": 1}, then)

    def _report(self) -> None:
        def written(_: object) -> None:
            self.choice.status.say(f"The report is in {output}")
            webbrowser.open(output.resolve().as_uri())

        name = self.recordings[-1].name.replace("_eeg.vhdr", "_report.html")
        output = home() / "recordings" / "derivatives" / "reports" / name
        output.parent.mkdir(parents=True, exist_ok=True)
        self.choice.status.say("Writing the report…")
        self._spawn("report", {"sources": self.recordings, "output": output}, written)


def _saved(recordings: Sequence[Path]) -> list[str]:
    return [f"Saved in {path}" for path in recordings]


def _responses(result: Any) -> list[str]:
    counts = ", ".join(f"{name} {count}" for name, count in result.responses.items())
    return [f"Responses: {counts}."] * bool(counts)
