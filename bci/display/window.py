"""The display process: plays the steps that it is sent, frame by frame."""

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
from bci.display.speaker import Speaker
from bci.paradigms.steps import Step

#: After a message, the eyes get this long to find their place again.
_RESUME_SECONDS = 1.0
_ALIVE_SECONDS = 0.5


def key_name(symbol: int) -> str:
    """Name a key in lower case, the same on the numeric pad as elsewhere."""
    name = keys.symbol_string(symbol).lower().lstrip("_")
    if name.startswith("num_"):
        name = PAD_DIGITS.get(name[4:].replace("_", ""), name[4:])
    return "enter" if name == "return" else name


class Player:
    def __init__(self, link: Link, opening: Open) -> None:
        self._link = link
        stimuli = opening.scene.stimuli
        sounds = {name: stimulus.sound for name, stimulus in stimuli.items() if stimulus.sound}
        self._speaker = Speaker(sounds) if sounds else None
        self._window = open_window(opening.screen, opening.windowed)
        self._canvas = Canvas(self._window, opening.scene)
        if opening.backdrop:
            self._canvas.prepare(opening.backdrop)
        self._frames = FrameClock(self._window)
        self._awake = KeepAwake(self._window.winHandle.display)
        self._hides_console = not opening.windowed and len(find_screens()) == 1
        self._caution: Caution | None = None
        self._waiting: deque[Queue] = deque()
        self._hold = Hold(None)
        self._sounding: int | None = None
        self._dropped, self._asked = 0, 0.0
        self._drawn: object = None
        self._stale = 0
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
            on_key_press=self._pressed,
            on_close=self._closed,
            on_hide=lambda: self._set_minimised(True),
            on_show=lambda: self._set_minimised(False),
        )
        shown = Hold(None)
        resume = 0.0
        while self._link.alive:
            if self._hold.message is not None:
                resume = local_clock() + _RESUME_SECONDS
            if self._waiting and (self._waiting[0].joined or local_clock() > resume):
                self._play(self._waiting.popleft())
                continue
            if shown != self._hold:
                shown = self._hold
                self._canvas.set_message(shown.message, shown.alarm)
            self._frame(None, look=shown, held=shown.message is not None)

    def _play(self, order: Queue) -> None:
        step = order.step
        self._canvas.prepare(step)
        lit = max(1, self._frames.count(step.duration))
        rest = max(bool(step.gap), self._frames.count(step.duration + step.gap) - lit)
        self._window.callOnFlip(self._begin, order)
        for frames, shown in ((lit, step), (rest, None)):
            first = shown is not None
            while frames > 0 and self._link.alive:
                missed = self._frame(shown, look=(order.number, shown is None))
                self._dropped += missed * (step.event is not None)
                # A late onset is stamped as it is; it does not shorten the stimulus.
                frames -= 1 + missed * (not first)
                first = False

    def _begin(self, order: Queue) -> None:
        now = local_clock()
        sounds = [
            name for name in order.step.show if self._speaker and name in self._speaker.sounds
        ]
        if self._speaker and sounds:
            self._speaker.play(sounds[0])
            self._sounding, self._asked = order.number, now
        else:
            self._link.send(Shown(order.number, now, self._dropped))

    def _frame(self, step: Step | None, look: object, held: bool = False) -> int:
        """Show one frame. Without vsync, one whose `look` is the last one's is not drawn again."""
        self._stale += 1
        flip = self._frames.vsync or look != self._drawn or self._stale > 30
        if flip:
            self._canvas.draw(step, held)
            self._drawn, self._stale = look, 0
        missed = self._frames.next(flip)
        self._window.winHandle.dispatch_events()
        if self._speaker and self._sounding is not None and self._speaker.onset:
            self._link.send(Shown(self._sounding, self._speaker.onset, self._dropped))
            self._sounding = None
        if self._sounding is not None and local_clock() > self._asked + 1.0:
            raise BciError("The audio device has stopped. The recording so far is saved.")
        for order in self._link.receive():
            self._obey(order)
        self._awake.nudge()
        if local_clock() > self._alive_due:
            self._alive_due = local_clock() + _ALIVE_SECONDS
            self._link.send(Alive(self._is_minimised))
        # Laying it out may cost a frame, which must not be one of a stimulus.
        if self._caution and not (step and step.event):
            self._canvas.set_caution(self._caution.text, self._caution.alarm)
            self._caution, self._drawn = None, object()
        return missed

    def _obey(self, order: Order) -> None:
        if isinstance(order, Queue):
            self._waiting.append(order)
        elif isinstance(order, Hold):
            self._hold = order
        elif isinstance(order, Cancel):
            self._waiting.clear()
            self._link.send(order)
        elif isinstance(order, Caution):
            self._caution = order
        elif isinstance(order, Bar):
            self._canvas.set_bar(order.value)
            self._drawn = object()

    def _pressed(self, symbol: int, modifiers: int) -> bool:
        self._link.send(KeyPress(key_name(symbol), local_clock()))
        return True

    def _set_minimised(self, is_minimised: bool) -> None:
        self._is_minimised = is_minimised

    def _closed(self) -> bool:
        return self._pressed(keys.ESCAPE, 0)


def main(link: Link) -> None:
    messages = link.receive(60.0)
    if not messages:
        return
    opening, *early = messages
    try:
        Player(link, opening).run(early)
    except BciError as error:
        link.send(error)
