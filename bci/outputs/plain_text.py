"""Keeping a message from acting as anything but text."""

import unicodedata


def plain_line(text: str) -> str:
    """Return `text` as one line, with a space for each break and no other control character."""
    kept = (c for c in text if c.isspace() or unicodedata.category(c) not in ("Cc", "Cs"))
    return " ".join("".join(kept).split())
