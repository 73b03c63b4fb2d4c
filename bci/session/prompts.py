"""Messages that wait for the person: instructions, breaks and a question."""

import math

from bci.session.live_run import LiveRun
from bci.session.person_screen import wording
from bci.session.run_keys import PROCEED
from bci.session.updates import RunKind

FLASH_WARNING = (
    "Warning: flashing light follows. It can cause seizures in people with photosensitive "
    "epilepsy. Stop at once if you feel unwell."
)
_KEYS = "Space starts. P pauses. Esc stops."
_UNAIDED = ("It starts by itself in a moment.", "Carer: Space starts now, P pauses, and Esc stops.")
#: Filters settle and the clock is fitted in this many seconds before the first stimulus.
LEAD_SECONDS = 2.0
#: How long a message waits for the simulated participant, and for someone who can press nothing.
READING_SECONDS = 3.0
_UNAIDED_SECONDS = 10.0
_MOST_DIGITS = 6


def introduce(run: LiveRun) -> None:
    """Show the instructions and the warning, and let the signal settle."""
    announce(run, run.paradigm.fill(run.paradigm.instructions), FLASH_WARNING, how=True)
    let_settle(run)


def let_settle(run: LiveRun) -> None:
    run.wait(lambda: run.seconds >= LEAD_SECONDS)


def announce(run: LiveRun, *paragraphs: str, how: bool = False) -> None:
    """Wait for the space key or the console, and say `how` to go on.

    With no window there is no one to wait for. A speller goes on by itself, since its user may be
    able to press nothing.
    """
    if not run.rig.display.ready:
        return
    is_unaided = run.kind.spells or run.kind is RunKind.CALIBRATION
    if how:
        paragraphs += _UNAIDED if is_unaided else (_KEYS,)
    if run.rig.participant:
        seconds = READING_SECONDS
    elif is_unaided:
        seconds = _UNAIDED_SECONDS
    else:
        seconds = math.inf
    end = run.now() + seconds
    run.keys.forget()
    with run.prompting(wording(run.language, *paragraphs)):
        while run.now() <= end:
            if _await_key(run, end) in ("space", PROCEED):
                return


def ask_number(run: LiveRun, question: str, truth: int) -> int | None:
    """Return the number typed, or None if none is. The simulated participant knows `truth`."""
    if run.rig.participant:
        announce(run, question, str(truth))
        return truth
    digits = ""
    run.keys.forget()
    while run.rig.display.ready:
        with run.prompting(f"{question}\n\n{digits}_\n\nType the number, then press Enter."):
            key = _await_key(run, math.inf)
        if key in ("enter", PROCEED):
            break
        if key == "backspace":
            digits = digits[:-1]
        elif key and key.isdecimal():
            digits = (digits + key)[:_MOST_DIGITS]
    return int(digits) if digits else None


def _await_key(run: LiveRun, end: float) -> str | None:
    run.wait(lambda: run.keys.has_kept or run.now() > end)
    return run.keys.next_kept()
