"""A recording's samples and events, delivered directly or through a real driver."""

import tempfile
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import BciError, InputError, suggest
from bci.recording.events import Event
from bci.recording.recording import Recording

#: Samples, and the events that begin within them.
Delivery = tuple[Array, list[Event]]

_PATIENCE_SECONDS = 20.0
# BrainFlow boards whose rows the playback file imitates, narrowest first.
_MASTERS = ("synthetic", "freeeeg128")
#: The longest wait in one read from LSL, in seconds.
_READ_SECONDS = 0.05
#: The most lines in one playback file.
_PLAYBACK_LINES = 60_000


def deliver(recording: Recording, via: str, seconds: float) -> Generator[Delivery, None, None]:
    """Yield the recording in pieces of about `seconds`, with the events inside the data."""
    routes = {"direct": direct, "lsl": _via_lsl, "brainflow": _via_brainflow}
    if via not in routes:
        raise InputError(f"--via {via} is not a route. {suggest(via, routes)}")
    yield from routes[via](recording, seconds)


def _inside(recording: Recording) -> deque[Event]:
    events = (event for event in recording.events if 0 <= event.sample < recording.n_samples)
    return deque(sorted(events, key=lambda event: event.sample))


def direct(recording: Recording, seconds: float) -> Iterator[Delivery]:
    events = _inside(recording)
    count = 0
    for data in recording.chunks(seconds):
        count += data.shape[1]
        begun = []
        while events and events[0].sample < count:
            begun.append(events.popleft())
        yield data, begun


def _via_lsl(recording: Recording, seconds: float) -> Iterator[Delivery]:
    """Push each piece into real outlets, and take it from the inlets that live runs use."""
    from pylsl import local_clock

    from bci.acquisition.profiles import Profile
    from bci.acquisition.source import StreamInfo
    from bci.acquisition.streams.markers import MarkerInlet
    from bci.acquisition.streams.outlets import eeg_outlet, text_outlet
    from bci.acquisition.streams.source import LslSource
    from bci.acquisition.timing.timeline import Timeline

    name = f"bci-replay-{uuid.uuid4().hex}"
    sfreq = recording.sfreq
    numbered = tuple(f"Ch{number + 1}" for number in range(len(recording.channels)))
    outlet = eeg_outlet(StreamInfo(name, sfreq, numbered))
    marks = text_outlet(f"{name}-markers")
    source = LslSource(Profile(source="lsl", connection={"id": name}))
    markers = MarkerInlet(f"{name}-markers")
    timeline = Timeline(source.info)
    start = local_clock()
    try:
        for data, events in direct(recording, seconds):
            goal = timeline.count + data.shape[1]
            for event in events:
                # Only the time travels: what was typed is private.
                marks.push_sample(["stimulus"], start + event.sample / sfreq)
            outlet.push_chunk(data.T, start + (goal - 1) / sfreq)
            pieces: list[Array] = []
            times: list[float] = []
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while timeline.count < goal or len(times) < len(events):
                if timeline.count < goal:
                    pieces.append(timeline.place(source.read(_READ_SECONDS)))
                timeout = _READ_SECONDS if len(times) < len(events) else 0.0
                times += [at for at, _ in markers.pull(timeout)]
                _require_before(deadline, "LSL")
            samples = [round(timeline.clock.position(at)) for at in times]
            moved = [replace(e, sample=sample) for e, sample in zip(events, samples, strict=True)]
            yield np.concatenate(pieces, axis=1).astype(np.float32), moved
    finally:
        source.close()
        markers.close()


def _via_brainflow(recording: Recording, seconds: float) -> Iterator[Delivery]:
    """Write a file for BrainFlow's playback board, and read the board."""
    from bci.acquisition.boards.driver import Board, BoardConnection, describe

    # The playback board overwrites the marker row, so onsets ride in a spare one.
    width = len(recording.channels) + 1
    master = next((m for m in _MASTERS if describe(m)["num_rows"] - 2 >= width), _MASTERS[-1])
    layout = describe(master)
    taken = (layout["timestamp_channel"], layout["marker_channel"])
    free = [row for row in range(layout["num_rows"]) if row not in taken]
    # A sample wider than the widest board is folded over several lines.
    folds = -(-width // len(free))
    events = _inside(recording)
    first = 0
    with tempfile.TemporaryDirectory() as folder:
        # A file for each stretch keeps disk and memory flat, and within the board's buffer.
        for data, begun in direct(recording, _PLAYBACK_LINES / (folds * recording.sfreq)):
            values = np.zeros((data.shape[1], folds * len(free)))
            values[:, 1:width] = data.T
            for event in begun:
                values[event.sample - first, 0] += 1
            lines = np.zeros((folds * data.shape[1], layout["num_rows"]))
            lines[:, free] = values.reshape(len(lines), -1)
            lines[:, taken[0]] = 1 + np.arange(len(lines)) * 1e-6
            path = Path(folder) / "playback.tsv"
            np.savetxt(path, lines, "%.9g", "\t")
            board = Board(
                BoardConnection(board="playback-file", master_board=master, file=str(path))
            )
            try:
                played = _play(board.poll, len(lines))
            finally:
                board.close()
            values = played[free].T.reshape(data.shape[1], -1)
            step = max(1, round(seconds * recording.sfreq))
            for piece in (values[at : at + step] for at in range(0, len(values), step)):
                onsets = first + np.repeat(np.arange(len(piece)), piece[:, 0].astype(int))
                arrived = [replace(events.popleft(), sample=int(at)) for at in onsets]
                first += len(piece)
                yield piece[:, 1:width].T.astype(np.float32), arrived


def _play(poll: Callable[[float], Array], count: int) -> Array:
    pieces: list[Array] = []
    deadline = time.monotonic() + _PATIENCE_SECONDS + count / 1000
    while count > 0:
        pieces.append(poll(0.1))
        count -= pieces[-1].shape[1]
        _require_before(deadline, "BrainFlow's playback board")
    return np.concatenate(pieces, axis=1)


def _require_before(deadline: float, driver: str) -> None:
    if time.monotonic() > deadline:
        raise BciError(f"The samples did not come back through {driver}. Try --via direct.")
