import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.paradigms.keyboard import BACKSPACE, SLEEP, WAKE, Keyboard
from bci.spelling.deciding.selection import ScoredFlash
from bci.spelling.intention import key_for_goal
from tests.spelling.typist import attend, chance, make, press, seeded, write


@pytest.mark.parametrize("pattern", ["row-column", "checkerboard", "adaptive"])
def test_selections_are_right_at_least_about_as_often_as_the_confidence(pattern):
    speller, rng = make("classic", language="none", pattern=pattern, confidence=0.8), seeded()
    keys = rng.choice(speller.page.keyboard.symbols, 150)
    chosen = [attend(speller, lambda flash, key=key: key in flash, rng) for key in keys]
    right = np.mean([c.symbol == key for c, key in zip(chosen, keys, strict=True)])
    assert min(c.confidence for c in chosen if c.symbol) >= 0.8
    assert right >= np.mean([c.confidence for c in chosen]) - 0.05


def test_adaptive_flashes_need_fewer_than_rows_and_columns():
    def flashes(pattern):
        speller, rng = make("classic", language="none", pattern=pattern), seeded()
        return sum(attend(speller, lambda flash: "K" in flash, rng).flashes for _ in range(40))

    assert flashes("adaptive") < 0.85 * flashes("row-column")


@pytest.mark.parametrize("share", [0.0, 0.15], ids=["no response", "wandering gaze"])
def test_someone_who_attends_no_key_types_next_to_nothing(share):
    speller, rng = make(pattern="row-column"), seeded()
    chosen = [attend(speller, lambda flash: rng.random() < share, rng) for _ in range(30)]
    assert sum(c.symbol is not None for c in chosen) <= 1


def test_typing_soon_stops_when_the_user_does_and_starts_again_with_them():
    speller, rng = make(), seeded()
    write(speller, "I WOULD LIKE")
    typing = speller.current.evidence.idle
    idle = [attend(speller, lambda flash: False, rng) for _ in range(10)]
    speller.begin()
    assert sum(c.symbol is not None for c in idle) <= 1
    assert typing < 0.1 < 0.8 < speller.current.evidence.idle
    assert attend(speller, lambda flash: "A" in flash, rng).symbol == "A"


def test_a_response_to_only_half_of_the_flashes_still_types():
    speller, rng = make("classic", language="none"), seeded()
    chosen = [attend(speller, lambda f: "K" in f and rng.random() < 0.5, rng) for _ in range(20)]
    assert sum(c.symbol == "K" for c in chosen) >= 16


@pytest.mark.parametrize("settings", [{"confidence": 0.51, "idle": False}, {"repetitions": 2}])
def test_a_prior_alone_never_types(settings):
    speller = make("classic", max_flashes=50, **settings)
    press(speller, "Q")
    assert chance(speller, "U") > 0.51
    while flash := speller.next_flash():
        speller.observe(ScoredFlash(flash, 0.0))
    assert speller.conclude().symbol is None
    assert speller.text == "Q"


@pytest.mark.parametrize(("pattern", "size"), [("adaptive", 12), ("checkerboard", 18)])
@pytest.mark.parametrize("separation", [0.01, 5.0])
def test_fixed_repetitions_neither_stop_early_nor_abstain(pattern, size, separation):
    speller = make("classic", repetitions=3, pattern=pattern, max_flashes=5)
    chosen = attend(speller, lambda flash: "K" in flash, seeded(), separation)
    assert chosen.flashes == 3 * size
    assert chosen.symbol is not None


@given(st.lists(st.floats(-9, 9), min_size=24, max_size=24).filter(any))
def test_fixed_repetitions_without_a_prior_pick_the_largest_sum(scores):
    speller = make("classic", repetitions=2, language="none")
    sums = dict.fromkeys(speller.page.keyboard.symbols, 0.0)
    for score in scores:
        flash = speller.next_flash()
        sums |= {key: sums[key] + score for key in flash}
        chosen = speller.observe(ScoredFlash(flash, score))
    assert sums[chosen.symbol] == pytest.approx(max(sums.values()), abs=1e-9)


def test_asleep_only_the_wake_key_does_anything():
    speller = make()
    press(speller, "A", SLEEP, "B", BACKSPACE)
    assert (speller.asleep, speller.text) == (True, "A")
    assert key_for_goal(speller, "AB") == WAKE
    assert sorted(filter(None, speller.page.faces.values())) == ["call", "wake", "●", "●"]
    press(speller, WAKE, "B")
    assert (speller.asleep, speller.text) == (False, "AB")


def test_a_blank_completion_key_types_nothing():
    speller = make(language="none")
    press(speller, "<word1>")
    assert speller.text == ""


def test_backspace_is_likelier_when_late_scores_speak_against_the_last_key():
    def backspace(late):
        speller = make("classic")
        while not speller.observe(ScoredFlash(("T",), 1.0)):
            pass
        assert speller.observe(ScoredFlash(("T",), late)) is None
        speller.begin()
        return chance(speller, BACKSPACE)

    assert backspace(-4.0) > 0.3 > 0.02 > backspace(4.0)


def test_a_deleted_key_is_less_likely_the_second_time():
    speller = make("classic")
    first = chance(speller, "T")
    press(speller, "T", BACKSPACE)
    assert chance(speller, "T") < first / 3


def test_a_context_repeats_a_selection_without_the_vocabulary_or_the_setting(tmp_path):
    write(make(person=tmp_path), "ZBIGNIEW ZBIGNIEW ")
    live, again = make(person=tmp_path, confidence=0.7), make(confidence=0.99)
    press(again, "Z")
    again.begin(context := press(live, "Z"))
    assert "ZBIGNIEW" in again.page.faces.values()
    assert not set(context) & set('\t\n"')
    np.testing.assert_array_equal(
        again.current.evidence.if_attending, live.current.evidence.if_attending
    )
    outcomes = [
        [speller.observe(ScoredFlash(("E",), 0.5)) for _ in range(20)] for speller in (live, again)
    ]
    assert outcomes[0] == outcomes[1] != [None] * 20


def test_a_replay_can_try_another_confidence():
    speller = make(confidence=0.999, overrules=True)
    speller.begin(make(confidence=0.6).begin())
    while not (chosen := speller.observe(ScoredFlash(("E",), 0.5))):
        pass
    assert chosen.confidence >= 0.999


def test_language_none_takes_a_stored_prior_away_but_keeps_the_completions():
    speller = make(language="None")
    speller.begin(make().begin())
    assert chance(speller, "T") == chance(speller, "7") == chance(speller, "<word1>")
    assert speller.page.faces["<word1>"] == "THE"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("v=2", "v=3"), "newer"),
        (("v=2", ""), "damaged"),
        (("costs=", "costs=1,"), "keyboard of 62"),
        (("0.95", "nan"), "damaged"),
    ],
)
def test_a_bad_context_is_named(change, message):
    speller = make()
    with pytest.raises(InputError, match=message):
        speller.begin(speller.begin().replace(*change))


@given(st.lists(st.tuples(st.sets(st.sampled_from("ABC~"), max_size=4), st.floats()), max_size=30))
def test_any_scores_leave_a_proper_posterior(flashes):
    speller = make("classic", language="none")
    for flash, score in flashes:
        speller.observe(ScoredFlash(tuple(flash), score))
    assert speller.current.evidence.if_attending.sum() == pytest.approx(1)
    assert 0 <= speller.conclude().confidence <= 1 + 1e-9


@given(st.integers(6, 70), st.integers(1, 5), st.integers(0, 99))
def test_adaptive_flashes_keep_their_gap_while_scores_are_late(count, gap, seed):
    keyboard = Keyboard((tuple(f"k{number}" for number in range(count)),))
    speller = make(keyboard, seed=seed, language="none", gap=gap, confidence=0.999999)
    shown = []
    while len(shown) < 60 and (flash := speller.next_flash()):
        assert not set(flash) & {key for before in shown[-gap:] for key in before}
        shown.append(flash)
        if len(shown) > 6:
            speller.observe(ScoredFlash(shown[-7], 1.0 if "k0" in shown[-7] else -1.0))
    assert len(shown) > 6


def test_adaptive_flashes_reach_every_key_before_any_score_has_come():
    speller = make("classic", language="none")
    assert {key for _ in range(7) for key in speller.next_flash()} == set(
        speller.page.keyboard.symbols
    )


@pytest.mark.parametrize("pattern", ["row-column", "checkerboard", "adaptive"])
def test_a_keyboard_of_yes_and_no_works(pattern):
    speller = make(Keyboard((("YES_", "NO_"),)), pattern=pattern)
    assert attend(speller, lambda flash: "NO_" in flash, seeded(), 3.0).symbol == "NO_"
    assert speller.text == "NO "
