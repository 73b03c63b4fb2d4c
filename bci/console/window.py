"""The window that leads through a sitting, from page to page."""

from collections.abc import Callable
from typing import Any

from PyQt6 import QtWidgets

from bci.base.errors import InputError
from bci.base.locations import subject_label
from bci.console import theme
from bci.console.download_bar import DownloadBar
from bci.console.pages.choice import ChoicePage
from bci.console.pages.electrodes import ElectrodePage
from bci.console.pages.phrases import PhrasesPage
from bci.console.pages.settings import SettingsPage
from bci.console.pages.start import StartPage
from bci.console.pages.wiring import WiringPage
from bci.console.runs import RunWindow
from bci.console.theme import fill
from bci.outputs.messages import MessageStore
from bci.paradigms.keyboard import load_keyboard
from bci.session.commands import Stop
from bci.session.recordings.direct import saved
from bci.session.sitting.launcher import put_launcher_on_desktop
from bci.session.sitting.people import Person, known_people, load_person, set_aside
from bci.session.sitting.placement import find_placement


class Sitting(RunWindow):
    """Adds the pages that prepare a run: the person, the electrodes, settings and phrases."""

    def __init__(self) -> None:
        super().__init__()
        self.start, self.wiring, self.electrodes = StartPage(), WiringPage(), ElectrodePage()
        self.settings, self.phrases = SettingsPage(), PhrasesPage()
        for page in (self.start, self.wiring, self.electrodes, self.settings, self.phrases):
            self.pages.addWidget(page)
        self.download = DownloadBar(lambda job: self.jobs.append(job))
        self._begun = self._checked = self._wants_to_spell = False
        #: The text to copy once the electrodes have been checked.
        self._practice: str | None = None
        self._connect()
        self.start.person.addItems(known_people())
        self._open_start()
        self._search()

    def _connect(self) -> None:
        start, electrodes, choice = self.start, self.electrodes, self.choice
        actions: dict[QtWidgets.QPushButton, Callable[[], object]] = {
            start.search: self._search,
            start.check: lambda: self._begin(self._open_wiring),
            start.spell: lambda: self._begin(self._spell_once_checked),
            start.more: lambda: self._begin(lambda: self._open_choice("")),
            start.replay: lambda: self._replay(lambda result: self._open_start()),
            self.wiring.back: self._open_start,
            self.wiring.proceed: self._check_as_wired,
            electrodes.back: lambda: self._after_check(self._open_start),
            electrodes.calibrate: lambda: self._after_check(self._calibrate),
            electrodes.spell: lambda: self._after_check(lambda: self._spell(self._practice)),
            electrodes.more: lambda: self._after_check(lambda: self._open_choice("")),
            choice.spell: self._spell_once_checked,
            choice.practise: self._practise,
            choice.run: self._run,
            choice.back: self._open_start,
            choice.again: lambda: self._check() if self._checked else self._open_wiring(),
            choice.report: self._report,
            choice.replay: lambda: self._replay(self._ended),
            choice.adopt: self._adopt_spare,
            choice.settings: lambda: self.pages.setCurrentWidget(self.settings),
            choice.phrases: self._open_phrases,
            self.settings.done: self._return_to_choice,
            self.settings.launcher: self._put_launcher,
            self.phrases.save: self._save_phrases,
            self.phrases.cancel: self._return_to_choice,
        }
        for button, action in actions.items():
            button.clicked.connect(lambda _, action=action: self._try(action))
        for source in (electrodes.keys, self.settings.keys, self.settings):
            source.chosen.connect(self._choose)
        for messages in (self.live.messages, choice.messages):
            messages.language = lambda: load_keyboard(self.person.keyboard).language
        choice.messages.dismissed.connect(self._dismiss)
        self.pages.currentChanged.connect(self._carry_download)
        start.person.currentTextChanged.connect(self._recall)
        start.device.activated.connect(lambda: self._complain(None))

    def _dismiss(self, message_id: str) -> None:
        with self._showing_warnings():
            MessageStore(self.person.folder).dismiss(message_id)
        self.live.messages.present(self.choice.messages.sent)

    def _carry_download(self) -> None:
        page = self.pages.currentWidget()
        if isinstance(page, StartPage | ChoicePage):
            page.offers.addWidget(self.download)

    def _recover(self) -> None:
        if self.pages.currentWidget() is self.live and self._begun:
            recorded = saved(self.live.recordings)
            self.recordings += recorded
            figures = [f"Saved in {path}" for path in recorded]
            self._open_choice("That did not work.", figures=figures)
        else:
            self._open_start()

    def _open_start(self) -> None:
        self.setWindowTitle("bci")
        self._begun = self._checked = False
        self.pages.setCurrentWidget(self.start)
        self._recall(self.start.person.currentText())
        (self.start.spell if self.start.spell.isEnabled() else self.start.person).setFocus()

    def _recall(self, name: str) -> None:
        self._complain(None)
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
            for keys in (self.electrodes.keys, self.settings.keys):
                keys.offer(choices.keyboards, choices.flashes)
            self.settings.offer(choices.outputs)
            self._present_person()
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
            question = f"{error}\n\nSet the file aside, and start afresh for {name}?"
            if not theme.confirm(self, question, "&Start afresh"):
                return
            set_aside(name)
            person = load_person(name)
        self.recordings = self.recordings if person.folder == self.person.folder else []
        self.person = person.changed(name=name, **self.start.chosen())
        if self.start.person.findText(name) < 0:
            self.start.person.addItem(name)
        self._present_person()
        self.choice.copy.clear()
        self._begun = True
        self.setWindowTitle(f"bci: {name}, {self.person.device.label}")
        step()
        with self._showing_warnings():
            sent = MessageStore(self.person.folder).recent()
        for messages in (self.live.messages, self.choice.messages):
            messages.present(sent)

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

    def _check(self, to_spell: bool = False) -> None:
        self._wants_to_spell, self._practice = to_spell, None
        self.electrodes.reset()
        self.electrodes.setEnabled(True)
        self._present_person()
        self._spawn("check", self.person.options(), lambda check: None, self.electrodes)
        (self.electrodes.spell if to_spell else self.electrodes.calibrate).setFocus()

    def _after_check(self, step: Callable[[], None]) -> None:
        """The check must let go of the amplifier before a run can have it."""
        self._checked = True
        if self.job and not self.job.over:
            self.electrodes.setEnabled(False)
            self.job.finished = lambda done: step()
            self.job.send(Stop())
        else:
            step()

    def _spell_once_checked(self, copy: str | None = None) -> None:
        if self._checked:
            return self._spell(copy)
        self._check(to_spell=True)
        self._practice = copy

    def _practise(self) -> None:
        if not (text := self.choice.copy.text().strip()):
            raise InputError("Type the text that the person is to copy first.")
        self._spell_once_checked(text)

    def _choose(self, values: dict[str, Any]) -> None:
        def keep() -> None:
            if "keyboard" in values:
                load_keyboard(values["keyboard"])
            self._remember(**values)

        self._try(keep)
        self._present_person()

    def _present_person(self) -> None:
        self.electrodes.keys.present(self.person)
        self.electrodes.offer_spelling(self.person.model() is not None, self._wants_to_spell)
        self.settings.present(self.person)

    def _put_launcher(self) -> None:
        self.settings.status.say(
            f"✓ The launcher is on the desktop: {put_launcher_on_desktop().name}"
        )

    def _open_phrases(self) -> None:
        keyboard = load_keyboard(self.person.keyboard)
        self.pages.setCurrentWidget(self.phrases)
        with self._showing_warnings():
            self.phrases.present(MessageStore(self.person.folder).phrases(), keyboard)

    def _save_phrases(self) -> None:
        with self._showing_warnings():
            MessageStore(self.person.folder).save_phrases(self.phrases.edited())
        if not self.error.text():
            self._return_to_choice()
            self.choice.status.say("✓ The phrases are saved.")
