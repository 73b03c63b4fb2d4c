"""From a language model to a prior over a keyboard's keys, and the words on them."""

from collections import defaultdict

import numpy as np

from bci.language.vocabulary import fold
from bci.language.word_model import ENDINGS, LanguageModel
from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD, SLEEP, SPEAK, Keyboard
from bci.spelling.prediction import Prediction
from bci.spelling.text import MARKS, Draft

#: This share of the prior is spread evenly, so that any key can be typed at any time.
FLOOR = 0.05
#: The floor rises where a key would start much likelier than this.
CEILING = 0.85
#: How often someone takes a completion that shows their word, and does not spell on.
NOTICED = 0.85
#: What is left of the prior of a key that has just been deleted.
DELETED = 0.2
#: The chance of each command, apart from backspace's share for a wrong selection.
COMMANDS = {BACKSPACE: 0.01, CLEAR_WORD: 0.003, SPEAK: 0.003, SLEEP: 0.002}
#: The chance of the speak key after the end of a sentence.
SPEAK_AT_END = 0.15


class KeyPrior:
    """Shares a language model's probabilities among letters, completions and commands."""

    def __init__(self, keyboard: Keyboard, language: LanguageModel) -> None:
        self.language, self._keyboard = language, keyboard
        self._keys: dict[str, list[int]] = defaultdict(list)
        for key, typed in keyboard.characters.items():
            self._keys[fold(typed)].append(keyboard.index[key])
        # Completions are written as the keyboard would spell them.
        self._written = {fold(typed): typed for typed in sorted(keyboard.characters.values())}
        self._shown: dict[str, list[str]] = {}

    def __call__(self, draft: Draft, deleted: str | None) -> Prediction:
        """Return the prior and each word key's word. `deleted` is a key that backspace undid."""
        keyboard, text, prefix = self._keyboard, fold(draft.text), fold(draft.word)
        chances = defaultdict(float, self.language.next_characters(text))
        offers = self._offers(text, prefix, chances)
        if draft.soft and not text.endswith(tuple(MARKS), 0, -1):
            chances.update({m: ENDINGS[m] / ENDINGS[" "] for m in MARKS if m in ENDINGS})
        prior = np.zeros(len(keyboard.symbols))
        for character, places in self._keys.items():
            # A key that types a phrase is as likely as a fairly common word.
            prior[places] = chances[character] / len(places) if len(character) == 1 else 0.01
        words = {}
        for key, (word, chance) in zip(keyboard.word_keys, offers.items(), strict=False):
            words[key] = draft.word + "".join(self._written[c] for c in word[len(prefix) :])
            prior[keyboard.index[key]] = chance
        prior = np.where(np.isfinite(prior), prior, 0).clip(1e-12)
        if deleted:
            prior[keyboard.index[deleted]] *= DELETED
        commands = {key: chance for key, chance in COMMANDS.items() if key in keyboard.index}
        if BACKSPACE in commands:
            commands[BACKSPACE] += min(draft.doubt, 0.7)
        if SPEAK in commands and text.rstrip().endswith((".", "?", "!")):
            commands[SPEAK] = SPEAK_AT_END
        prior *= (1 - sum(commands.values())) / prior.sum()
        prior[[keyboard.index[key] for key in commands]] = list(commands.values())
        floor = max(FLOOR, 1 - CEILING / prior.max())
        return Prediction((1 - floor) * prior + floor / len(prior), tuple(words.values()))

    def _offers(self, text: str, prefix: str, chances: dict[str, float]) -> dict[str, float]:
        """Choose the completions, and move their probability out of `chances`."""
        count = len(self._keyboard.word_keys)
        if not count:
            return {}
        # A word that was on show and was passed over is probably not the one.
        stems = [text[: len(text) - back] for back in range(1, len(prefix) + 1)]
        passed = {word for stem in stems for word in self._shown.get(stem, ())}
        candidates = {}
        for word, chance in self.language.completions(text, 3 * count).items():
            if word.startswith(prefix) and word != prefix and set(word) <= self._written.keys():
                candidates[word] = chance * (1 - NOTICED) if word in passed else chance
                chances[word[len(prefix)]] -= chance - candidates[word]
        best = sorted(candidates, key=lambda word: -candidates[word])[:count]
        for word in best:
            chances[word[len(prefix)]] -= NOTICED * candidates[word]
        self._shown = {stem: self._shown[stem] for stem in stems if stem in self._shown}
        self._shown[text] = best
        return {word: NOTICED * candidates[word] for word in best}
