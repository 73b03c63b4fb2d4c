"""All the pages of a sitting, of which one is shown."""

from collections.abc import Callable

from PyQt6 import QtWidgets

from bci.console.live import Live
from bci.console.pages.choice import ChoicePage
from bci.console.pages.electrodes import ElectrodePage
from bci.console.pages.phrases import PhrasesPage
from bci.console.pages.settings import SettingsPage
from bci.console.pages.start import StartPage
from bci.console.pages.wiring import WiringPage
from bci.session.sitting.people import Person


class PageStack(QtWidgets.QStackedWidget):
    """`language` returns the language in which messages are spoken."""

    def __init__(self, language: Callable[[], str | None]) -> None:
        super().__init__()
        self.live = Live(language)
        self.choice = ChoicePage(language)
        self.start = StartPage()
        self.wiring = WiringPage()
        self.electrodes = ElectrodePage()
        self.settings = SettingsPage()
        self.phrases = PhrasesPage()
        for page in (
            self.live,
            self.choice,
            self.start,
            self.wiring,
            self.electrodes,
            self.settings,
            self.phrases,
        ):
            self.addWidget(page)

    def present(self, person: Person) -> None:
        """Show a person's settings on each page that has some."""
        self.electrodes.present(person)
        self.settings.present(person)

    def refresh(self) -> None:
        """Redraw the plots of the page that is shown."""
        page = self.currentWidget()
        if isinstance(page, Live | ElectrodePage):
            page.refresh()
