"""The page on which a carer edits the person's phrases."""

from collections.abc import Sequence

from PyQt6 import QtWidgets

from bci.console import theme
from bci.paradigms.keyboard import Keyboard, load_keyboard
from bci.paradigms.phrases import PAGE, with_phrases


class PhrasesPage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lines = QtWidgets.QPlainTextEdit()
        self.hint = theme.label(colour=theme.ACCENT)
        self.lines.setAccessibleName("Phrases, one on each line")
        self.lines.setTabChangesFocus(True)
        self.lines.setStyleSheet("font-size: 14pt;")
        self.hint.setText(
            "The keyboard in use has no page of phrases. Choose the keyboard “full” in the "
            "settings for the person to see them."
        )
        self.save = theme.button("&Save", main=True)
        self.cancel = theme.button("&Cancel")
        how = (
            "Write one phrase on each line. Each becomes a key that types and says it. A few short "
            "ones are easiest to find. Remove them all to go back to the keyboard's own."
        )
        layout = theme.page_layout(self, "The person's phrases")
        layout.addWidget(theme.label(how))
        layout.addWidget(self.hint)
        layout.addWidget(self.lines, 1)
        layout.addLayout(theme.row(self.save, self.cancel, None))

    def present(self, phrases: Sequence[str], keyboard: Keyboard) -> None:
        """Someone with no phrases of their own begins with the keyboard's."""
        page = keyboard.pages.get(PAGE)
        if page and not phrases:
            said = (page.detail(key).say or page.characters.get(key, "") for key in page.keys)
            phrases = [phrase.strip() for phrase in said if phrase.strip()]
        self.hint.setVisible(page is None)
        self.lines.setPlainText("\n".join(phrases))
        self.lines.setFocus()

    def edited(self) -> list[str]:
        """Return the phrases, or raise an `InputError` if they would not fit on a page."""
        phrases = self.lines.toPlainText().splitlines()
        with_phrases(load_keyboard(), phrases)
        return phrases
