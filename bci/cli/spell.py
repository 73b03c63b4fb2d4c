"""`bci spell`."""

from typing import Annotated, Any

import typer

from bci.cli import common, running


@common.flags(options=running.recording_flags)
def command(
    profile: running.Profile,
    model: running.Model,
    options: Any,
    copy: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Cue this text, and end when it is typed.")
    ] = None,
    keyboard: running.Keyboard = None,
    flash: running.Flash = None,
    layout: Annotated[
        str | None, typer.Option(metavar="matrix|rsvp", help="rsvp needs no eye movement.")
    ] = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--output", metavar="NAME", help="Send messages to clipboard, file:PATH or keys."
        ),
    ] = None,
    confidence: running.Confidence = None,
    repetitions: running.Repetitions = None,
    language: running.Language = None,
    force: Annotated[bool, typer.Option("--force", help="Use a model that is not usable.")] = False,
    trust: common.Trust = False,
    as_json: common.Json = False,
) -> None:
    """Spell online, until Esc or Ctrl-C."""
    from bci.models.file import load_model
    from bci.session.runs.spelling import spell

    opened = load_model(model, trust=trust)
    chosen = running.given(confidence=confidence, repetitions=repetitions, language=language)
    options["settings"] |= chosen
    with running.terminal() as watcher:
        options |= {"copy": copy, "keyboard": keyboard, "flash": flash, "force": force}
        options |= {"layout": layout, "outputs": outputs or ()}
        result = spell(profile, opened, watcher=watcher, **options)
    lines, keys = running.spelling_summary(result)
    running.emit_result(result, as_json, lines, **keys)
