"""The steps of a sitting, each a call of what the commands call. The console runs them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci.acquisition.boards.driver import board_ids, serial_ports
from bci.acquisition.profiles import FOLDER, load_profile, profile_names
from bci.acquisition.streams.inlets import find_streams
from bci.base.errors import InputError
from bci.base.locations import named_files, shipped
from bci.language.download import is_downloaded
from bci.models.model import Model
from bci.models.registry import classifier_names
from bci.models.training import train
from bci.paradigms import keyboard
from bci.paradigms.loading import paradigm_names
from bci.paradigms.steps import BRIGHT
from bci.session.sitting.people import Calibration, Device
from bci.simulation.expected_speed import expected_letters_per_minute

_ADVICE = (
    "Check the electrodes again, above all those at the back of the head.",
    "Have the person look straight at the yellow key, and count its flashes in silence.",
    "Dim the room, and let them rest their head and jaw.",
    "Try faces as the flash: many people respond to them more strongly.",
    "If they are tired, try later.",
)


@dataclass(frozen=True)
class Choices:
    """All that can be chosen on this computer. `boards` are the devices that may need a port."""

    devices: list[Device]
    boards: list[str]
    ports: dict[str, str]
    paradigms: list[str]
    classifiers: list[str]
    keyboards: list[str]
    flashes: list[str]
    has_language_model: bool


@dataclass(frozen=True)
class Verdict:
    calibration: Calibration
    usable: bool
    text: str
    advice: tuple[str, ...]


def find_choices() -> Choices:
    devices, boards = [], ["brainflow"]
    for stream in find_streams():
        if stream.nominal_srate():
            key, value = (
                ("id", stream.source_id()) if stream.source_id() else ("name", stream.name())
            )
            size = f"{stream.channel_count()} channels, {stream.nominal_srate():g} Hz"
            label = f"LSL stream: {stream.name()} ({size})"
            devices.append(
                Device(label=label, profile="lsl", settings={f"connection.{key}": value})
            )
    for name in (name for name in profile_names() if name not in ("simulated", "brainflow")):
        try:
            profile = load_profile(name)
        except InputError:
            devices.append(Device(label=f"{name}: its file has an error", profile=name))
            continue
        # A user's copy of a profile often keeps its description.
        own = not named_files(FOLDER)[name].is_relative_to(shipped(FOLDER))
        label = f"{name}: {profile.description}" if own else profile.description
        devices.append(Device(label=label.removesuffix(": "), profile=name))
        boards += [name] * (profile.source == "brainflow")
    devices.append(Device())
    for name in sorted(board_ids()):
        settings = {"connection.board": name}
        devices.append(Device(label=f"BrainFlow: {name}", profile="brainflow", settings=settings))
    pictures = sorted(path.stem for path in shipped("stimuli/pictures").glob("*.png"))
    return Choices(
        devices,
        boards,
        serial_ports(),
        [name for name in paradigm_names() if name != "speller"],
        classifier_names(),
        sorted(named_files(keyboard.FOLDER)),
        [BRIGHT, *pictures],
        is_downloaded(),
    )


def judge(
    recording: Path,
    folder: Path,
    classifier: str | None = None,
    model: Model | None = None,
    **more: Any,
) -> Verdict:
    """Keep a recording's model in `folder`, trained now unless given, and say how good it is."""
    model = model or train(recording, classifier, **more)
    stem = recording.name.removesuffix("_eeg.vhdr")
    model.save(path := folder / f"{stem}_{model.classifier}.bci")
    text, spells = model.verdict, "task-calibration" in stem
    if model.usable and spells:
        text += f" Expect about {expected_letters_per_minute(model):.0f} letters a minute."
    return Verdict(
        Calibration(model=path.name, recording=str(recording), auc=model.auc),
        model.usable,
        text,
        _ADVICE if spells and model.auc < 0.8 else (),
    )
