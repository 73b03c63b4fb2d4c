"""How long the person is without a keyboard after a part of `bci spell` dies or hangs."""

import os
import tempfile
import time
from pathlib import Path

import common  # noqa: F401

import bci
from tests.screens import virtual_screen
from tests.watching import child_running, command, wait_for

PARTS = {"window": "bci.display.window", "engine": "bci.session.supervision.engine"}
TEXT = "QZXJ " * 40
#: Long enough for all flashes from before the mishap to be in the events table.
SETTLING_SECONDS = 1.5
#: The run types for this long before each mishap.
TYPING_SECONDS = 8
#: A part gets its tries back after a minute, so each is struck no more than twice.
MISHAPS = ("kill", "suspend")


def flashes_in(folder: Path) -> int:
    tables = folder.rglob("*task-spelling*_events.tsv")
    return sum(table.read_bytes().count(b"\n") - 1 for table in tables)


def seconds_until_flashes(folder: Path, since: float) -> float:
    time.sleep(SETTLING_SECONDS)
    before = flashes_in(folder)
    wait_for(lambda: flashes_in(folder) > before, seconds=300)
    return time.monotonic() - since


def main() -> None:
    with tempfile.TemporaryDirectory() as name, virtual_screen(name) as screen:
        folder = Path(name)
        os.environ.update(BCI_HOME=name, DISPLAY=screen.name)
        calibration = bci.calibrate("simulated", text="BRAIN", speed="max", seed=1, out=folder)
        bci.train(calibration.recordings).save(folder / "model.bci")
        flags = ["--profile", "simulated", "--set", f"participant.text={TEXT}"]
        with command("spell", "--model", "model.bci", *flags, cwd=folder) as process:
            seconds_until_flashes(folder, time.monotonic())
            for part, module in PARTS.items():
                for mishap in MISHAPS:
                    time.sleep(TYPING_SECONDS)
                    getattr(child_running(process, module), mishap)()
                    seconds = seconds_until_flashes(folder, time.monotonic())
                    print(f"{part}, {mishap}: {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
