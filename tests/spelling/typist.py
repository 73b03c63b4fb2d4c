"""Someone who attends a key, as a source of scores."""

import numpy as np

from bci.paradigms.keyboard import load_keyboard
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Speller


def make(keyboard="full", person=None, seed=0, **settings):
    keys = load_keyboard(keyboard) if isinstance(keyboard, str) else keyboard
    return Speller(keys, SpellerSettings(**settings), seed, person)


def attend(speller, responds, rng, separation=2.0):
    """Run a selection with true log-likelihood ratios; `responds` tells a target flash."""
    speller.begin()
    while flash := speller.next_flash():
        score = separation * (rng.normal() + separation * (responds(flash) - 0.5))
        if chosen := speller.observe(flash, score):
            return chosen
    return speller.conclude()


def press(speller, *keys):
    """Choose keys beyond doubt, and begin the next selection."""
    for key in keys:
        speller.begin()
        while not speller.observe((key,), 8.0):
            pass
    return speller.begin()


def write(speller, goal):
    """Type `goal` without a mistake, and return the keys used."""
    keys = []
    speller.begin()
    while (key := speller.key_towards(goal)) and len(keys) < 200:
        keys.append(key)
        press(speller, key)
    return keys


def chance(speller, key):
    return speller.posterior[speller.keyboard.index[key]]


def seeded(seed=0):
    return np.random.default_rng(seed)
