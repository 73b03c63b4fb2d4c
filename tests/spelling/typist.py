"""Someone who attends a key, as a source of scores."""

import numpy as np

from bci.language.predictor import LanguagePredictor
from bci.paradigms.keyboard import load_keyboard
from bci.paradigms.loading import load_paradigm
from bci.spelling.deciding.selection import ScoredFlash
from bci.spelling.decoder import Decoder
from bci.spelling.intention import key_for_goal
from bci.spelling.layout import layout_for
from bci.spelling.pages import PagedKeys, all_keys
from bci.spelling.settings import WORD_LIST, SpellerSettings
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import SelectionListener, TypingLoop


def make(
    keyboard="full", person=None, seed=0, layout="matrix", text="", overrules=False, **settings
):
    keys = load_keyboard(keyboard) if isinstance(keyboard, str) else keyboard
    settings = SpellerSettings(**{"language_model": WORD_LIST} | settings)
    layout = layout_for(load_paradigm("speller", {"layout": layout}), settings, seed)
    predictor = LanguagePredictor(
        all_keys(keys), settings.language, person, settings.language_model, True
    )
    speller = Speller(
        PagedKeys(keys),
        layout,
        predictor,
        settings,
        [predictor],
        text=text,
        overrules_confidence=overrules,
    )
    speller.begin()
    return speller


class Decoding(SelectionListener):
    """A decoder, with the scores and selections that it has given."""

    def __init__(self, model, keyboard="classic", **settings):
        self.scores, self.selections = [], []
        self.decoder = Decoder(model, TypingLoop(make(keyboard, **settings)))
        self.decoder.loop.add_listener(self)

    def epoch_scored(self, epoch, score):
        self.scores.append(score)

    def selection_ended(self, selection):
        self.selections.append(selection)

    def take(self, epochs, batch=10**6):
        for start in range(0, len(epochs), batch):
            self.decoder.take(epochs[start : start + batch])
        self.decoder.loop.conclude()
        return self


def attend(speller, responds, rng, separation=2.0):
    """Run a selection with true log-likelihood ratios; `responds` tells a target flash."""
    speller.begin()
    while flash := speller.next_flash():
        score = separation * (rng.normal() + separation * (responds(flash) - 0.5))
        if chosen := speller.observe(ScoredFlash(flash, score)):
            return chosen
    return speller.conclude()


def press(speller, *keys):
    """Choose keys beyond doubt, and begin the next selection."""
    for key in keys:
        speller.begin()
        for _ in range(1000):
            if speller.observe(ScoredFlash((key,), 8.0)) or speller.selection:
                break
    return speller.begin()


def write(speller, goal):
    """Type `goal` without a mistake, and return the keys used."""
    keys = []
    speller.begin()
    while (key := key_for_goal(speller, goal)) and len(keys) < 200:
        keys.append(key := speller.navigator.way_to(key))
        press(speller, key)
    return keys


def chance(speller, key):
    return speller.current.evidence.if_attending[speller.page.keyboard.index[key]]


def seeded(seed=0):
    return np.random.default_rng(seed)
