"""The keys that change the pace or begin a top-up, and how likely those that adjust are."""

from dataclasses import replace

from bci.spelling.context import Context, Cue
from bci.spelling.deciding.cues import CUE_SECONDS, CUES, key_to_cue
from bci.spelling.keys import Key
from bci.spelling.layout import PACES, Layout
from bci.spelling.navigator import Navigator
from bci.spelling.prediction import Prediction

#: The prior of the help key on an ordinary day, and in a bad spell.
USUAL_CHANCE = 0.001
CHANCE_IN_BAD_SPELL = 0.1
#: In a bad spell the speller stays awake so many times as long, to leave time for the help key.
_PATIENCE_IN_BAD_SPELL = 2
#: Against a key that changes something: one that would change nothing, and the call.
_UNLIKELY = 0.1


class Adjustments:
    """Acts on the keys that adjust. The navigator itself follows `larger` and `smaller`."""

    def __init__(self, navigator: Navigator, layout: Layout) -> None:
        self._navigator = navigator
        self._layout = layout
        self._cues_left = 0
        self._is_bad_spell = False

    @property
    def help_face(self) -> str | None:
        """What is written on the help key, if the first page has one that works."""
        navigator = self._navigator
        keys = navigator.board.page(navigator.home, ()).keys.values()
        return next((key.face for key in keys if key.does == "help"), None)

    @property
    def cue(self) -> Cue | None:
        """What the next selection asks the person to attend, during a top-up."""
        if not self._cues_left:
            return None
        page = self._navigator.board.page(self._navigator.next_name, ())
        left = self._cues_left - 1
        return Cue(key_to_cue(page, CUES - self._cues_left), left)

    def pause(self, usual: float) -> float:
        """Return the seconds before the next flashes, in place of the `usual` ones."""
        if self._cues_left:
            return max(usual, CUE_SECONDS)
        return usual

    def sleep_after(self, usual: float) -> float:
        """Return the seconds with no key after which to sleep, in place of the `usual` ones."""
        seconds = usual * self._layout.pace
        if self._is_bad_spell:
            return _PATIENCE_IN_BAD_SPELL * seconds
        return seconds

    def restore(self, large_keys: bool, slowness: int) -> None:
        """Go on as an earlier engine was."""
        self._navigator.use_large_keys(large_keys)
        self._layout.slow_to(slowness)

    def note_bad_spell(self, is_bad: bool) -> None:
        self._is_bad_spell = is_bad

    def press(self, key: Key) -> None:
        if key.does == "slower":
            self._layout.slow_to(self._layout.slowness + 1)
        elif key.does == "faster":
            self._layout.slow_to(self._layout.slowness - 1)
        elif key.does == "top-up":
            self._cues_left = CUES

    def follow(self, context: Context) -> None:
        """Be as far in a top-up as a selection's context says."""
        self._cues_left = context.cue.left if context.cue else 0

    def weigh(self, prediction: Prediction) -> Prediction:
        """Give the keys that adjust their chances, in a prediction for the next page."""
        navigator = self._navigator
        keys = list(navigator.board.page(navigator.next_name, ()).keys.values())
        if not any(key.does for key in keys):
            return prediction
        prior = prediction.prior / prediction.prior.sum()
        is_only_for_adjusting = not any(key.text or key.say or key.does == "help" for key in keys)
        for number, key in enumerate(keys):
            if is_only_for_adjusting and key.action != "nothing":
                prior[number] = 1.0 if self._is_of_use(key) else _UNLIKELY
            elif key.does == "help":
                chance = CHANCE_IN_BAD_SPELL if self._is_bad_spell else USUAL_CHANCE
                prior[number] = (1 - prior[number]) * chance / (1 - chance)
        return replace(prediction, prior=prior / prior.sum())

    def _is_of_use(self, key: Key) -> bool:
        if key.does == "larger":
            return not self._navigator.has_large_keys
        if key.does == "smaller":
            return self._navigator.has_large_keys
        if key.does == "slower":
            return self._layout.slowness < len(PACES) - 1
        if key.does == "faster":
            return self._layout.slowness > 0
        return key.action != "call"
