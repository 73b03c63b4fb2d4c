"""`bci stream`."""

import contextlib
from typing import Annotated, Any

import typer

from bci.cli import common, running
from bci.cli.flags.reading import reading_flags


@common.flags(reading=reading_flags)
def command(
    reading: dict[str, Any],
    recording: Annotated[
        str, typer.Argument(help="A recording, or 'simulated' for the simulated participant.")
    ] = "simulated",
    name: Annotated[str, typer.Option(help="The stream's name and id.")] = "bci-stream",
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="The montage that the participant wears.")
    ] = "simulated",
    speed: Annotated[str, typer.Option(metavar="X|max", help="Times real time.")] = "1",
    wait: Annotated[bool, typer.Option(help="Start a recording once someone listens.")] = True,
    overrides: running.Set = None,
) -> None:
    """Serve a recording, or the simulated participant, over LSL."""
    from bci.acquisition.profiles import load_profile
    from bci.base.settings import parse_overrides
    from bci.recording.reading import read_recording
    from bci.simulation.server import serve

    source: Any
    if recording == "simulated":
        source = load_profile(profile, parse_overrides(overrides or []))
        hint = "The participant sees the stimuli of a run that has --publish."
    else:
        source = read_recording(recording, **reading)
        hint = f"Its markers are '{name}-markers'."
    with contextlib.suppress(KeyboardInterrupt), serve(source, name, speed, wait) as server:
        common.say(f"Sending the LSL stream '{name}'. {hint} Ctrl-C stops it.")
        while not server.done.wait(0.2):
            pass
