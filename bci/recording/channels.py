"""Channel names: the same electrode under its different spellings, and what is no electrode."""

import re
from collections.abc import Sequence

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^(eeg|raw)[\s_:.-]+(?=[a-z])|[\s_-]+(ref|le|avg)$|\.+$")
_SITE = re.compile(
    r"(n|fp|aff?|afp|f|ff?[ct]|fcc|ftt|c|t|c?cp|t?tp|cpp|tpp|p|p?po|poo|o|oi|i|a|m)(z|\d{1,2}h?)"
)
_NUMBERED = re.compile(r"((eeg|exg|e|ch|chan|channel|electrode)[\s_.:-]*)+\d+")
_OTHER_WORDS = re.compile(
    r"aux\w*|misc|other|unused|used|unnamed|"
    r"d?trig(ger)?s?|trg|sti|stim\w*|status|markers?|events?|annotations?|labels?|class|target|"
    r"elements|condition|trial|epoch|run|session|subject|code|id|sync|"
    r"counter|count|cnt|index|idx|samples?|pack(et|age)|sequence|seq|frame|row|"
    r"time\w*|date\w*|clock|seconds?|secs?|ms|dt|ts|"
    r"acc[xyz]?|accel\w*|gyr\w*|mag[xyz]?|magnet\w*|quat\w*|mot|"
    r"[hvlrb]?eog\w*|[hv]eo[lrudg]?|\w?e[ck]g\w*|\w?emg\w*|"
    r"ppg|eda|gsr|resp\w*|temp|temperature|spo|sao|pleth?|pulse|hr|erg|optics|"
    r"batt\w*|valid\w*|quality|cq|eq|hsi|imp|impedance|resistance|rssi|interpolated|headbandon|"
    r"analog|digital|di|photo\w*|audio|light|"
    r"delta|theta|alpha|beta|gamma|pow|mellow|concentration"
)


def canonical(name: str) -> str:
    """Return a key that is equal for `C3`, `c3..` and `EEG C3-REF`, and for `T3` and `T7`."""
    plain = _DECORATION.sub("", " ".join(name.split()).casefold().replace("–", "-"))
    return "-".join(_OLD_NAMES.get(part.strip(), part.strip()) for part in plain.split("-"))


def is_electrode(name: str) -> bool:
    """Tell whether a name can only mean EEG, as `Pz`, `C3-A2` and `EXG Channel 0` do."""
    key = canonical(name)
    return bool(_NUMBERED.fullmatch(key)) or all(map(_SITE.fullmatch, key.split("-")))


def is_eeg(name: str) -> bool:
    """Tell whether a channel may be EEG, which triggers, counters, EOG and the like are not."""
    if is_electrode(name):
        return True
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = re.findall(r"[^\W\d_]+", f"{name} {spaced}".casefold())
    return bool(name.strip()) and not any(map(_OTHER_WORDS.fullmatch, words))


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Number the names that come again, so that each channel can be asked for."""
    taken: dict[str, None] = {}
    for name in names:
        unique = name
        number = 1
        while unique in taken:
            number += 1
            unique = f"{name}_{number}"
        taken[unique] = None
    return tuple(taken)
