import itertools

import numpy as np

from bci.processing.quality import ChannelQuality
from bci.session.signals.cautions import POOR_LINK, UNSTEADY_TIMING, Cautions

NAMES = ("Fz", "Cz", "Pz", "Oz", "PO7")


def lines(bad=lambda t: (), loss=lambda t: 0.0, trusted=lambda t: True, montage=NAMES):
    """Return each line that is shown in a minute, with the time at which it came."""
    cautions, rng, lost, seen = Cautions(montage), np.random.default_rng(0), 0, []
    for turn in range(120):
        now = turn / 2
        lost += rng.binomial(125, loss(now))
        qualities = [ChannelQuality(n, "flat" if n in bad(now) else "good", 0, 0) for n in NAMES]
        cautions.update(now, qualities, lost, 125 * (turn + 1), trusted(now))
        seen.append((cautions.text, now))
    return [next(group) for _, group in itertools.groupby(seen, lambda each: each[0])]


def test_a_bad_electrode_is_named_until_it_is_mended():
    found = lines(bad=lambda t: ["Oz"] * (10 <= t < 30))
    assert found == [(None, 0), ("Check electrode Oz", 12.5), (None, 32)]


def test_a_fault_that_comes_and_goes_does_not_make_the_line_blink():
    assert lines(bad=lambda t: ["Oz"] * (t % 4 < 1)) == [(None, 0)]
    assert len(lines(bad=lambda t: ["Oz"] * (t % 5 < 4))) == 2


def test_only_decoded_electrodes_count_and_many_point_to_the_reference():
    assert lines(bad=lambda t: NAMES, montage=["Cz-Pz"])[-1][0] == "Check electrodes Cz, Pz"
    assert "reference and ground" in lines(bad=lambda t: NAMES)[-1][0]


def test_usual_loss_is_no_poor_link_and_heavy_loss_is_while_it_lasts():
    assert lines(loss=lambda t: 0.02) == [(None, 0)]
    _, (text, came), (mended, went) = lines(loss=lambda t: 0.1 if 10 <= t < 30 else 0.01)
    assert (text, mended) == (POOR_LINK, None) and 10 < came < 18 and 30 < went < 42


def test_timing_that_is_not_trusted_is_told_beside_an_electrode():
    text, _ = lines(bad=lambda t: ["Fz"], trusted=lambda t: False)[-1]
    assert "Fz" in text and UNSTEADY_TIMING in text
