"""Which of a device's rows are EEG, and what they are called."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.acquisition.profiles import Profile
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.processing.montage import locate
from bci.recording.channels import is_electrode

_PLACEHOLDER = re.compile(r"(ch(an(nel)?)?|eeg|exg)?[\s_-]*\d*", re.IGNORECASE)


@dataclass(frozen=True)
class Wiring:
    """`order` lists the device's rows as `channels` and then `aux`.

    `displaced` names the electrodes whose inputs carry one of `aux` instead.
    """

    order: Array
    channels: tuple[str, ...]
    aux: tuple[str, ...]
    displaced: tuple[str, ...] = ()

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
    pins = [row for row in range(len(names)) if eeg[row]]
    special = {}
    by_input = False
    for setting in ("trigger", "photodiode", "counter"):
        if key := getattr(profile, setting):
            # The user's names come first: BrainFlow's `C3` may be another pin than theirs.
            if found := locate(key, profile.inputs[: len(pins)]):
                special[setting] = pins[found[0]]
                by_input = True
            else:
                special[setting] = find_row(key, names, setting, device)
    rows = [row for row in pins if row not in special.values()]
    unlabelled = all(_PLACEHOLDER.fullmatch(names[row]) for row in rows)
    by_label = all(locate(channel, names) for channel in profile.channels)
    inputs = profile.inputs or (profile.channels if unlabelled and not by_label else ())
    if len(inputs) > len(pins) or not rows:
        raise InputError(
            advise(
                f"The profile {profile.name} names {len(inputs)} inputs, but {device} has "
                f"{len(pins if rows else rows)} EEG channels.",
                terminal="List what is plugged in, in order, with --set inputs=A,B,…",
                console="Check that the right Device is chosen.",
            )
        )
    if inputs and not profile.inputs and len(rows) > len(inputs) + 1:
        warn(
            advise(
                f"The first {len(inputs)} of the {len(rows)} unlabelled channels of {device} are "
                f"taken as {listing(inputs)}.",
                terminal="If they are not, list them with --set inputs=A,B,…",
            )
        )
    if inputs:
        # A list that fits the other pins skips the photodiode's; a longer one counts it in.
        counted = pins if by_input or len(inputs) > len(rows) else rows
        named = dict(zip(counted, inputs, strict=False))
    else:
        named = dict(zip(pins, _distinct([names[row] for row in pins]), strict=True))
    displaced = {setting: named.pop(row) for setting, row in special.items() if row in named}
    if not named:
        raise InputError(
            advise(
                f"The profile {profile.name} gives each of its inputs to the {listing(displaced)}.",
                terminal="Name the electrodes too, in order, with --set inputs=A,B,…",
            )
        )
    for setting, name in displaced.items():
        if inputs and is_electrode(name):
            warn(
                f"The input {name} carries the {setting}, so it is not taken as EEG. If the "
                f"electrode is back on it, take `{setting}` out of the profile."
            )
    order = np.array([*named, *special.values()])
    return Wiring(order, tuple(named.values()), tuple(special), tuple(displaced.values()))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        f"{name}_{number}" if name in names[: number - 1] else name
        for number, name in enumerate(names, 1)
    )
