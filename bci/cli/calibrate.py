"""`bci calibrate`."""

from typing import Annotated, Any

import typer

from bci.cli import common, running


@common.flags(options=running.recording_flags)
def command(
    profile: running.Profile,
    options: Any,
    text: Annotated[
        str | None, typer.Option(help="The text to copy. Without it, it ends when it has enough.")
    ] = None,
    keyboard: running.Keyboard = None,
    flash: running.Flash = None,
    layout: Annotated[
        str | None,
        typer.Option(help="matrix, or rsvp for one symbol at a time, with no eye movement."),
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Record copy spelling, to train a model on."""
    from bci.models.advice import ADVICE
    from bci.session.runs.calibration import calibrate

    with running.terminal() as watcher:
        result = calibrate(
            profile,
            text=text,
            keyboard=keyboard,
            flash=flash,
            layout=layout,
            watcher=watcher,
            **options,
        )
    lines = ["It is too short to judge."]
    if result.auc is not None:
        speed = result.letters_per_minute
        outlook = f"expect about {speed:.0f} letters a minute" if speed else "that is not usable"
        lines = [f"The AUC is {result.auc:.2f}, where chance is 0.50: {outlook}."]
        if not speed:
            lines += ["What to try:", *(f"- {advice}" for advice in ADVICE)]
    keys = {"auc": result.auc, "letters_per_minute": result.letters_per_minute}
    running.emit_result(result, as_json, lines, **keys)
    if result.auc is not None and not result.letters_per_minute:
        return
    for path in result.recordings:
        subject = path.name.split("_")[0].removeprefix("sub-")
        common.say(f'Next: bci train "{path}" -o {subject}.bci')
