"""`bci demo`."""

from typing import Annotated, Any

import typer

from bci.cli import common, running


@common.flags(options=running.recording_flags)
def command(
    options: Any,
    text: Annotated[str, typer.Option(help="What the participant spells.")] = "HELLO",
    as_json: common.Json = False,
) -> None:
    """Calibrate, train and spell with a simulated participant."""
    from bci.session.runs.demo import demo

    with running.terminal() as watcher:
        result, model = demo(text, watcher=watcher, **options)
    lines, keys = running.spelling_summary(result)
    lines = ["The participant is simulated.", *lines]
    if model:
        lines.append(f"Saved {model}")
    running.emit_result(result, as_json, lines, auc=result.auc, model=model, **keys)
