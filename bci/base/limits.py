"""Limits far above real use, past which input is refused before it costs time or memory."""

from bci.base.errors import InputError

CHANNELS = 1024
SFREQ = 100_000
HEADER_BYTES = 16 * 2**20
TABLE_BYTES = 16 * 2**30
EVENTS = 1_000_000
SETTINGS_BYTES = 2**20
MODEL_BYTES = 256 * 2**20
KEYS = 256
NESTING = 16
EPOCH_SECONDS = 60
EPOCH_VALUES = 2**22
MICROVOLTS = 1e8


def require_at_most(value: float, limit: float, what: str, where: object) -> None:
    if not value <= limit:
        raise InputError(
            f"{where} has {value:,} {what}, and the limit is {limit:,}. "
            "Check that it is the right file and is not damaged."
        )


def require_signal(n_channels: int, sfreq: float, where: object) -> None:
    """Refuse a number of channels or a rate that no amplifier has."""
    require_at_most(n_channels, CHANNELS, "channels", where)
    if n_channels < 1 or not sfreq >= 1:
        raise InputError(
            f"{where} gives {n_channels} channels at {sfreq:g} Hz, which can't be a signal. "
            "Check that it is the right file and is not damaged."
        )
    require_at_most(sfreq, SFREQ, "samples a second", where)


def require_shallow(value: object, where: object) -> None:
    """Refuse lists and tables that are nested too deeply to be walked safely."""
    level = [value]
    depth = 0
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        require_at_most(depth, NESTING, "levels of nesting", where)
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]


def require_version(version: object, newest: int, where: object) -> None:
    """Refuse a file of a format version that this release does not know."""
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise InputError(f"{where} gives its format version as {version!r}. Set it to {newest}.")
    if version > newest:
        raise InputError(
            f"{where} has format version {version}, which is newer than this release reads "
            f"({newest}). Upgrade erp-bci to open it."
        )
