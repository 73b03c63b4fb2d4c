"""A twin on a simulated head, whose signal goes wrong in each of the ways that a day has."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bci.base.errors import BciWarning, InputError
from bci.base.translations import TRANSLATIONS
from bci.models.training import train
from bci.paradigms.keyboard import load_keyboard
from bci.processing import usability
from bci.recording.recording import Recording
from bci.simulation.head import Head
from bci.simulation.twin import Circumstances, RecordedPerson, Twin
from bci.spelling.decoder import Decoder
from bci.spelling.intention import Intention
from bci.spelling.typing_loop import TypingLoop
from tests.artefacts import Changed, mishap
from tests.spelling.typist import make, seeded
from tests.synthetic import speller_recording

CHANNELS = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
SFREQ = 128.0
PZ = CHANNELS.index("Pz")


@cache
def recording(seed):
    events = speller_recording("HELLOWORLD", rounds=5, seed=seed).events
    head = Head(CHANNELS, SFREQ, seeded(seed))
    data = head.resting_eeg(np.ones((2, events[-1].sample + 256)))
    bump = np.exp(-0.5 * ((np.arange(100) / SFREQ - 0.35) / 0.08) ** 2)
    for event in events:
        if event.trial_type == "target":
            wave = 24 * np.outer(head.pattern((0, -0.3), 0.5), bump)
            data[:, event.sample : event.sample + len(bump)] += wave
    return Recording.from_array(data, SFREQ, CHANNELS, events)


@cache
def model(classifier="blend", released=False):
    if released:
        return replace(model(classifier), norms=None)
    return train(recording(0), classifier)


@cache
def person():
    return RecordedPerson.of_recording(recording(1))


def seated(circumstances=None, trained=None, sitter=None):
    keyboard = load_keyboard("full")
    speller = make(keyboard, sleep_after=0)
    decoder = Decoder(trained or model(), TypingLoop(speller))
    return Twin(sitter or person(), decoder, keyboard, seeded(), circumstances), speller


def troubles(circumstances, seconds, trained=None, asleep=False):
    """Attend nothing; return each change of the trouble, with its time."""
    twin, speller = seated(circumstances, trained)
    speller.retune(speller.settings.model_copy(update={"max_flashes": 20}))
    changes = [(0.0, None)]
    while twin.seconds < seconds:
        if asleep:
            speller.fall_asleep()
        twin.run(0.1)
        if twin.usability.trouble != changes[-1][1]:
            changes.append((twin.seconds, twin.usability.trouble))
    return changes[1:]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("headset off", "slipped off"),
        ("gain 4", "gain"),
        ("gain 1/4", "gain"),
        ("another order", "another order"),
    ],
)
def test_foreign_signal_types_nothing_and_its_cause_is_named(name, cause):
    twin, _ = seated(mishap(name, person(), 200, seeded()))
    twin.run(30)
    assert twin.keys == []
    assert twin.usability.trouble.unusable
    assert cause in twin.usability.trouble.text


@pytest.mark.parametrize("name", ["chewing and blinks", "gain 2", "hum"])
def test_signal_that_may_pass_for_eeg_types_nothing(name):
    twin, _ = seated(mishap(name, person(), 200, seeded()))
    twin.run(90)
    assert twin.keys == []


@pytest.mark.parametrize("classifier", ["blend", "toeplitz-lda"])
def test_a_model_of_an_earlier_format_is_guarded_too(classifier):
    trained = model(classifier, released=True)
    twin, _ = seated(mishap("gain 4", person(), 200, seeded()), trained)
    twin.run(30)
    assert twin.keys == []
    assert twin.usability.trouble.unusable


def test_blinking_at_each_flash_is_named():
    changes = troubles(mishap("blinks at each flash", person(), 0, seeded()), 30, asleep=True)
    assert changes[-1][1].for_person == usability.BLINKING


@pytest.mark.parametrize("asleep", [False, True])
@pytest.mark.parametrize("fault", ["headset off", "gaps"])
def test_trouble_comes_once_and_goes_soon_after_the_signal_is_back(fault, asleep):
    span = {"start": 10, "stop": 45}
    if fault == "gaps":
        holes = np.zeros((len(CHANNELS), round(SFREQ)))
        holes[:, :30] = np.nan
        circumstances = Changed(person(), added=holes, **span)
    else:
        circumstances = mishap(fault, person(), 60, seeded(), **span)
    (began, trouble), (ended, after) = troubles(circumstances, 60, asleep=asleep)
    assert trouble.unusable
    assert after is None
    # The trouble is read only between selections, which take up to 9 s.
    assert 10 < began < 32
    assert 45 < ended < 60


def broken(kind):
    added = np.zeros((len(CHANNELS), 5000))
    added[PZ] = {"flat": 0, "railed": 187500, "nan": np.nan, "wild": 0}[kind]
    if kind == "wild":
        added[PZ] = seeded().normal(0, 1000, added.shape[1])
    mixing = np.eye(len(CHANNELS))
    mixing[PZ] = 0
    return Changed(person(), added, mixing)


def type_and_call(twin, speller):
    twin.run(150, Intention("HI MUM<call>", speller.navigator.board.keyboard, script=True))
    assert speller.text.strip() == "HI MUM"
    assert speller.calling
    assert not twin.usability.trouble.unusable
    assert "from Pz." in twin.usability.trouble.text


@pytest.mark.parametrize("kind", ["flat", "railed", "nan", "wild"])
@pytest.mark.parametrize(("classifier", "released"), [("blend", False), ("toeplitz-lda", True)])
def test_one_dead_channel_is_bridged_and_named(kind, classifier, released):
    type_and_call(*seated(broken(kind), model(classifier, released)))


def test_a_channel_that_the_stream_lacks_is_bridged_with_a_notice():
    whole = person()
    parts = (whole.background, whole.flash_response, whole.target_response)
    names = tuple(name for name in CHANNELS if name != "Pz")
    lacking = RecordedPerson(SFREQ, names, *(np.delete(part, PZ, axis=0) for part in parts))
    with pytest.warns(BciWarning, match="uses Pz, which the twin lacks"):
        twin, speller = seated(sitter=lacking)
    type_and_call(twin, speller)


def test_two_lacking_channels_are_refused():
    with pytest.raises(InputError, match="needs Fz, C3"):
        model().epocher(SFREQ, CHANNELS[2:], "the stream")


def test_a_later_and_smaller_response_is_no_trouble():
    class Tired(Circumstances):
        def response(self, person, size):
            return np.pad(super().response(person, 0.6 * size), ((0, 0), (8, 0)))

    twin, speller = seated(Tired())
    twin.run(30, Intention("HELLO THERE", speller.navigator.board.keyboard))
    assert twin.longest_unusable == 0


def judged(data, chunk, lead):
    """Return what is made of each epoch when markers come `lead` samples before their own."""
    epocher = model().epocher(SFREQ, CHANNELS, "the test")
    epocher.cut_early(26)
    events = [event for event in recording(1).events if event.sample < data.shape[1] - 1000]
    epochs = []
    for start in range(0, data.shape[1], chunk):
        while events and events[0].sample - lead <= start:
            epochs += epocher.mark(events.pop(0))
        epochs += epocher.push(data[:, start : start + chunk])
    return {(e.event.sample, e.partial): (e.rejected, e.doubt, e.bridged) for e in epochs}


def test_judgement_depends_neither_on_chunks_nor_on_when_markers_come():
    data = recording(1).data[:, :6000].copy()
    data[PZ, 500:900] = np.nan
    data[:, 1500:4200] *= 4
    expected = judged(data, 6000, 6000)
    assert set(expected.values()) >= {
        (None, None, ()),
        (None, None, ("Pz",)),
        (None, "too large", ()),
        ("too large", None, ()),
    }
    assert judged(data, 7, 0) == judged(data, 300, -400) == expected


def test_what_the_person_reads_is_translated():
    lines = {usability.POOR_SIGNAL, usability.CHECK_ELECTRODE, usability.BLINKING}
    assert lines <= TRANSLATIONS["es"].keys()
