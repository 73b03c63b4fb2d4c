"""Opening a recording, whatever its format."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bci.recording.brainvision import read_brainvision
from bci.recording.recording import Recording


def read_recording(source: Any, **options: Any) -> Recording:
    """Open one recording: a path, or a `Recording`, which is returned as it is."""
    return source if isinstance(source, Recording) else read_brainvision(Path(source))


def read_recordings(sources: Any, **options: Any) -> list[Recording]:
    """Open one source or several."""
    several = isinstance(sources, Iterable) and not isinstance(sources, str)
    return [read_recording(source, **options) for source in (sources if several else [sources])]
