"""Draw the pictures of docs/wiring.md with the console's own code."""

import os
from pathlib import Path

from bci.console import theme
from bci.console.wiring_map import WiringMap
from bci.session.sitting.placement import find_placement

PROFILES = ("cyton", "cyton-daisy", "ganglion", "unicorn", "muse")
FOLDER = Path(__file__).parents[1] / "docs" / "images"

if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = theme.application()
    picture = WiringMap()
    picture.resize(560, 510)
    for profile in PROFILES:
        placement = find_placement(profile)
        assert placement
        picture.set(placement)
        picture.grab().save(str(FOLDER / f"wiring-{profile}.png"))
