"""The `bci` command: its subcommands, errors and exit status."""

import functools
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from bci.base.errors import BciError, InputError
from bci.base.notices import Notice, listening, reporting_what_python_prints
from bci.base.version import __version__
from bci.cli.common import say, say_notice

# Each is the function `command` of the module of that name.
COMMANDS = (
    "demo check calibrate train spell run replay stream "
    "evaluate simulate report vocabulary download info convert list"
)


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    """A P300/ERP brain-computer interface. With no command, it opens the console."""
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        from bci.console.launch import open_console

        open_console()


class _PlainHelp(TyperCommand):
    """Names a value by what it is, and not by its type in Python."""

    def get_help(self, ctx: Any) -> str:
        def plain(found: re.Match[str]) -> str:
            return f"<{found[1].lower()}>".ljust(len(found[0]))

        return re.sub(r"<list\[(\w+)\]>", plain, super().get_help(ctx))


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_root)
    for name in COMMANDS.split():
        command = import_module(f"bci.cli.{name}").command
        app.command(name, cls=_PlainHelp, short_help=command.__doc__.splitlines()[0])(command)
    return app


def _notice_printer() -> Callable[[Notice], None]:
    """Outside a run, a repeat comes from reading one file twice, and is left out."""
    return functools.cache(say_notice)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command; return 0 if it is done, 2 if the input is wrong, and otherwise 1."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in arguments
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with listening(_notice_printer()), reporting_what_python_prints():
            build_app()([word for word in arguments if word != "--debug"], prog_name="bci")
    except SystemExit as end:
        return end.code if end.code in (0, 2) and isinstance(end.code, int) else 1
    except Exception as error:
        if debug:
            raise
        if isinstance(error, BciError):
            say(f"Error: {error}")
        else:
            say(f"Error: {type(error).__name__}: {error}. Run with --debug to see where.")
        return 2 if isinstance(error, InputError) else 1
    return 0
