"""Finds the neural language model's files on this computer, and fetches them when asked to."""

import io
import os
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any

from bci.base.advice import advise
from bci.base.arrays import Progress
from bci.base.errors import BciError, InputError, listing
from bci.spelling.settings import DEFAULT_LANGUAGE_MODEL, WORD_LIST

DEFAULT = DEFAULT_LANGUAGE_MODEL
CONFIG = "config.json"
TOKENIZER = "tokenizer.json"
WEIGHTS = "model.safetensors"
FILES = (CONFIG, TOKENIZER, WEIGHTS)
#: Seconds in which the hub must answer at all. Its client would try for minutes.
PATIENCE = 5.0


def chosen_model(model: str) -> str:
    """Return the model that a setting means. `BCI_LANGUAGE_MODEL` replaces the default."""
    if model != DEFAULT:
        return model
    return os.environ.get("BCI_LANGUAGE_MODEL") or DEFAULT


def model_folder(model: str) -> Path | None:
    """Return the folder with all the files of a model, if there is one. It uses no network."""
    folder = Path(os.path.expanduser(model))  # noqa: PTH111 (an unknown ~name must not raise)
    if not is_folder(model):
        from huggingface_hub import constants

        stored = Path(constants.HF_HUB_CACHE) / f"models--{model.replace('/', '--')}"
        try:
            folder = stored / "snapshots" / (stored / "refs" / "main").read_text().strip()
        except (OSError, ValueError):
            return None
    return folder if all((folder / name).is_file() for name in FILES) else None


def is_folder(model: str) -> bool:
    """Tell a folder from a hub name, which is `owner/name`."""
    return model.count("/") != 1 or model[0] in "/.~" or ":" in model or Path(model).is_dir()


def is_downloaded(model: str = DEFAULT) -> bool:
    """Tell whether a model can be used with no download. The word list always can."""
    model = chosen_model(model)
    return model == WORD_LIST or model_folder(model) is not None


def why_absent(model: str) -> str:
    """Return the sentences that say why a model can't be opened, and what to do."""
    if is_folder(model):
        return (
            f"The language model '{model}' is not a folder with {listing(FILES)}. "
            f"Give such a folder, a hub name such as {DEFAULT}, or '{WORD_LIST}'."
        )
    return advise(
        f"The language model {model} is not on this computer.",
        terminal=f"Run {download_command(model)}.",
        console="Press “Download the language model” after this run.",
    )


def download_command(model: str) -> str:
    return "`bci download`" if model == DEFAULT else f"`bci download {model}`"


def download(model: str = DEFAULT, progress: Progress | None = None, again: bool = False) -> None:
    """Fetch a model from huggingface.co, unless it is here already.

    Parameters
    ----------
    model
        A hub name. A folder, or `words`, needs no download.
    progress
        Told how many bytes of the weights have come, and how many there are.
    again
        Whether to replace the files that are here.
    """
    model = chosen_model(model)
    if is_downloaded(model) and (not again or model == WORD_LIST or is_folder(model)):
        return
    if is_folder(model):
        raise InputError(why_absent(model))
    from huggingface_hub import constants, errors, hf_hub_download

    constants.HF_HUB_DISABLE_TELEMETRY = True
    try:
        if constants.HF_HUB_OFFLINE:
            raise ConnectionError("HF_HUB_OFFLINE is set")
        _require_reachable(constants.ENDPOINT)
        for name in FILES:
            bar = _bar(progress if name == WEIGHTS else None)
            hf_hub_download(model, name, force_download=again, tqdm_class=bar)
    except (
        errors.RepositoryNotFoundError,
        errors.RemoteEntryNotFoundError,
        errors.HFValidationError,
    ) as error:
        raise InputError(
            f"The hub has no public model '{model}' with {listing(FILES)}. Check the name."
        ) from error
    # The hub's client lets the errors of whichever HTTP library it uses through.
    except Exception as error:
        reason = str(getattr(error, "reason", error)).strip().partition("\n")[0].rstrip(".")
        raise BciError(
            advise(
                f"The language model {model} could not be downloaded ({reason}). The word list "
                "works without it. Check the connection and the disk, and",
                terminal=f"run {download_command(model)}.",
                console="press the button again.",
            )
        ) from error


def _require_reachable(endpoint: str) -> None:
    try:
        request = urllib.request.Request(endpoint, method="HEAD")
        urllib.request.urlopen(request, timeout=PATIENCE).close()
    except urllib.error.HTTPError as answer:
        answer.close()


def _bar(progress: Progress | None) -> Any:
    """Return a tqdm class that draws nothing, and tells `progress`."""
    from tqdm import tqdm

    class Relay(tqdm):
        monitor_interval = 0

        def __init__(self, *_: Any, total: int | None = None, initial: int = 0, **__: Any) -> None:
            super().__init__(total=total, initial=initial, file=io.StringIO(), disable=True)

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            if progress:
                progress(int(self.n), int(self.total or 0))

    return Relay
