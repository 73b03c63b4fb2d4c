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
    from bci.acquisition.pace import parse_speed

    chosen = running.given(confidence=confidence, repetitions=repetitions, language=language)
    options["settings"] |= chosen
    options |= {"profile": profile, "copy": copy, "keyboard": keyboard, "flash": flash}
    options |= {"force": force, "layout": layout, "outputs": outputs or ()}
    with running.terminal() as watcher:
        if parse_speed(options["speed"]) == 1:
            from bci.session.supervision.command import spell_supervised
            from bci.session.supervision.messages import SpellingRequest

            result = spell_supervised(SpellingRequest(model, options, trust), watcher)
        else:
            # Nobody depends on a simulation that runs ahead of the clock.
            from bci.models.file import load_model
            from bci.session.runs.spelling import spell

            result = spell(model=load_model(model, trust=trust), watcher=watcher, **options)
    lines, keys = running.spelling_summary(result)
    running.emit_result(result, as_json, lines, **keys)
