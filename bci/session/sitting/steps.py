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
from bci.models.advice import ADVICE, WEAK_AUC
from bci.models.model import Model
from bci.models.registry import classifier_names
from bci.models.training import train
from bci.outputs.registry import output_names
from bci.paradigms import keyboard
from bci.paradigms.loading import paradigm_names
from bci.paradigms.steps import BRIGHT
from bci.session.sitting.people import Calibration, Device
from bci.simulation.expected_speed import expected_letters_per_minute

_PARADIGM_ADVICE = (
    "Check the electrodes again.",
    "Make sure that the person has understood the task, and record more trials.",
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
    outputs: list[str]
    has_language_model: bool


@dataclass(frozen=True)
class Verdict:
    """`text` is in plain words, and `figures` says the same with the AUC."""

    calibration: Calibration
    usable: bool
    text: str
    advice: tuple[str, ...]
    figures: str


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
        output_names(),
        is_downloaded(),
    )


def judge(
    recording: Path,
    folder: Path,
    classifier: str | None = None,
    model: Model | None = None,
    layout: str = "matrix",
    **more: Any,
) -> Verdict:
    """Keep a recording's model in `folder`, trained now unless given, and say how good it is."""
    model = model or train(recording, classifier, **more)
    stem = recording.name.removesuffix("_eeg.vhdr")
    model.save(path := folder / f"{stem}_{model.classifier}.bci")
    text, spells = _in_plain_words(model), "task-calibration" in stem
    advice = ADVICE if spells else _PARADIGM_ADVICE
    # The estimate is a curve through typing on the matrix.
    if model.usable and spells and layout == "matrix":
        text += f" Expect about {expected_letters_per_minute(model):.0f} letters a minute."
    return Verdict(
        Calibration(model=path.name, recording=str(recording), auc=model.auc),
        model.usable,
        text,
        advice if not model.usable or model.auc < WEAK_AUC else (),
        model.verdict,
    )


def _in_plain_words(model: Model) -> str:
    if not model.usable:
        return "This calibration did not work: no clear response was found in the signal."
    if model.auc < WEAK_AUC:
        return "This calibration works, but it is weak."
    return f"This calibration is {'very good' if model.auc >= 0.9 else 'good'}."
