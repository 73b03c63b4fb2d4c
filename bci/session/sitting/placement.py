"""Where a device's electrodes go on the head, and which pin each is plugged into."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from bci.acquisition.profiles import Profile, load_profile
from bci.base.errors import InputError
from bci.base.settings import Settings
from bci.recording.channels import canonical

_CYTON = tuple(f"N{number}P" for number in range(1, 9))
_DAISY = tuple(f"Daisy {pin}" for pin in _CYTON)
_BOTTOM_ROW = "Use the bottom row of pins, the one nearer to the board."
_JOIN_SRB = "With a Daisy, join the two SRB pins with the Y cable."
_TOP_ROW = "Use the top row of pins, and set the four switches down."
#: For a word in a board's name: its inputs' pins, those of reference and ground, and a hint.
_OPENBCI = {
    "daisy": (_CYTON + _DAISY, "SRB", "BIAS", f"{_BOTTOM_ROW} {_JOIN_SRB}"),
    "cyton": (_CYTON, "SRB", "BIAS", _BOTTOM_ROW),
    "ganglion": (("+1", "+2", "+3", "+4"), "REF", "D_G", _TOP_ROW),
}


class Wired(Settings):
    """What a person has really wired, where it differs from the profile."""

    inputs: tuple[str, ...] | None = None
    reference: str | None = None
    ground: str | None = None

    def settings(self) -> dict[str, Any]:
        """Return the overrides of the profile. All the wired inputs are decoded."""
        settings = self.model_dump(exclude_none=True)
        if self.inputs:
            settings["channels"] = ()
        return settings


@dataclass(frozen=True)
class Placement:
    """`sites` has a name for each of `pins`, empty if unused. Without pins the sites are fixed."""

    sites: tuple[str, ...]
    pins: tuple[str, ...] = ()
    reference: str = ""
    ground: str = ""
    reference_pin: str = ""
    ground_pin: str = ""
    hint: str = ""

    def rewired(self, wired: Wired) -> "Placement":
        sites = _padded(wired.inputs, self.pins) if wired.inputs and self.pins else self.sites
        reference = wired.reference or self.reference
        ground = wired.ground or self.ground
        return replace(self, sites=sites, reference=reference, ground=ground)

    def difference(self, real: "Placement") -> Wired:
        """Return what to remember of the `real` placement. An impossible one is an error."""
        return Wired(
            inputs=real.inputs() if real.sites != self.sites else None,
            reference=real.reference or "n/a" if real.reference != self.reference else None,
            ground=real.ground or "n/a" if real.ground != self.ground else None,
        )

    def inputs(self) -> tuple[str, ...]:
        """Return the sites as a profile's `inputs`."""
        used = [(pin, site) for pin, site in zip(self.pins, self.sites, strict=True) if site]
        if not used:
            raise InputError("No pin has an electrode. Name the site of at least one.")
        first: dict[str, str] = {}
        for pin, site in used:
            other = first.setdefault(canonical(site), pin)
            if other != pin:
                raise InputError(f"{other} and {pin} are both at {site}. Change one of them.")
        inputs = self.sites[: len(used)]
        if not all(inputs):
            raise InputError(
                f"{self.pins[inputs.index('')]} is unused, but {used[-1][0]} is used. Plug the "
                "electrodes into the first pins, and leave the last ones unused."
            )
        return inputs


def find_placement(profile: str, settings: dict[str, Any] | None = None) -> Placement | None:
    """Return a profile's placement, or None if only the connected device can tell its sites."""
    loaded = load_profile(profile, settings)
    sites = loaded.inputs or loaded.channels
    reference, ground = (_without_pin(text) for text in (loaded.reference, loaded.ground))
    if board := _openbci_board(loaded):
        pins, *others = _OPENBCI[board]
        return Placement(_padded(sites, pins), pins, reference, ground, *others)
    if not sites or loaded.source == "simulated":
        return None
    pins = tuple(f"Input {number}" for number in range(1, len(loaded.inputs) + 1))
    # A Unicorn's stream has no labels, so its profile has inputs that no one can rewire.
    return Placement(sites, () if "unicorn" in loaded.name else pins, reference, ground)


def _openbci_board(profile: Profile) -> str | None:
    if profile.name == "openbci-gui":
        # It streams any of the boards, so all the pins are on offer.
        return "daisy"
    board = str(profile.connection.get("board", "")).lower()
    return next((word for word in _OPENBCI if word in board), None)


def _padded(sites: Sequence[str], pins: Sequence[str]) -> tuple[str, ...]:
    return (*sites, *[""] * len(pins))[: len(pins)]


def _without_pin(text: str | None) -> str:
    return re.sub(r"\s*\((SRB\d?|BIAS|REF|D_G)\)$", "", text or "")
