"""Opening a run's display, amplifier and recording, and closing them whatever happens."""

import contextlib
import gc
import zlib
from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from bci.acquisition.streams.outlets import Publisher
from bci.base.errors import BciError, warn
from bci.base.notices import Kind, Notice, Severity, report
from bci.base.version import __version__
from bci.display.client import Display, HeadlessDisplay, WindowDisplay
from bci.display.messages import Hold, Ready
from bci.display.restarting import RestartingDisplay
from bci.paradigms.base import Paradigm
from bci.paradigms.keyboard import Keyboard
from bci.paradigms.steps import Scene
from bci.session.live_run import LiveRun, OpenRig, Stopped
from bci.session.operator import Operator
from bci.session.recordings.direct import DirectRecording
from bci.session.recordings.lasting import LastingRecording
from bci.session.result import Result
from bci.session.setup import Setup
from bci.session.updates import Closing, RunKind, Started
from bci.simulation.source import open_feed
from bci.simulation.typist import Typist

#: A screen with fewer frames a second than this can only roughly time a flash.
_SLOW_SCREEN = 45


@contextlib.contextmanager
def running(
    setup: Setup, paradigm: Paradigm, kind: RunKind, title: str, operator: Operator, result: Result
) -> Iterator[LiveRun]:
    """Open the display and the amplifier. A stop leaves the block, and `result` tells of it."""
    with _open_rig(setup, paradigm, kind, title, operator) as rig:
        run = LiveRun(rig, paradigm, kind, operator)
        try:
            yield run
        except Stopped:
            result.stopped = True
        except BaseException:
            with contextlib.suppress(BciError):
                _close(run, result)
            raise
        operator.tell(Closing())
        _close(run, result)
        report(Notice(f"The {title} has ended.", Kind.RUN, Severity.INFO))


@contextlib.contextmanager
def _open_rig(
    setup: Setup, paradigm: Paradigm, kind: RunKind, title: str, operator: Operator
) -> Iterator[OpenRig]:
    scene = paradigm.scene()
    has_stimuli = bool(scene.stimuli or scene.keys)
    # Each kind of run gets noise of its own, so a model is never tried on what it was fitted to.
    seed = None if setup.seed is None else zlib.crc32(f"{setup.seed} {title}".encode())
    with contextlib.ExitStack() as stack, contextlib.ExitStack() as closed_first:
        # Small matrices are slower on several threads, which also take the display's core.
        stack.enter_context(threadpool_limits(1))
        display: Display | None = None
        if has_stimuli and not setup.headless:
            display = _open_window(setup, scene, kind)
            # A driver may take seconds to let go, and the window must not outlast the run by that.
            closed_first.callback(display.close)
            display.send(Hold("Connecting to the amplifier…"))
        # A full collection of all that has been imported would hold up a score.
        gc.freeze()
        stack.callback(gc.unfreeze)
        feed, participant = open_feed(setup.profile, setup.speed, seed)
        stack.callback(feed.close)
        publisher = None
        if setup.profile.publish:
            publisher = stack.enter_context(contextlib.closing(Publisher()))
        typist = None
        if participant and scene.keys:
            board = scene.board or Keyboard(scene.keys)
            typist = Typist(board, np.random.default_rng(seed), spatial=not scene.serial)
        operator.tell(Started(kind, title, feed.info.sfreq, feed.info.channels, scene.keys))
        began = f"The {title} begins, with erp-bci {__version__} and {feed.name}."
        report(Notice(began, Kind.RUN, Severity.INFO))
        if display and display.ready:
            _warn_of_screen(display.ready)
        elif has_stimuli and not participant:
            warn("This run is headless, so no one sees the stimuli that it records.", Kind.DISPLAY)
        recording_class = LastingRecording if kind.spells else DirectRecording
        recording = recording_class(setup, paradigm, feed, operator)
        display = display or HeadlessDisplay(feed.now)
        yield OpenRig(feed, display, recording, publisher, participant, typist)


def _open_window(setup: Setup, scene: Scene, kind: RunKind) -> Display:
    if kind.spells:
        return RestartingDisplay(scene, setup.screen - 1, setup.windowed)
    return WindowDisplay(scene, setup.screen - 1, setup.windowed)


def _warn_of_screen(ready: Ready) -> None:
    if not ready.vsync:
        warn(
            "The screen has no vsync, so onsets may be off by a frame or more. "
            "Turn it on in the graphics driver, and fill the screen.",
            Kind.DISPLAY,
        )
    elif ready.rate < _SLOW_SCREEN:
        warn(
            f"The screen runs at {ready.rate:.0f} Hz, so stimuli are timed in steps of "
            f"{1000 / ready.rate:.0f} ms. Set it to 60 Hz or more in the display "
            "settings, if need be at a lower resolution.",
            Kind.DISPLAY,
        )


def _close(run: LiveRun, result: Result) -> None:
    recording = run.rig.recording
    with contextlib.closing(recording):
        run.finish()
        ready = run.rig.display.ready
        result.health = run.health() | {"vsync": ready.vsync if ready else None}
        result.responses |= run.presenter.outcomes
        recording.note(health=result.health, responses=result.responses)
    result.recordings += recording.saved_paths()
    if recording.path and recording.path not in result.recordings:
        warn(f"The recording {recording.path} has been deleted or moved.", Kind.RECORDING)
