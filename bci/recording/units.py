"""Units of voltage, and whether values can be µV."""

import re

_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3}
_PREFIXES |= dict.fromkeys(["u", "μ", "mu", "micro"], 1.0)


def microvolts_per(unit: str) -> float | None:
    """Return how many µV one `unit` is (`uV`, `mV`, `volts`…), or None if it is no voltage."""
    # Case folding turns the micro sign into the Greek letter.
    match = re.fullmatch(r"(\w*?)[ _-]?v(olts?)?", unit.strip().casefold())
    return _PREFIXES.get(match[1]) if match else None
