"""What the carer keeps for the person: settings, phrases and messages."""

from typing import Any

from bci.console.error_line import ErrorLine
from bci.console.flow.navigation import Navigation
from bci.console.pages.stack import PageStack
from bci.outputs.messages import MessageStore
from bci.paradigms.keyboard import load_keyboard
from bci.session.sitting.launcher import put_launcher_on_desktop
from bci.session.sitting.state import Sitting


class PreferenceFlow:
    def __init__(
        self, sitting: Sitting, pages: PageStack, error: ErrorLine, navigation: Navigation
    ) -> None:
        self._sitting = sitting
        self._pages = pages
        self._error = error
        self._navigation = navigation

    def change_settings(self, values: dict[str, Any]) -> None:
        self._error.dismiss()
        with self._error.showing_errors():
            if "keyboard" in values:
                # A board that can't be read must not be remembered.
                load_keyboard(values["keyboard"])
            self._sitting.remember(**values)
        self._pages.present(self._sitting.person)

    def put_launcher(self) -> None:
        launcher = put_launcher_on_desktop()
        self._pages.settings.status.say(f"✓ The launcher is on the desktop: {launcher.name}")

    def open_phrases(self) -> None:
        keyboard = load_keyboard(self._sitting.person.keyboard)
        self._pages.setCurrentWidget(self._pages.phrases)
        with self._error.showing_warnings():
            self._pages.phrases.present(self._store().phrases(), keyboard)

    def save_phrases(self) -> None:
        with self._error.showing_warnings() as warnings:
            self._store().save_phrases(self._pages.phrases.edited())
        if not warnings:
            self._navigation.return_to_choice()
            self._pages.choice.status.say("✓ The phrases are saved.")

    def dismiss_message(self, message_id: str) -> None:
        with self._error.showing_warnings():
            self._store().dismiss(message_id)
        self._pages.live.messages.present(self._pages.choice.messages.sent)

    def _store(self) -> MessageStore:
        return MessageStore(self._sitting.person.folder)
