"""Evidence that allows for a late gaze, a tired response, neighbours and provisional scores."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.simulation.rig import LateScore, SimulatedRig
from bci.simulation.typist import Typist
from bci.spelling.context import Context
from bci.spelling.deciding.score_scale import ScoreScale
from bci.spelling.deciding.search import SHORTEST_PAUSE
from bci.spelling.deciding.selection import ScoredFlash
from bci.spelling.intention import Intention
from bci.spelling.typing_loop import SelectionListener, TypingLoop
from tests.spelling.typist import chance, make


def live(pause=2.0, **settings):
    speller = make("classic", language="none", confidence=0.999999, **settings)
    speller.begin(pause=pause)
    return speller


def odds(speller, key, other="8"):
    return np.log(chance(speller, key) / chance(speller, other))


def test_no_response_before_the_gaze_can_have_arrived_hardly_counts_against_a_key():
    early, late = live(pause=0.3), live(pause=9.0)
    for speller in (early, late):
        speller.observe(ScoredFlash(("A",), -3.0))
    assert odds(late, "A") < -1.5 < -0.05 < odds(early, "A")


def test_no_response_soon_after_a_keys_last_flash_counts_less_against_it():
    def cost(gap):
        speller = live(pause=9.0)
        speller.observe(ScoredFlash(("A",), 0.0, 0.0))
        speller.observe(ScoredFlash(("A",), -2.0, gap))
        return odds(speller, "A")

    assert cost(1.0) < cost(0.15) - 1


def test_a_response_speaks_a_little_for_the_lit_keys_neighbours():
    speller = live(pause=9.0)
    speller.observe(ScoredFlash(("H",), 2.0))
    assert odds(speller, "H") > odds(speller, "I") > odds(speller, "O") > odds(speller, "J") == 0


@given(
    st.lists(st.tuples(st.sampled_from("ABCH"), st.floats(-5, 5), st.floats(-5, 5)), max_size=12)
)
def test_a_final_score_replaces_the_provisional_one_entirely(flashes):
    both, plain = live(), live()
    for onset, (key, early, _) in enumerate(flashes):
        both.observe(ScoredFlash((key,), early / 5, onset / 8, 0.8))
    for onset, (key, _, final) in enumerate(flashes):
        for speller in (both, plain):
            speller.observe(ScoredFlash((key,), final, onset / 8))
    np.testing.assert_allclose(
        both.current.evidence.if_attending, plain.current.evidence.if_attending, atol=1e-9
    )


def test_a_context_of_version_1_is_decided_by_plain_sums_of_final_scores():
    speller = make("classic", idle=False)
    speller.begin(f"v=1&confidence=0.95&language=en&costs={','.join('0' * 36)}")
    speller.observe(ScoredFlash(("B",), 5.0, 0.0, 0.8))
    for onset in (0.0, 0.1):
        speller.observe(ScoredFlash(("A",), 1.0, onset))
    assert (odds(speller, "A"), odds(speller, "B")) == pytest.approx((1.8, 0))


def test_a_context_keeps_the_gaze():
    speller = make()
    context = Context.parse(speller.begin(pause=1.75), speller.navigator.board.sizes)
    assert (context.gaze.waited, context.provisional) == (1.75, True)
    assert str(context) == speller.begin(str(context))


def test_the_scale_follows_scores_that_have_shifted_and_shrunk():
    rng, scale = np.random.default_rng(0), ScoreScale(6.0)
    for _ in range(80):
        sizes = (rng.random(25) < 0.16) * 1.0
        scale.learn(-4 + 3 * sizes + rng.normal(0, 2, 25), sizes)
    assert scale.power == pytest.approx(9 / 4, rel=0.25)
    assert scale.corrected(-2.5) == pytest.approx(0, abs=0.3)
    assert scale.corrected(0.0) == 0


@pytest.mark.parametrize(("slower", "least", "most"), [(-1.2, 1.0, 1.4), (2.0, 2.6, 4.2)])
def test_the_pause_fits_itself_to_a_quick_or_a_slow_person(slower, least, most):
    speller, rng = make(language="none"), np.random.default_rng(0)
    typist, loop, pauses = Typist(speller.page.keyboard, rng), TypingLoop(speller), []

    def respond(flash, attended):
        size = typist.response(flash.symbols, attended, flash.onset)
        return [LateScore(0.8, 1.8 * (rng.normal() + 1.8 * (size - 0.5)))]

    class Person(SelectionListener):
        def selection_ended(self, selection):
            typist.search(rig.now() + slower)
            pauses.append(speller.pause)

    rig = SimulatedRig(respond, loop.take)
    loop.add_listener(Person())
    goal = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG"
    loop.run(rig, rig, Intention(goal, speller.page.keyboard))
    assert speller.text == goal
    assert min(pauses) >= SHORTEST_PAUSE
    assert least <= np.median(pauses[-15:]) <= most
