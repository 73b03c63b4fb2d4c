"""Channel names: the same electrode under its different spellings."""

import re

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[\s_:-]+(?=[a-z])|[\s_-]+(ref|le|avg)$|\.+$")


def canonical(name: str) -> str:
    """Return a key that is equal for `C3`, `c3..` and `EEG C3-REF`, and for `T3` and `T7`."""
    plain = _DECORATION.sub("", name.strip().casefold().replace("–", "-"))
    return "-".join(_OLD_NAMES.get(part.strip(), part.strip()) for part in plain.split("-"))
