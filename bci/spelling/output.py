"""What the speller tells those who take its text."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Edit:
    """`deleted` went from the end of the text and `inserted` came, which leaves `text`."""

    deleted: str
    inserted: str
    text: str

    @property
    def message(self) -> str:
        """The part of `text` that has not been sent. Each sent message is a line before it."""
        return self.text.rpartition("\n")[2]

    @classmethod
    def between(cls, before: str, after: str) -> Self:
        kept = min(len(before), len(after))
        while not before.startswith(after[:kept]):
            kept -= 1
        return cls(before[kept:], after[kept:], after)


class Output:
    """Takes the text as it is typed. A subclass overrides what concerns it, and returns at once."""

    def edited(self, edit: Edit) -> None:
        """The text has changed."""

    def spoken(self, text: str) -> None:
        """The person wants `text` said aloud."""

    def sent(self, text: str) -> None:
        """The person has ended a message, which is `text` in sentence case."""
