"""The options that all runs share, checked before anything is opened."""

import contextlib
import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from pydantic import BaseModel

from bci.acquisition.pace import parse_speed
from bci.acquisition.profiles import Profile, load_profile
from bci.base.errors import InputError, suggest
from bci.base.locations import subject_label
from bci.base.person_lock import only_run_of
from bci.base.screens import has_screen
from bci.session.operator import Operator, attach_operator
from bci.session.updates import Checkpoint, Watcher

ProfileLike = str | Path | Profile


class RunOptions(TypedDict, total=False):
    """The keyword arguments that `calibrate`, `spell` and `run` share.

    Attributes
    ----------
    subject
        Whose EEG it is, by a name in any script; ``"anonymous"`` by default.
    out
        The BIDS folder to record into; ``"recordings"`` by default.
    headless
        Whether to open no windows.
    speed
        A multiple of real time or ``"max"``, for a simulated source. Any but 1 is headless.
    seed
        Fixes the order of the stimuli and the simulated EEG.
    screen
        The screen for the stimuli, from 1.
    windowed
        Whether the stimuli get a window instead of the whole screen.
    console
        Whether to open the console beside the stimuli; True by default.
    settings
        What ``--set`` takes: keys of the profile, the speller and the paradigm.
    watcher, checkpoint
        The console's own ways to follow a run and to take one up again, which are not public.
    """

    subject: str
    out: str | Path
    headless: bool
    speed: float | str
    seed: int | None
    screen: int
    windowed: bool
    console: bool
    settings: Mapping[str, Any]
    watcher: Watcher | None
    checkpoint: Checkpoint | None


@dataclass(frozen=True)
class Setup:
    """`subject` is the name as typed. `settings` are the overrides that were not the profile's."""

    profile: Profile
    subject: str = "anonymous"
    out: Path = Path("recordings")
    headless: bool = False
    speed: float = 1.0
    seed: int | None = None
    screen: int = 1
    windowed: bool = False
    console: bool = True
    settings: Mapping[str, Any] = field(default_factory=dict)
    watcher: Watcher | None = None
    checkpoint: Checkpoint | None = None

    @classmethod
    def of(cls, profile: ProfileLike, options: RunOptions) -> "Setup":
        for key in options.keys() - RunOptions.__annotations__.keys():
            raise TypeError(
                f"There is no option '{key}'. {suggest(key, RunOptions.__annotations__)}"
            )
        given: dict[str, Any] = dict(options)
        own, given["settings"] = split(given.get("settings", {}), Profile.model_fields)
        loaded = load_profile(profile, own)
        if subject_label(given.get("subject", cls.subject)) == cls.subject:
            given["subject"] = cls.subject
        given["out"] = Path(given.get("out", cls.out))
        given["speed"] = parse_speed(given.get("speed", 1))
        given["headless"] = given.get("headless") or given["speed"] != 1
        given["windowed"] = given.get("windowed") or loaded.source == "simulated"
        if (given.get("seed") or 0) < 0:
            raise InputError(f"--seed {given['seed']} is not valid. Give 0 or more.")
        return cls(loaded, **given)

    @property
    def is_anonymous(self) -> bool:
        """The anonymous are many people, so nothing is kept for them."""
        return self.subject == Setup.subject

    @contextlib.contextmanager
    def operator(self) -> Iterator[Operator]:
        """Claim the person, and attach all who follow the run."""
        if not self.headless:
            require_screen()
        claim = contextlib.nullcontext() if self.is_anonymous else only_run_of(self.subject)
        console = self.console and not self.headless
        with claim, attach_operator(self.watcher, console, self.screen) as operator:
            yield operator

    def pick_seed(self, fallback: int | None) -> int:
        return next(s for s in (self.seed, fallback, secrets.randbits(31)) if s is not None)


def require_screen() -> None:
    if not has_screen():
        raise InputError(
            "There is no screen to open a window on (DISPLAY is not set). "
            "Run this on a desktop, or add --headless if no one has to see it."
        )


def require_known(settings: Mapping[str, Any], *tables: type[BaseModel]) -> None:
    """`--set` reaches several tables, so a misspelt key is matched against them all."""
    known = [*Profile.model_fields, *(key for table in tables for key in table.model_fields)]
    for key in split(settings, known)[1]:
        raise InputError(f"There is no setting '{key}'. {suggest(key, known)}")


def split(settings: Mapping[str, Any], keys: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Part the settings whose first word is among `keys` from the others."""
    taken = {key: value for key, value in settings.items() if key.partition(".")[0] in keys}
    return taken, {key: value for key, value in settings.items() if key not in taken}
