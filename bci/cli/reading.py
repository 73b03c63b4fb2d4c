"""The flags of every command that opens recordings."""

from typing import Any


def reading_flags() -> dict[str, Any]:
    """Return the options for `read_recording`."""
    return {}
