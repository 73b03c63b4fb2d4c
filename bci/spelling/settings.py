"""How the speller decides."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from bci.base.settings import Settings

NO_LANGUAGE = "none"
DEFAULT_LANGUAGE_MODEL = "HuggingFaceTB/SmolLM2-135M"
WORD_LIST = "words"
#: The confidence at which typing is fastest, since a wrong key can be undone.
LIVE_CONFIDENCE = 0.9
#: That for another program's recording, in which no one could undo anything.
RECORDED_CONFIDENCE = 0.95


class SpellerSettings(Settings):
    """Stored with each recording, so that its replay decides as the live run did."""

    #: How sure the speller must be before it types; see `threshold`.
    confidence: float | None = Field(None, gt=0.5, lt=1)
    #: Exactly this many repetitions, with no early stop and no abstaining.
    repetitions: int | None = Field(None, ge=1, le=1000)
    #: A language code, `none`, or None for the keyboard's own.
    language: Annotated[str, StringConstraints(to_lower=True)] | None = None
    #: The neural language model's hub name or folder, or `words` for the word list alone.
    language_model: str = DEFAULT_LANGUAGE_MODEL
    #: Which keys flash together.
    pattern: Literal["row-column", "checkerboard", "adaptive"] = "adaptive"
    #: The fewest other flashes between two adaptive flashes of one key; by default, by the pace.
    gap: int | None = Field(None, ge=1, le=20)
    #: Whether the model keeps learning from confident selections.
    adapt: bool = True
    #: Whether to allow that the user attends no key, and then type nothing.
    idle: bool = True
    #: A selection that is still unsure after this many flashes types nothing.
    max_flashes: int = Field(600, ge=1, le=100_000)
    #: Whether to allow for a late gaze, a key that has just flashed, and its neighbours.
    gaze: bool = True
    #: Whether to score a flash before its epoch is whole, if the model can.
    provisional: bool = True
    #: After so many seconds with no key chosen, the speller falls asleep; 0 is never.
    sleep_after: float = Field(120, ge=0)
    #: The alarm rings once the person has been unable to call for so many seconds.
    alarm_after: float = Field(60, ge=1, le=86_400)

    def threshold(self, live: bool) -> float:
        """Return the confidence that was set, or else the default for a live run or a recording."""
        return self.confidence or (LIVE_CONFIDENCE if live else RECORDED_CONFIDENCE)
