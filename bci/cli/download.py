"""`bci download`."""

from typing import Annotated

import typer

from bci.cli import common


def command(
    model: Annotated[
        str | None, typer.Argument(help="Its name on huggingface.co, if not the default.")
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Replace a damaged copy.")] = False,
    as_json: common.Json = False,
) -> None:
    """Fetch the neural language model, which then predicts text on this computer."""
    from bci.language.download import DEFAULT, chosen_model, download, model_folder
    from bci.spelling.settings import WORD_LIST

    model = chosen_model(model or DEFAULT)
    if model == WORD_LIST:
        common.emit({"model": model, "path": None}, "The word list needs no download.", as_json)
        return
    with common.progress_bar(f"Downloading {model}") as progress:
        download(model, progress, again)

    from bci.language.neural.loading import load_search

    # This tries the model, and saves its first use the seconds that reading the prompt takes.
    load_search(model)
    folder = model_folder(model)
    common.emit({"model": model, "path": folder}, f"{model} is ready, in {folder}.", as_json)
