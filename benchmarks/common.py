"""What the benchmarks share. Importing this confines LSL to this machine."""

import os
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))
os.environ["LSLAPICFG"] = str((ROOT / "tests" / "lsl_api.cfg").resolve(strict=True))


def data_folder() -> Path:
    if "BCI_TEST_DATA" not in os.environ:
        sys.exit("Set BCI_TEST_DATA to the folder of real recordings (see docs/benchmarks.md).")
    return Path(os.environ["BCI_TEST_DATA"])


def speller_runs(folder: str = "speller") -> dict[str, list[Path]]:
    """Each person's speller recordings, in order."""
    from bci.recording.people import bids_subject

    people = defaultdict(list)
    for path in sorted((data_folder() / folder).glob("*.vhdr")):
        people[bids_subject(path) or path.stem].append(path)
    return people
