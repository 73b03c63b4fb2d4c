"""What is remembered about each person from one sitting to the next."""

from pathlib import Path
from typing import Any

import tomli_w
from pydantic import Field

from bci.base.locations import home, person_folder, replace_file
from bci.base.settings import FORMAT_VERSION, Settings, read_toml, validate
from bci.paradigms.keyboard import DEFAULT

_FILE = "person.toml"


class Device(Settings):
    """A profile, and the settings that pick out one amplifier."""

    label: str = "Simulated participant"
    profile: str = "simulated"
    settings: dict[str, Any] = Field(default_factory=dict)


class Person(Settings):
    """`models` and `recordings` hold, for each paradigm, the latest usable model and its data."""

    name: str
    device: Device = Device()
    port: str = ""
    publish: bool = False
    #: The screen for the stimuli, from 1; 0 is a window beside the console.
    screen: int = Field(1, ge=0)
    keyboard: str = DEFAULT
    flash: str = "letter"
    confidence: float | None = None
    models: dict[str, str] = Field(default_factory=dict)
    recordings: dict[str, str] = Field(default_factory=dict)

    @property
    def folder(self) -> Path:
        return person_folder(self.name)

    def model(self, paradigm: str = "speller") -> Path | None:
        path = self.folder / self.models.get(paradigm, "")
        return path if path.is_file() else None

    def options(self) -> dict[str, Any]:
        """Return the arguments that all of this person's runs take."""
        settings = (
            self.device.settings | {"publish": True} if self.publish else self.device.settings
        )
        return {
            "profile": self.device.profile,
            "settings": settings | ({"connection.serial_port": self.port} if self.port else {}),
            "subject": self.name,
            "out": home() / "recordings",
            "screen": self.screen or 1,
            "windowed": not self.screen,
        }

    def changed(self, **values: Any) -> "Person":
        """Return a copy with other values, and remember it."""
        person = self.model_copy(update=values)
        table = {"format_version": FORMAT_VERSION, **person.model_dump(exclude_none=True)}
        replace_file(person.folder / _FILE, tomli_w.dumps(table).encode())
        return person


def load_person(name: str) -> Person:
    """Return what is remembered about someone, who may be new."""
    path = person_folder(name) / _FILE
    return validate(Person, read_toml(path), path) if path.is_file() else Person(name=name)


def known_people() -> list[str]:
    """List those who have had a sitting, the latest first."""
    files = sorted((home() / "people").glob(f"*/{_FILE}"), key=lambda path: -path.stat().st_mtime)
    return [path.parent.name for path in files]
