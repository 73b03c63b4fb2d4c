"""`bci vocabulary`."""

from pathlib import Path
from typing import Annotated

import typer

from bci.base.errors import InputError, warn
from bci.cli import common


def command(
    subject: Annotated[str, typer.Option(help="Whose words.")] = "anonymous",
    add: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Learn the words of a text file.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The code page of that file, if it is not UTF-8 or UTF-16.")
    ] = None,
    forget: Annotated[
        list[str] | None,
        typer.Option(metavar="WORD", help="Delete a word, its pairs and messages."),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Delete all that was learned.")] = False,
    pairs: Annotated[bool, typer.Option("--pairs", help="List word pairs, not words.")] = False,
    messages: Annotated[bool, typer.Option("--messages", help="List whole sentences.")] = False,
    as_json: common.Json = False,
) -> None:
    """See, seed or delete the words that the speller has learned from one person."""
    from bci.base.locations import person_folder
    from bci.base.text import read_text
    from bci.language.vocabulary import FILE, Vocabulary

    person = person_folder(subject)
    vocabulary = Vocabulary() if clear else Vocabulary.load(person)
    for path in add or []:
        found = Vocabulary.from_text(read_text(path, encoding, flag="--encoding"))
        if not found.words:
            raise InputError(f"{path} holds no words. Give a plain text file.")
        vocabulary += found
    for word in forget or []:
        if not vocabulary.forget(word):
            warn(f"The vocabulary of {subject} has no word '{word}'.")
    if add or forget or clear:
        vocabulary.save(person)
        vocabulary = Vocabulary.load(person)
    lines = [f"{len(vocabulary.words)} words and {len(vocabulary.pairs)} pairs in {person / FILE}"]
    if not (add or forget or as_json):
        if messages:
            listed = vocabulary.messages
        elif pairs:
            listed = vocabulary.pairs
        else:
            listed = vocabulary.words
        lines += [f"{count:6}  {entry}" for entry, count in listed.most_common()]
    result = {
        "words": vocabulary.words,
        "pairs": vocabulary.pairs,
        "messages": vocabulary.messages,
        "path": person / FILE,
    }
    common.emit(result, "\n".join(lines), as_json)
