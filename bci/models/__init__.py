"""Training, score calibration, `Model` and its file."""

import sys

from bci.models.old_paths import OldPathFinder

# First, so that a file left behind by an earlier release can't answer instead.
sys.meta_path.insert(0, OldPathFinder())
