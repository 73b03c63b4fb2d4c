"""Messages that wait for the person: instructions, breaks and a question."""

from bci.session.loop import Loop

FLASH_WARNING = (
    "Warning: flashing light follows. It can cause seizures in people with photosensitive "
    "epilepsy. Stop at once if you feel unwell."
)
KEYS = "Space starts. P pauses. Esc stops."
#: Filters settle and the clock is fitted in this many seconds before the first stimulus.
LEAD_SECONDS = 2.0
_READING_SECONDS = 3.0


def introduce(loop: Loop) -> None:
    """Show the instructions and the warning, and let the signal settle."""
    paradigm = loop.paradigm
    announce(loop, paradigm.fill(paradigm.instructions), FLASH_WARNING, KEYS)
    loop.wait(lambda: loop.count >= LEAD_SECONDS * loop.feed.info.sfreq)


def announce(loop: Loop, *paragraphs: str) -> None:
    """Wait for the space key or the console. With no window there is no one to wait for."""
    if not loop.display.ready:
        return
    loop.message = "\n\n".join(filter(None, paragraphs))
    loop.keys, loop.operator.proceed = [], False
    read = loop.feed.now() + _READING_SECONDS
    loop.wait(
        lambda: (
            "space" in loop.keys
            or loop.operator.proceed
            or (loop.participant and loop.feed.now() > read)
        )
    )
    loop.message = None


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
