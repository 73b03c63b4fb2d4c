from dataclasses import replace

import numpy as np

from bci import Recording, convert
from bci.models.advice import ADVICE
from tests.synthetic import speller_recording


def test_training_says_what_to_try_only_after_a_poor_calibration(bci, tmp_path):
    good = speller_recording(channels=("Cz", "Pz"))
    noise = np.random.default_rng(0).normal(0, 10, good.data.shape)
    poor = replace(good, read=Recording.from_array(noise, good.sfreq, good.channels).read)
    for recording, advised in ((good, False), (poor, True)):
        path = convert(recording, tmp_path)
        said = bci("train", path, "-o", "m.bci", "--classifier", "shrinkage-lda").out
        assert [line in said for line in ADVICE] == [advised] * len(ADVICE)
