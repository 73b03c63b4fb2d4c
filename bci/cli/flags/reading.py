"""The flags of every command that opens recordings."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.cli.common import split_list


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text)


# The prefix keeps these parameters apart from those of the commands.
def reading_flags(
    read_events: Annotated[
        Path | None, _flag("events", "FILE", "The events table, if it is not beside the file.")
    ] = None,
    read_sfreq: Annotated[
        float | None, _flag("sfreq", "HZ", "The sampling rate of a text or XDF file.")
    ] = None,
    read_scale: Annotated[
        float | None, _flag("scale", "X", "Multiply the file's values by this, to get µV.")
    ] = None,
    read_eeg: Annotated[
        str | None, _flag("eeg", "A,B", "The file's EEG columns, by name or number from 1.")
    ] = None,
    read_rename: Annotated[
        str | None, _flag("rename", "A,B", "New names for the file's EEG channels, in order.")
    ] = None,
    read_marker_column: Annotated[
        str | None, _flag("marker-column", "NAME", "The column, channel or state with the markers.")
    ] = None,
    read_encoding: Annotated[
        str | None, _flag("encoding", "NAME", "The code page of a text file, such as cp1251.")
    ] = None,
    read_decimal: Annotated[
        str | None, _flag("decimal", "SIGN", "The decimal mark of a text file: '.' or ','.")
    ] = None,
    read_board: Annotated[
        str | None, _flag("board", "NAME", "The board that wrote a BrainFlow file.")
    ] = None,
    read_xdf_stream: Annotated[
        str | None, _flag("xdf-stream", "NAME", "The EEG stream of an XDF file that has several.")
    ] = None,
    read_onset_column: Annotated[
        str | None, _flag("onset-column", "NAME", "The column or stream that says when each came.")
    ] = None,
    read_symbol_column: Annotated[
        str | None, _flag("symbol-column", "NAME", "The column or stream with the symbols shown.")
    ] = None,
    read_onset_marker: Annotated[
        str | None, _flag("onset-marker", "A,B", "Onsets whose class is the marker before them.")
    ] = None,
    read_marker_shift: Annotated[
        float | None, _flag("marker-shift", "SECONDS", "Add this to the times of XDF markers.")
    ] = None,
) -> dict[str, Any]:
    """Return the options for `read_recording`."""
    options = {
        "events": read_events,
        "sfreq": read_sfreq,
        "scale": read_scale,
        "eeg": split_list(read_eeg),
        "rename": split_list(read_rename),
        "marker_column": read_marker_column,
        "encoding": read_encoding,
        "decimal": read_decimal,
        "board": read_board,
        "xdf_stream": read_xdf_stream,
        "onset_column": read_onset_column,
        "symbol_column": read_symbol_column,
        "onset_marker": split_list(read_onset_marker),
        "marker_shift": read_marker_shift,
    }
    return {name: value for name, value in options.items() if value is not None}
