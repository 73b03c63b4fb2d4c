"""Opening a run's display, amplifier and recording, and closing them whatever happens."""

import contextlib
import gc
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bci.base.errors import BciError
from bci.display.client import Display, HeadlessDisplay, WindowDisplay
from bci.display.messages import Hold
from bci.paradigms.base import Paradigm
from bci.paradigms.external import External
from bci.paradigms.keyboard import Keyboard
from bci.recording.events import TIMING
from bci.recording.writer import Recorder
from bci.session.loop import Loop, Stopped
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.setup import Setup
from bci.session.updates import Started
from bci.simulation.source import open_feed
from bci.simulation.typist import Typist

#: A screen with fewer frames a second than this can only roughly time a flash.
_SLOW_SCREEN = 45
_TIMING_COLUMN = "doubtful if the onset may be too far off for the stimulus to be evidence."


@contextlib.contextmanager
def running(
    setup: Setup, paradigm: Paradigm, operator: Operator, result: Result, purpose: str
) -> Iterator[Loop]:
    """Open the display and the amplifier. A stop leaves the block, and `result` tells of it."""
    scene = paradigm.scene()
    # Each kind of run gets noise of its own, so a model is never tried on what it was fitted to.
    seed = None if setup.seed is None else zlib.crc32(f"{setup.seed} {purpose}".encode())
    with contextlib.ExitStack() as stack:
        # Small matrices are slower on several threads, which also take the display's core.
        stack.enter_context(threadpool_limits(1))
        display: Display | None = None
        if not setup.headless and (scene.stimuli or scene.keys):
            display = WindowDisplay(scene, setup.screen - 1, setup.windowed)
            stack.callback(display.close)
            display.send(Hold("Connecting to the amplifier…"))
        # A full collection of all that has been imported would hold up a score.
        gc.freeze()
        stack.callback(gc.unfreeze)
        feed, participant = open_feed(setup.profile, setup.speed, seed)
        stack.callback(feed.close)
        loop = Loop(
            setup, paradigm, operator, display or HeadlessDisplay(feed.now), feed, participant
        )
        if participant and scene.keys:
            loop.presenter.typist = Typist(
                scene.board or Keyboard(scene.keys), np.random.default_rng(seed), not scene.serial
            )
        if loop.publisher:
            stack.callback(loop.publisher.close)
        operator.tell(Started(purpose, feed.info.sfreq, feed.info.channels, scene.keys))
        if not display and (scene.stimuli or scene.keys) and not participant:
            operator.notify("This run is headless, so no one sees the stimuli that it records.")
        if display and display.ready and not display.ready.vsync:
            operator.notify(
                "The screen has no vsync, so onsets may be off by a frame or more. "
                "Turn it on in the graphics driver, and fill the screen.",
                once=True,
            )
        elif display and display.ready and display.ready.rate < _SLOW_SCREEN:
            operator.notify(
                f"The screen runs at {display.ready.rate:.0f} Hz, so stimuli are timed in steps of "
                f"{1000 / display.ready.rate:.0f} ms. Set it to 60 Hz or more in the display "
                "settings, if need be at a lower resolution.",
                once=True,
            )
        try:
            yield loop
        except Stopped:
            result.stopped = True
        except BaseException:
            with contextlib.suppress(BciError):
                _close(loop, result)
            raise
        _close(loop, result)


def record(loop: Loop, columns: Mapping[str, str], **meta: Any) -> Path:
    """Start the recording, once nothing about the task's input can be wrong; return its file."""
    setup, paradigm, info = loop.setup, loop.paradigm, loop.feed.info
    if setup.profile.markers or setup.profile.trigger:
        columns = {**columns, **External.columns}
    meta |= {
        "profile": setup.profile.model_dump(mode="json"),
        "paradigm": paradigm.model_dump(mode="json"),
        "training": paradigm.training.model_dump(exclude={"channels"}, exclude_none=True),
        "montage": paradigm.training.channels or loop.feed.montage,
        "keyboard": paradigm.scene().keys,
    }
    loop.recorder = Recorder(
        setup.out,
        setup.subject,
        paradigm.name,
        info.sfreq,
        info.channels,
        columns={**paradigm.columns, **columns, TIMING: _TIMING_COLUMN},
        meta=meta,
    )
    return loop.recorder.path


def _close(loop: Loop, result: Result) -> None:
    try:
        loop.finish()
    finally:
        if loop.recorder:
            loop.recorder.close()
    ready = loop.display.ready
    result.health = loop.health() | {"vsync": ready.vsync if ready else None}
    result.responses |= loop.presenter.outcomes
    if loop.recorder:
        result.recordings.append(loop.recorder.path)
        loop.recorder.note(health=result.health, responses=result.responses)
