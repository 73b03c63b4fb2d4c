"""How the speller decides."""

from pydantic import Field

from bci.base.settings import Settings


class SpellerSettings(Settings):
    """Stored with each recording, so that its replay decides as the live run did."""

    #: How sure the speller must be before it types.
    confidence: float = Field(0.95, gt=0.5, lt=1)
    #: Exactly this many repetitions, with no early stop and no abstaining.
    repetitions: int | None = Field(None, ge=1, le=1000)
    #: A language code, `none`, or None for the keyboard's own.
    language: str | None = None
    #: `row-column`, `checkerboard` or `adaptive`.
    pattern: str = "row-column"
    #: Whether the model keeps learning from confident selections.
    adapt: bool = False
