"""What can be chosen on this computer: devices, keyboards, paradigms and so on."""

from dataclasses import dataclass

from bci.acquisition.boards.driver import board_ids, serial_ports
from bci.acquisition.profiles import FOLDER, load_profile, profile_names
from bci.acquisition.streams.inlets import find_streams
from bci.base.errors import InputError
from bci.base.locations import named_files, shipped
from bci.language.download import is_downloaded
from bci.models.registry import classifier_names
from bci.outputs.registry import output_names
from bci.paradigms import keyboard
from bci.paradigms.loading import paradigm_names
from bci.paradigms.steps import BRIGHT
from bci.session.sitting.people import Device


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


def find_choices() -> Choices:
    devices = _stream_devices()
    boards = ["brainflow"]
    for name in profile_names():
        if name in ("simulated", "brainflow"):
            continue
        try:
            profile = load_profile(name)
        except InputError:
            devices.append(Device(label=f"{name}: its file has an error", profile=name))
            continue
        devices.append(Device(label=_profile_label(name, profile.description), profile=name))
        if profile.source == "brainflow":
            boards.append(name)
    simulated_participant = Device()
    devices.append(simulated_participant)
    for name in sorted(board_ids()):
        settings = {"connection.board": name}
        devices.append(Device(label=f"BrainFlow: {name}", profile="brainflow", settings=settings))
    pictures = sorted(path.stem for path in shipped("stimuli/pictures").glob("*.png"))
    return Choices(
        devices=devices,
        boards=boards,
        ports=serial_ports(),
        paradigms=[name for name in paradigm_names() if name != "speller"],
        classifiers=classifier_names(),
        keyboards=sorted(named_files(keyboard.FOLDER)),
        flashes=[BRIGHT, *pictures],
        outputs=output_names(),
        has_language_model=is_downloaded(),
    )


def _stream_devices() -> list[Device]:
    """List the LSL streams that have a regular rate."""
    devices = []
    for stream in find_streams():
        if not stream.nominal_srate():
            continue
        if stream.source_id():
            settings = {"connection.id": stream.source_id()}
        else:
            settings = {"connection.name": stream.name()}
        size = f"{stream.channel_count()} channels, {stream.nominal_srate():g} Hz"
        label = f"LSL stream: {stream.name()} ({size})"
        devices.append(Device(label=label, profile="lsl", settings=settings))
    return devices


def _profile_label(name: str, description: str) -> str:
    # A user's copy of a profile often keeps its description, so its name tells the two apart.
    is_shipped = named_files(FOLDER)[name].is_relative_to(shipped(FOLDER))
    label = description if is_shipped else f"{name}: {description}"
    return label.removesuffix(": ")
