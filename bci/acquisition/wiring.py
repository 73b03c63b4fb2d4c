"""Which of a device's rows are EEG, and what they are called."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.acquisition.profiles import Profile
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.processing.montage import locate

_PLACEHOLDER = re.compile(r"(ch(an(nel)?)?|eeg|exg)?[\s_-]*\d*", re.IGNORECASE)


@dataclass(frozen=True)
class Wiring:
    """`order` lists the device's rows as `channels` and then `aux`."""

    order: Array
    channels: tuple[str, ...]
    aux: tuple[str, ...]

    def apply(self, rows: Array, scales: Array) -> Array:
        """Reorder rows × samples, and bring the EEG to µV by each row's scale."""
        data = rows[self.order].astype(np.float64, copy=False)
        data[: len(self.channels)] *= scales[self.order[: len(self.channels)], None]
        return data


def find_row(key: str, names: Sequence[str], setting: str, device: str) -> int:
    """Find a row by its name, or by its number from 1."""
    if found := locate(key, names):
        return found[0]
    if key.isdecimal() and 1 <= int(key) <= len(names):
        return int(key) - 1
    raise InputError(
        f"The profile's {setting} is '{key}', which {device} lacks (it has {listing(names, 40)}). "
        "Give one of those names, or the row's number from 1."
    )


def wire(profile: Profile, labels: Sequence[str], eeg: Sequence[bool], device: str) -> Wiring:
    """Name a device's rows, given its own labels (which may be empty) and which carry EEG."""
    names = [label or f"Ch{number}" for number, label in enumerate(labels, 1)]
    special = {}
    for setting in ("trigger", "photodiode", "counter"):
        if key := getattr(profile, setting):
            special[setting] = find_row(key, names, setting, device)
    rows = [row for row in range(len(names)) if eeg[row] and row not in special.values()]
    unlabelled = all(_PLACEHOLDER.fullmatch(names[row]) for row in rows)
    by_label = all(locate(channel, names) for channel in profile.channels)
    inputs = profile.inputs or (profile.channels if unlabelled and not by_label else ())
    if len(inputs) > len(rows) or not rows:
        raise InputError(
            f"The profile {profile.name} names {len(inputs)} inputs, but {device} has "
            f"{len(rows)} EEG channels. List what is plugged in, in order, with "
            "--set inputs=A,B,…"
        )
    if inputs and not profile.inputs and len(rows) > len(inputs) + 1:
        warn(
            f"The first {len(inputs)} of the {len(rows)} unlabelled channels of {device} are "
            f"taken as {listing(inputs)}. If they are not, list them with --set inputs=A,B,…"
        )
    channels = tuple(inputs) or _distinct([names[row] for row in rows])
    order = [*rows[: len(channels)], *special.values()]
    return Wiring(np.array(order), channels, tuple(special))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        f"{name}_{number}" if name in names[: number - 1] else name
        for number, name in enumerate(names, 1)
    )
