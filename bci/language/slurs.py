"""Words that are not offered until the person has typed them. Swearing is not among them."""

import codecs
import re
from collections.abc import Container

# In ROT13, so that nobody has to read them here.
_SLURS = re.compile(
    codecs.decode(
        "(avtt(re|n|nu|hu)|fnaqavttre|pbba|qnexvr|qnexl|tbyyvjbt|jbt|xnssve|puvax|tbbx|wnc|cnxv|"
        "enturnq|gbjryurnq|xvxr|lvq|fcvp|jrgonpx|ornare|qntb|jbc|cvxrl|tlccb|nob|erqfxva|fdhnj|"
        "pbbyvr|snt|snttbg|qlxr|cbbsgre|genaal|genaavr|furznyr|ergneq|ergneqrq|fcnm|zbatbybvq)",
        "rot13",
    )
    + "(s|z|'s)?"
)


def has_slur(text: str, own_words: Container[str]) -> bool:
    """Tell whether folded text holds a slur that is not among the person's own words."""
    words = re.findall(r"[\w']+", text)
    return any(_SLURS.fullmatch(word) and word not in own_words for word in words)
