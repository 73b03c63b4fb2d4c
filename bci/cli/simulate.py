"""`bci simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.base.errors import InputError
from bci.cli import common
from bci.cli.flags.reading import reading_flags


@common.flags(reading=reading_flags)
def command(
    reading: dict[str, Any],
    recordings: Annotated[
        list[Path] | None,
        typer.Argument(help="Speller calibrations. Those of one sub- label are one person's."),
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="Use this model's cross-validated scores instead.")
    ] = None,
    text: Annotated[
        str | None, typer.Option(help="What to type; by default, 1,000 characters of sentences.")
    ] = None,
    keyboard: Annotated[str, typer.Option(help="A keyboard's name or file.")] = "full",
    language: Annotated[
        str | None, typer.Option(metavar="CODE|none", help="By default, the keyboard's.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a setting of the speller."),
    ] = None,
    period: Annotated[
        float | None, typer.Option(help="Seconds from flash to flash; by default, the speller's.")
    ] = None,
    pause: Annotated[
        float | None, typer.Option(help="Seconds between two selections; by default, fitted.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Fixes the random draws.")] = 0,
    trust: common.Trust = False,
    as_json: common.Json = False,
) -> None:
    """Predict typing speed from recorded EEG, beside that of the standard speller."""
    from bci.base.settings import parse_overrides, validate
    from bci.models.file import load_model
    from bci.paradigms.keyboard import load_keyboard
    from bci.recording.reading import read_recordings
    from bci.simulation import summary
    from bci.simulation.comparison import OURS, Simulation, cross_validated
    from bci.simulation.dealt import TypingPace
    from bci.simulation.texts import SENTENCES
    from bci.spelling.settings import SpellerSettings

    if bool(recordings) == bool(model):
        raise InputError("There must be one source of scores. Give either recordings or --model.")
    changes = {"language": language, **parse_overrides(assignments or [])}
    simulation = Simulation(
        SENTENCES if text is None else text,
        load_keyboard(keyboard),
        validate(SpellerSettings, changes, "--set"),
        TypingPace(pause=pause) if period is None else TypingPace(period, pause),
        seed,
    )
    if model:
        folds = cross_validated(load_model(model, trust=trust))
        people: summary.People = {model.stem: {OURS: simulation.run(folds)}}
    else:
        with common.progress_bar("Simulating") as progress:
            people = summary.compare(simulation, read_recordings(recordings, **reading), progress)
    common.emit(summary.as_json(people), summary.as_text(people, common.table), as_json)
