"""What twins type on bad signal and when idle, and how fast they type on clean EEG.

python benchmarks/bad_signal.py [bad] [asleep] [idle] [rate] [--minutes N] [--people A,B]

Each model is trained on a person's first run. The twin has the EEG of their last, to which the
mishap is done. It runs through the real epocher, model and typing loop, with the word list.
"""

import argparse
import itertools
from dataclasses import dataclass, replace
from functools import cache

import common
import numpy as np

import bci
from bci.cli.common import table
from bci.paradigms.keyboard import load_keyboard
from bci.simulation.twin import RecordedPerson, Twin
from bci.spelling.decoder import Decoder
from bci.spelling.intention import Intention
from bci.spelling.output import Edit
from bci.spelling.typing_loop import SelectionListener, TypingLoop
from tests.artefacts import mishap
from tests.spelling.typist import make

#: No limit was chosen on the cohort's four people here. The others were used for that.
PEOPLE = "lini08,lini12,lini16,lini20,bci2000,bnci08,unicorn2,buttonsA,buttonsH"
MISHAPS = (
    "headset off",
    "headset off, quiet",
    "drift",
    "sweat",
    "hum",
    "gain 4",
    "gain 2",
    "gain 1/4",
    "blinks",
    "chewing and blinks",
    "blinks at each flash",
    "another order",
    "another reference",
)
ALARM_SECONDS = 60
#: A selection may go on for this many seconds after a run's time is up.
OVERRUN = 120


@cache
def sitting(name):
    """Return a person's model and twin. Those of `buttons/` keep only their idle stretches."""
    folders = ("speller", "cohort", "buttons")
    runs = next(found[name] for f in folders if name in (found := common.speller_runs(f)))
    recording = bci.read_recording(runs[-1])
    person = RecordedPerson.of_recording(recording)
    if name.startswith("buttons"):
        person = replace(person, background=idle_stretches(person, recording))
    return bci.train(runs[0]), person


def idle_stretches(person, recording):
    """Join the selections in which no key was attended, each faded in and out over 0.25 s."""
    start = recording.events[0].sample - round(person.sfreq / 2)
    stretches = []
    for _, group in itertools.groupby(recording.events, lambda event: event.selection):
        events = list(group)
        if not events[0].attended:
            stretch = person.background[:, events[0].sample - start : events[-1].sample - start]
            rising = np.minimum(np.arange(stretch.shape[1]) / (0.25 * person.sfreq), 1)
            stretches.append(stretch * rising * rising[::-1])
    return np.hstack(stretches)


class Keeper(SelectionListener):
    """Keeps the speller awake, or asleep, whatever is chosen."""

    def __init__(self, speller, asleep):
        self._speller = speller
        self._asleep = asleep
        self.final_keys = 0
        if asleep:
            speller.fall_asleep()

    def selection_ended(self, selection):
        if selection.symbol:
            key = self._speller.current.page.keys[selection.symbol]
            self.final_keys += bool(key.say or key.action in ("send", "speak", "call"))
        if self._asleep:
            self._speller.fall_asleep()
        else:
            self._speller.wakefulness.wake()


@dataclass
class Tally:
    runs: int = 0
    seconds: float = 0.0
    keys: int = 0
    final_keys: int = 0
    alarms: int = 0
    longest_unusable: float = 0.0

    def add(self, twin, keeper):
        self.runs += 1
        self.seconds += twin.seconds
        self.keys += len(twin.keys)
        self.final_keys += keeper.final_keys
        self.alarms += twin.longest_unusable >= ALARM_SECONDS
        self.longest_unusable = max(self.longest_unusable, twin.longest_unusable)

    def row(self, name):
        alarms = f"{self.alarms} of {self.runs}"
        hours = f"{self.seconds / 3600:.2f}"
        return [name, hours, self.keys, self.final_keys, alarms, f"{self.longest_unusable:.0f}"]


def seated(name, what, seconds, seed):
    model, person = sitting(name)
    rng = np.random.default_rng(seed)
    keyboard = load_keyboard("full")
    decoder = Decoder(model, TypingLoop(make(keyboard, seed=seed, sleep_after=0)))
    circumstances = mishap(what, person, seconds + OVERRUN, rng)
    return Twin(person, decoder, keyboard, rng, circumstances), decoder


def unattended(people, mishaps, seconds, asleep):
    state = "asleep" if asleep else "awake"
    rows = [[state, "hours", "keys", "sent, said, called", "alarms", "longest unusable, s"]]
    total = Tally()
    for what in mishaps:
        tally = Tally()
        for name in people:
            twin, decoder = seated(name, what, seconds, seed=total.runs)
            keeper = Keeper(decoder.speller, asleep)
            decoder.loop.add_listener(keeper)
            twin.run(seconds)
            tally.add(twin, keeper)
            total.add(twin, keeper)
            if twin.keys:
                print(f"{name}, {what}, {state}:", *(key.symbol for key in twin.keys), flush=True)
        rows.append(tally.row(what))
    print(table([*rows, total.row("all")]), flush=True)


def rate(people, seconds, tries=3):
    """Each person copies their own lines, with the same seeds whatever the code."""
    lines = (common.data_folder() / "text" / "messages.txt").read_text("utf-8").splitlines()
    rates = {}
    for number, name in enumerate(people):
        correct = spent = 0
        for seed in range(tries * number, tries * (number + 1)):
            twin, decoder = seated(name, "clean", seconds, seed)
            speller = decoder.speller
            intention = Intention(
                " ".join(lines[12 * seed :][:12]), speller.navigator.board.keyboard
            )
            twin.run(seconds, intention)
            left = Edit.between(speller.text, intention.text).inserted
            correct += len(intention.text) - len(left)
            spent += twin.seconds
        rates[name] = 60 * correct / spent
    rates["mean"] = np.mean(list(rates.values()))
    rows = [[name, f"{value:.2f}"] for name, value in rates.items()]
    print(table([["", "correct characters a minute"], *rows]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["bad", "asleep", "idle", "rate"])
    parser.add_argument("--minutes", type=float, help="for each run")
    parser.add_argument("--people", default=PEOPLE)
    options = parser.parse_args()
    people = options.people.split(",")
    if "bad" in options.parts:
        seconds = 60 * (options.minutes or 2)
        unattended(people, MISHAPS, seconds, asleep=False)
    if "asleep" in options.parts:
        unattended(people, MISHAPS, 60 * (options.minutes or 2), asleep=True)
    if "idle" in options.parts:
        seconds = 60 * (options.minutes or 20)
        unattended(people, ["clean"], seconds, asleep=False)
        unattended(people, ["clean"], seconds * 6, asleep=True)
    if "rate" in options.parts:
        rate(people, 60 * (options.minutes or 3))


if __name__ == "__main__":
    main()
