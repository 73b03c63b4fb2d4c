"""The display process: shows the steps that the engine sends, frame by frame.

Each step's onset is stamped at the screen's flip and reported back. `client` is the other end.
"""

import gc
from collections import deque
from collections.abc import Sequence

from pyglet.window import key as keys
from pylsl import local_clock

from bci.base.errors import BciError
from bci.base.link import Link
from bci.display.canvas import Canvas
from bci.display.desktop import KeepAwake
from bci.display.frames import FrameClock, find_screens, open_window
from bci.display.messages import (
    PAD_DIGITS,
    Alive,
    Bar,
    Cancel,
    Caution,
    Hold,
    KeyPress,
    Open,
    Order,
    Queue,
    Ready,
    Shown,
)
from bci.display.sound_stimuli import SoundStimuli
from bci.paradigms.steps import Step

#: After a message, the eyes get this long to find their place again.
_RESUME_SECONDS = 1.0
#: How often the engine is told that the window still works.
_ALIVE_SECONDS = 0.5
#: How long the process waits to be told what to open.
_FIRST_MESSAGE_SECONDS = 60.0
#: If a sound has not started after this long, the audio device has stopped.
_SOUND_START_SECONDS = 1.0
#: Without vsync, a picture that has not changed is drawn again after this many frames.
_MOST_UNDRAWN_FRAMES = 30


def key_name(symbol: int) -> str:
    """Name a key in lower case, the same on the numeric pad as elsewhere."""
    name = keys.symbol_string(symbol).lower().lstrip("_")
    if name.startswith("num_"):
        on_pad = name.removeprefix("num_")
        name = PAD_DIGITS.get(on_pad.replace("_", ""), on_pad)
    return "enter" if name == "return" else name


class StimulusWindow:
    """Shows the queued steps in turn. Between frames it takes orders and reports key presses."""

    def __init__(self, link: Link, opening: Open) -> None:
        self._link = link
        stimuli = opening.scene.stimuli
        sounds = {name: stimulus.sound for name, stimulus in stimuli.items() if stimulus.sound}
        self._sounds = SoundStimuli(sounds) if sounds else None
        self._window = open_window(opening.screen, opening.windowed)
        self._canvas = Canvas(self._window, opening.scene)
        if opening.backdrop:
            self._canvas.prepare(opening.backdrop)
        self._frames = FrameClock(self._window)
        self._awake = KeepAwake(self._window.winHandle.display)
        self._hides_console = not opening.windowed and len(find_screens()) == 1
        self._waiting: deque[Queue] = deque()
        self._hold = Hold(None)
        #: A caution that has arrived and has not been laid out yet.
        self._new_caution: Caution | None = None
        #: The number of the step whose sound has yet to start, and when that was asked for.
        self._sound_step: int | None = None
        self._sound_asked_at = 0.0
        self._dropped_frames = 0
        #: Identifies the picture on the screen. None means that the next frame must be drawn.
        self._drawn_picture: object = None
        self._undrawn_frames = 0
        self._is_minimised = False
        self._alive_due = 0.0

    def run(self, early: Sequence[Order] = ()) -> None:
        """Play until the engine hangs up. The `early` orders came before the window was open."""
        for order in early:
            self._obey(order)
        # A full collection of all that PsychoPy has imported would take several frames.
        gc.collect()
        gc.freeze()
        self._link.send(Ready(self._frames.rate, self._frames.vsync, self._hides_console))
        self._window.winHandle.push_handlers(
            on_key_press=self._report_key,
            on_close=self._report_closing,
            on_hide=lambda: self._set_minimised(True),
            on_show=lambda: self._set_minimised(False),
        )
        self._show_until_hung_up()

    def _show_until_hung_up(self) -> None:
        """Show the next step if it may begin, and otherwise a frame of the message or of rest."""
        laid_out = Hold(None)
        resume_at = 0.0
        while self._link.alive:
            if self._hold.message is not None:
                resume_at = local_clock() + _RESUME_SECONDS
            if self._waiting and (self._waiting[0].joined or local_clock() > resume_at):
                self._show_step(self._waiting.popleft())
                continue
            if laid_out != self._hold:
                laid_out = self._hold
                self._canvas.set_message(laid_out.message, laid_out.alarm)
            self._show_frame(None, picture=laid_out, held=laid_out.message is not None)

    def _show_step(self, order: Queue) -> None:
        """Show a step for its duration, and then the rest for its gap."""
        step = order.step
        self._canvas.prepare(step)
        lit_frames = max(1, self._frames.count(step.duration))
        gap_frames = self._frames.count(step.duration + step.gap) - lit_frames
        if step.gap:
            gap_frames = max(1, gap_frames)
        self._window.callOnFlip(self._begin_step, order)
        self._show_frames(order, lit_frames, is_lit=True)
        self._show_frames(order, gap_frames, is_lit=False)

    def _show_frames(self, order: Queue, count: int, is_lit: bool) -> None:
        """Show a step, or its gap, for the time of `count` frames. Missed frames count too."""
        step = order.step if is_lit else None
        is_onset = is_lit
        while count > 0 and self._link.alive:
            missed = self._show_frame(step, picture=(order.number, is_lit))
            if order.step.event is not None:
                self._dropped_frames += missed
            count -= 1
            # A late onset is stamped as it is; it does not shorten the stimulus.
            if not is_onset:
                count -= missed
            is_onset = False

    def _begin_step(self, order: Queue) -> None:
        """Report a step's onset, at the flip. A sound's onset is reported once it is known."""
        now = local_clock()
        for name in order.step.show:
            if self._sounds and name in self._sounds.sounds:
                self._sounds.play(name)
                self._sound_step = order.number
                self._sound_asked_at = now
                return
        self._link.send(Shown(order.number, now, self._dropped_frames))

    def _show_frame(self, step: Step | None, picture: object, held: bool = False) -> int:
        """Show one frame, and return how many were missed before it.

        Frames with an equal `picture` look the same, so without vsync only the first is drawn.
        """
        self._undrawn_frames += 1
        must_draw = (
            self._frames.vsync
            or picture != self._drawn_picture
            or self._undrawn_frames > _MOST_UNDRAWN_FRAMES
        )
        if must_draw:
            self._canvas.draw(step, held)
            self._drawn_picture = picture
            self._undrawn_frames = 0
        missed = self._frames.next(flip=must_draw)
        self._work_between_frames(step)
        return missed

    def _work_between_frames(self, step: Step | None) -> None:
        self._window.winHandle.dispatch_events()
        self._report_sound_onset()
        for order in self._link.receive():
            self._obey(order)
        self._awake.nudge()
        if local_clock() > self._alive_due:
            self._alive_due = local_clock() + _ALIVE_SECONDS
            self._link.send(Alive(self._is_minimised))
        # Laying out a caution may cost a frame, so it waits until no stimulus is showing.
        shows_stimulus = step is not None and step.event is not None
        if self._new_caution and not shows_stimulus:
            self._canvas.set_caution(self._new_caution.text, self._new_caution.alarm)
            self._new_caution = None
            self._drawn_picture = None

    def _report_sound_onset(self) -> None:
        if self._sounds is None or self._sound_step is None:
            return
        if self._sounds.onset:
            self._link.send(Shown(self._sound_step, self._sounds.onset, self._dropped_frames))
            self._sound_step = None
        elif local_clock() > self._sound_asked_at + _SOUND_START_SECONDS:
            raise BciError("The audio device has stopped. The recording so far is saved.")

    def _obey(self, order: Order) -> None:
        if isinstance(order, Queue):
            self._waiting.append(order)
        elif isinstance(order, Hold):
            self._hold = order
        elif isinstance(order, Cancel):
            self._waiting.clear()
            self._link.send(order)
        elif isinstance(order, Caution):
            self._new_caution = order
        elif isinstance(order, Bar):
            self._canvas.set_bar(order.value)
            self._drawn_picture = None

    def _report_key(self, symbol: int, modifiers: int) -> bool:
        """Send a key press to the engine. Returning True keeps pyglet from acting on it."""
        self._link.send(KeyPress(key_name(symbol), local_clock()))
        return True

    def _set_minimised(self, is_minimised: bool) -> None:
        self._is_minimised = is_minimised

    def _report_closing(self) -> bool:
        return self._report_key(keys.ESCAPE, 0)


def main(link: Link) -> None:
    """Open the window that the first message describes. An error is sent to the engine."""
    messages = link.receive(_FIRST_MESSAGE_SECONDS)
    if not messages:
        return
    opening, *early = messages
    try:
        StimulusWindow(link, opening).run(early)
    except BciError as error:
        link.send(error)
