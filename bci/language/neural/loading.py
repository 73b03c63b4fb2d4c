"""Opens a model. Reading the prompt takes seconds, so the result is kept in a file."""

import contextlib
import hashlib
import io
import string
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from bci.base.advice import advise
from bci.base.errors import BciError
from bci.base.files import replace_file
from bci.language.download import WEIGHTS, download_command, is_folder, model_folder, why_absent
from bci.language.lexicon import common_words
from bci.language.neural.prompt import PROMPT
from bci.language.neural.search import PhraseSearch
from bci.language.neural.token_table import TokenTable
from bci.language.neural.token_tree import SLOTS, Tokens, TokenTree
from bci.language.neural.transformer import Transformer

#: Raise this when the transformer's numbers change. Files of other versions are never opened.
CACHE_VERSION = 2
#: The files of this many earlier prompts are kept.
_KEPT_PROMPTS = 3


def load_search(model: str, repeatable: bool = False) -> PhraseSearch:
    """If `repeatable`, no answer depends on what was asked before, even by its rounding."""
    folder = model_folder(model)
    if folder is None:
        raise BciError(why_absent(model))
    try:
        table = TokenTable(folder, common_words("en", frozenset(f"{string.ascii_lowercase}'")))
        transformer = Transformer(folder, SLOTS)
        _read_prompt(transformer, table.encode(PROMPT.strip()), folder / WEIGHTS)
    # The readers of tokenizers and weights raise plain exceptions.
    except Exception as error:
        if is_folder(model):
            remedy = "replace its files"
        else:
            remedy = f"run {download_command(model)[:-1]} --again`"
        raise BciError(
            advise(
                f"The language model {model} can't be used ({error}).",
                terminal=f"Choose another, or if it is damaged, {remedy}.",
            )
        ) from error
    transformer.repeatable = repeatable
    return PhraseSearch(TokenTree(transformer, table.ids), table)


def _read_prompt(transformer: Transformer, tokens: Tokens, weights: Path) -> None:
    status = weights.stat()
    source = repr((weights.resolve(), status.st_size, status.st_mtime_ns, tokens))
    name = f"prompt-{CACHE_VERSION}-{hashlib.sha256(source.encode()).hexdigest()[:16]}.npy"
    path = user_cache_path("bci", appauthor=False) / name
    try:
        transformer.prompt = np.load(path)
    except (OSError, ValueError, EOFError):
        transformer.extend_prompt(tokens)
        stored = io.BytesIO()
        np.save(stored, transformer.prompt)
        with contextlib.suppress(OSError):
            older = sorted(path.parent.glob("prompt-*.npy"), key=lambda file: file.stat().st_mtime)
            replace_file(path, stored.getvalue())
            for file in older[:-_KEPT_PROMPTS]:
                file.unlink()
