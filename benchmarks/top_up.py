"""What a top-up does for twins whose response has changed, and when a bad spell is noticed."""

import argparse
from dataclasses import replace

import common
import numpy as np
from bad_signal import sitting

from bci.models.separation import separation
from bci.paradigms.keyboard import load_keyboard
from bci.simulation.twin import Circumstances, Twin
from bci.spelling.adjusting.bad_spell import BadSpell
from bci.spelling.decoder import Decoder
from bci.spelling.intention import Intention
from bci.spelling.keys import Key
from bci.spelling.output import Edit
from bci.spelling.pages import all_keys
from bci.spelling.text import typeable
from bci.spelling.typing_loop import SelectionListener, TypingLoop
from tests.spelling.typist import make

#: The changed response is this mix of the usual one, and of itself on other channels and later.
USUAL_SHARE = 0.5
MOVED_SHARE = 0.7
LATER_SECONDS = 0.06
LINES_A_PERSON = 12
#: Day, and what comes before the typing.
CASES = (
    ("usual", "nothing"),
    ("usual", "top-up"),
    ("usual", "unattended top-up"),
    ("changed", "nothing"),
    ("changed", "top-up"),
)


class Attention(Circumstances):
    """The twin responds to no key during a top-up, unless it `heeds_cues`."""

    def __init__(self, speller, heeds_cues):
        self._speller = speller
        self._heeds_cues = heeds_cues

    def response(self, person, size):
        if self._speller.current.context.cue and not self._heeds_cues:
            size = 0.0
        return super().response(person, size)


class Onlooker(SelectionListener):
    """Notes when a bad spell is first noticed, and how a top-up ends."""

    def __init__(self, decoder, twin):
        self.noticed = None
        self.outcome = None
        self._decoder = decoder
        self._twin = twin
        self._spell = BadSpell(separation(decoder.model))

    def selection_began(self):
        self.outcome = self._decoder.top_up.outcome or self.outcome

    def selection_ended(self, selection):
        current = self._decoder.speller.current
        if current.context.cue:
            return
        self._spell.take(selection, current.page.keys.get(selection.symbol), current.seems_attended)
        if self._spell.is_present and self.noticed is None:
            self.noticed = round(self._twin.seconds)


def changed(person):
    usual = person.target_response
    moved = np.roll(usual, (len(usual) // 2, round(LATER_SECONDS * person.sfreq)), axis=(0, 1))
    return replace(person, target_response=USUAL_SHARE * usual + MOVED_SHARE * moved)


def measure(name, text, day, before, seconds):
    model, person = sitting(name)
    if day == "changed":
        person = changed(person)
    keyboard = load_keyboard("full")
    keys = all_keys(keyboard)
    decoder = Decoder(model, TypingLoop(make(keyboard, sleep_after=0)))
    speller = decoder.speller
    attention = Attention(speller, heeds_cues=before == "top-up")
    twin = Twin(person, decoder, keyboard, np.random.default_rng(0), attention)
    onlooker = Onlooker(decoder, twin)
    decoder.loop.add_listener(onlooker)
    if before != "nothing":
        speller.adjustments.press(Key("<top-up>", "", "adjust", does="top-up"))
        twin.run(seconds, Intention("", keys))
    start = twin.seconds
    goal = typeable(text, keys)
    twin.run(seconds, Intention(goal, keys))
    correct = len(speller.text) - len(Edit.between(speller.text, goal).deleted)
    rate = 60 * correct / (twin.seconds - start)
    outcome = f"{onlooker.outcome.name} in {start:.0f} s" if onlooker.outcome else "-"
    print(name, day, before, f"{rate:.1f}", outcome, onlooker.noticed, sep=" | ", flush=True)
    return rate


def seconds_to_top_up(name, is_noticed, seconds):
    """Return how long a changed twin needs to choose the top-up, or None if it is too long."""
    model, person = sitting(name)
    keyboard = load_keyboard("full")
    decoder = Decoder(model, TypingLoop(make(keyboard, sleep_after=0)))
    decoder.speller.adjustments.note_bad_spell(is_noticed)
    twin = Twin(changed(person), decoder, keyboard, np.random.default_rng(0))
    twin.run(seconds, Intention("<top-up>", all_keys(keyboard), script=True))
    return next((round(key.seconds) for key in twin.keys if key.symbol == "<top-up>"), None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=180)
    arguments = parser.parse_args()
    lines = (common.data_folder() / "text" / "messages.txt").read_text("utf-8").splitlines()
    people = [*common.speller_runs("speller"), *common.speller_runs("cohort")]
    rates = {case: [] for case in CASES}
    print("person | day | before | characters a minute | top-up | bad spell noticed at, s")
    for number, name in enumerate(people[: arguments.people]):
        text = " ".join(lines[LINES_A_PERSON * number :][:LINES_A_PERSON])
        for case in CASES:
            rates[case].append(measure(name, text, *case, arguments.seconds))
        waits = [seconds_to_top_up(name, noticed, arguments.seconds) for noticed in (False, True)]
        print(name, "seconds to choose the top-up, unnoticed and noticed", *waits, sep=" | ")
    for case, own in rates.items():
        print("mean", *case, f"{np.mean(own):.1f}", sep=" | ")


if __name__ == "__main__":
    main()
