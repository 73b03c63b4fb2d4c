"""What is remembered about each person from one sitting to the next."""

import contextlib
from pathlib import Path
from typing import Any, Literal

import tomli_w
from pydantic import Field

from bci.base.errors import InputError
from bci.base.files import keep_file, kept_file
from bci.base.locations import home, person_folder
from bci.base.settings import FORMAT_VERSION, Settings, read_toml, validate
from bci.paradigms.keyboard import DEFAULT
from bci.session.sitting.placement import Wired

SPELLER = "speller"
_FILE = "person.toml"
#: A new calibration replaces the old one unless its AUC is lower by more than this.
_CLEARLY_BETTER = 0.05
#: Older releases refuse a file with these keys, so each is written only if it has been changed.
_LATER_KEYS = ("wiring", "layout", "outputs", "alarm_after")


class Device(Settings):
    """A profile, and the settings that pick out one amplifier."""

    label: str = "Simulated participant"
    profile: str = "simulated"
    settings: dict[str, Any] = Field(default_factory=dict)

    @property
    def key(self) -> str:
        """What tells this device from others, whatever its label."""
        return " ".join([self.profile, *(f"{k}={v}" for k, v in sorted(self.settings.items()))])


class Calibration(Settings):
    """A model file in the person's folder, the recording that it was trained on, and its AUC."""

    model: str
    recording: str
    auc: float


class Person(Settings):
    """`calibrations` holds the one in use for each paradigm and layout; `wiring` is by device."""

    name: str
    device: Device = Device()
    port: str = ""
    publish: bool = False
    #: The screen for the stimuli, from 1; 0 is a window beside the console.
    screen: int = Field(1, ge=0)
    #: A keyboard's name, or the path of a board file.
    keyboard: str = DEFAULT
    layout: Literal["matrix", "rsvp"] = "matrix"
    flash: str = "letter"
    confidence: float | None = None
    #: The seconds between two selections; without it they are fitted to the person.
    pause: float | None = Field(None, ge=1, le=600)
    #: The seconds of idleness before the speller sleeps, or 0 for never.
    sleep_after: float | None = Field(None, ge=0, allow_inf_nan=False)
    #: The seconds for which the person may be unable to call before the alarm rings.
    alarm_after: float | None = Field(None, ge=1, le=86_400)
    #: Where sent messages go, each as `--output` takes it.
    outputs: list[str] = Field(default_factory=list)
    calibrations: dict[str, Calibration] = Field(default_factory=dict)
    wiring: dict[str, Wired] = Field(default_factory=dict)

    @property
    def folder(self) -> Path:
        return person_folder(self.name)

    @property
    def wired(self) -> Wired:
        return self.wiring.get(self.device.key, Wired())

    def rewire(self, wired: Wired) -> "Person":
        wiring = self.wiring | {self.device.key: wired}
        return self.changed(wiring={key: own for key, own in wiring.items() if own != Wired()})

    def calibration(self, paradigm: str = SPELLER) -> Calibration | None:
        found = self.calibrations.get(self._key(paradigm))
        return found if found and (self.folder / found.model).is_file() else None

    def model(self, paradigm: str = SPELLER) -> Path | None:
        found = self.calibration(paradigm)
        return self.folder / found.model if found else None

    def has_better(self, paradigm: str, new: Calibration) -> bool:
        old = self.calibration(paradigm)
        return bool(old and old.auc > new.auc + _CLEARLY_BETTER)

    def adopt(self, paradigm: str, new: Calibration) -> "Person":
        return self.changed(calibrations=self.calibrations | {self._key(paradigm): new})

    def _key(self, paradigm: str) -> str:
        """Trying the simulated participant or another layout must not replace a model in use."""
        if paradigm == SPELLER and self.layout != "matrix":
            paradigm = f"{paradigm} {self.layout}"
        return f"simulated {paradigm}" if self.device.profile == "simulated" else paradigm

    def options(self) -> dict[str, Any]:
        """Return the arguments that all of this person's runs take."""
        settings = self.device.settings | self.wired.settings()
        if self.publish:
            settings["publish"] = True
        if self.port:
            settings["connection.serial_port"] = self.port
        return {
            "profile": self.device.profile,
            "settings": settings,
            "subject": self.name,
            "out": home() / "recordings",
            "screen": self.screen or 1,
            "windowed": not self.screen,
        }

    def calibration_options(self) -> dict[str, Any]:
        """Return the arguments of a calibration, which shows the keys as spelling will."""
        return self.options() | self.model_dump(include={"keyboard", "flash", "layout"})

    def spelling_options(self) -> dict[str, Any]:
        """Return the arguments of spelling, with the model and what the carer has tuned."""
        options = self.calibration_options()
        tuned = {"confidence", "pause", "sleep_after", "alarm_after"}
        options["settings"] |= self.model_dump(include=tuned, exclude_none=True)
        return options | {"model": self.model(), "outputs": list(self.outputs)}

    def changed(self, **values: Any) -> "Person":
        """Return a copy with other values, and remember it."""
        person = self.model_copy(update=values)
        table = {"format_version": FORMAT_VERSION, **person.model_dump(exclude_none=True)}
        usual = Person(name=person.name)
        for key in _LATER_KEYS:
            if getattr(person, key) == getattr(usual, key):
                table.pop(key, None)
        keep_file(person.folder / _FILE, tomli_w.dumps(table).encode())
        return person


def load_person(name: str) -> Person:
    """Return what is remembered about someone, who may be new."""
    path = kept_file(person_folder(name) / _FILE)
    if not path.is_file():
        return Person(name=name)
    return validate(Person, read_toml(path, Person.model_fields), path)


def set_aside(name: str) -> None:
    """Let someone whose file can't be read start afresh. The file is kept under another name."""
    path = kept_file(person_folder(name) / _FILE)
    path.replace(path.with_name(f"person-{path.stat().st_mtime_ns}.toml"))


def known_people() -> list[str]:
    """List those who have had a sitting by their names as typed, the latest first."""
    files = sorted((home() / "people").glob(f"*/{_FILE}"), key=lambda path: -path.stat().st_mtime)
    return [_typed_name(path) for path in files]


def _typed_name(path: Path) -> str:
    """The folder's name stands in if the file is damaged, or was copied from someone else."""
    with contextlib.suppress(InputError, OSError):
        name = read_toml(kept_file(path)).get("name")
        if isinstance(name, str) and person_folder(name) == path.parent:
            return name
    return path.parent.name
