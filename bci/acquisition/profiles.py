"""Hardware profiles: one TOML file per rig."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from bci.base import limits, plugins
from bci.base.errors import suggest
from bci.base.locations import find_file, home, named_files, replace_file
from bci.base.settings import (
    FORMAT_VERSION,
    Settings,
    overridden,
    read_toml,
    validate,
    with_overrides,
)
from bci.recording.channels import canonical

FOLDER = "hardware_profiles"

SOURCES = {
    "brainflow": "bci.acquisition.boards.source:BrainFlowSource",
    "lsl": "bci.acquisition.streams.source:LslSource",
    "simulated": "bci.simulation.source:SimulatedSource",
}

#: The headsets that most people have, and then the programs that serve them.
COMMON = (
    *("cyton", "cyton-daisy", "ganglion", "ganglion-native", "unicorn", "muse"),
    *("openbci-gui", "unicorn-lsl", "muselsl", "bluemuse", "openvibe", "brainvision-rda"),
)

Names = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(max_length=limits.CHANNELS),
]
#: A row of the stream, by name or by its number from 1.
Row = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class ParticipantSettings(Settings):
    """The simulated participant."""

    #: About the single-flash AUC that a good decoder reaches; 0.5 turns all responses off.
    auc: float = Field(0.9, ge=0.5, lt=1)
    #: What they type when they are given nothing to copy.
    text: str = "HELLO WORLD"


class Profile(Settings):
    """A rig. `docs/hardware.md` describes each key."""

    name: str = "custom"
    description: str = ""
    source: str
    connection: dict[str, Any] = Field(default_factory=dict)
    inputs: Names = ()
    channels: Names = ()
    sfreq: float | None = Field(None, gt=0, le=limits.SFREQ)
    scale: float | None = Field(None, gt=0)
    band: tuple[float, float] | None = None
    reference: str | None = None
    ground: str | None = None
    mains: Literal[50, 60] | None = None
    delay: float = Field(0.0, ge=-1, le=1)
    markers: str | None = None
    trigger: Row | None = None
    photodiode: Row | None = None
    counter: Row | None = None
    counter_period: int = Field(256, gt=1)
    packet_samples: int | None = Field(None, ge=1, le=1024)
    believe_stamps: bool = True
    publish: bool = False
    tried_on_hardware: bool = False
    participant: ParticipantSettings = ParticipantSettings()

    @field_validator("source")
    @classmethod
    def _known_source(cls, name: str) -> str:
        if name not in SOURCES and name not in (known := plugins.available("sources", SOURCES)):
            raise ValueError(suggest(name, known))
        return name

    @field_validator("inputs", "channels")
    @classmethod
    def _distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len({canonical(name) for name in names} - {""}) < len(names):
            raise ValueError("Give each channel a name of its own")
        return names


def profile_names() -> list[str]:
    """Return the shipped profiles and the user's own: common headsets first, the rest by name."""
    names = set(named_files(FOLDER))
    return [name for name in COMMON if name in names] + sorted(names - set(COMMON))


def load_profile(
    profile: str | Path | Profile, overrides: Mapping[str, object] | None = None
) -> Profile:
    """Open a hardware profile.

    Parameters
    ----------
    profile
        A name from ``bci list profiles``, the path of a TOML file, or a `Profile`.
    overrides
        Values that replace the profile's own. A key such as ``connection.name`` is nested.

    Returns
    -------
    Profile
        The checked settings; ``docs/hardware.md`` describes each.
    """
    if isinstance(profile, Profile):
        table = profile.model_dump()
        where = f"Profile {profile.name}"
    else:
        path = find_file(profile, FOLDER, "profile")
        table = {"name": path.stem, **read_toml(path, Profile.model_fields)}
        where = str(path)
    return validate(Profile, overridden(table, overrides), with_overrides(where, overrides))


def save_profile(profile: Profile) -> Path:
    """Keep a profile among the user's own, where it hides a shipped one of the same name."""
    import tomli_w

    path = home() / FOLDER / f"{Path(profile.name).name}.toml"
    table = profile.model_dump(exclude_defaults=True, exclude_none=True, exclude={"name"})
    replace_file(path, tomli_w.dumps({"format_version": FORMAT_VERSION, **table}).encode())
    return path
