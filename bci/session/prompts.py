"""Messages that wait for the person: instructions, breaks and a question."""

import math

from bci.session.loop import Loop

FLASH_WARNING = (
    "Warning: flashing light follows. It can cause seizures in people with photosensitive "
    "epilepsy. Stop at once if you feel unwell."
)
_KEYS = "Space starts. P pauses. Esc stops."
_UNAIDED = ["It starts by itself in a moment.", "Carer: Space starts now, P pauses, and Esc stops."]
#: Filters settle and the clock is fitted in this many seconds before the first stimulus.
LEAD_SECONDS = 2.0
_READING_SECONDS, _UNAIDED_SECONDS, _UNANSWERED_SECONDS = 3.0, 10.0, 60.0


def introduce(loop: Loop) -> None:
    """Show the instructions and the warning, and let the signal settle."""
    announce(loop, loop.paradigm.fill(loop.paradigm.instructions), FLASH_WARNING, how=True)
    loop.wait(lambda: loop.count >= LEAD_SECONDS * loop.feed.info.sfreq)


def announce(loop: Loop, *paragraphs: str, how: bool = False) -> None:
    """Wait for the space key or the console, and say `how` to go on.

    With no window there is no one to wait for. A speller goes on by itself, since its user may be
    able to press nothing.
    """
    if not loop.display.ready:
        return
    unaided = loop.paradigm.name in ("calibration", "spelling")
    loop.message = loop.wording(*paragraphs, *(_UNAIDED if unaided else [_KEYS]) * how)
    seconds = _READING_SECONDS if loop.participant else _UNAIDED_SECONDS if unaided else math.inf
    _await_go(loop, seconds)
    loop.message = None


def await_carer(loop: Loop) -> None:
    """Show the person's call until a carer answers it."""
    loop.calling = True
    if not (loop.display.ready or loop.participant):
        loop.operator.notify("The person is calling. With no window, the alarm ends in a minute.")
    # The simulated participant's carer needs no window.
    unanswerable = _READING_SECONDS if loop.participant else _UNANSWERED_SECONDS
    _await_go(loop, math.inf if loop.display.ready else unanswerable)
    loop.calling = False


def _await_go(loop: Loop, seconds: float) -> None:
    loop.keys, loop.operator.proceed, end = [], False, loop.now() + seconds
    loop.wait(lambda: "space" in loop.keys or loop.operator.proceed or loop.now() > end)


def ask_number(loop: Loop, question: str, truth: int) -> int | None:
    """Return the number typed, or None if none is. The simulated participant knows `truth`."""
    if loop.participant:
        announce(loop, question, str(truth))
        return truth
    digits, loop.keys, loop.operator.proceed = "", [], False
    while loop.display.ready and not loop.operator.proceed:
        loop.message = f"{question}\n\n{digits}_\n\nType the number, then press Enter."
        loop.wait(lambda: loop.keys or loop.operator.proceed)
        key = loop.keys.pop(0) if loop.keys else "enter"
        if key == "enter":
            break
        digits = digits[:-1] if key == "backspace" else (digits + key * key.isdecimal())[:6]
    loop.message = None
    return int(digits) if digits else None
