"""LSL programs: their streams are understood, and found again after a restart."""

import contextlib
import itertools

import numpy as np
import pylsl
import pytest

from bci import load_profile
from bci.acquisition.streams.inlets import find_streams
from bci.acquisition.streams.markers import MarkerInlet
from bci.acquisition.streams.source import LslSource
from bci.acquisition.streams.succession import Succession
from tests.amplifier import amplifier
from tests.headsets.live import FLASHES, emulate
from tests.headsets.outlets import CAP, MUSE, Outlet
from tests.headsets.radio import Schedule
from tests.headsets.reading import levels, read_until
from tests.watching import wait_for


def opened(profile, settings=None):
    return contextlib.closing(LslSource(load_profile(profile, settings)))


@pytest.mark.parametrize(
    ("program", "channels", "packet"),
    [
        ("unicorn-lsl", load_profile("unicorn").channels, 1),
        ("openvibe", CAP, 1),
        ("bluemuse", MUSE[:4], 12),
    ],
)
def test_the_plain_profile_understands_the_stream(program, channels, packet):
    with emulate(Outlet(program=program)), opened("lsl") as source:
        reading = read_until(source, seconds=0.3)
    assert (source.info.channels, source.info.packet_samples) == (channels, packet)
    count = len(channels)
    np.testing.assert_allclose(levels(reading)[:count], 100 * np.arange(count), atol=5)
    if program == "unicorn-lsl":
        assert set(np.diff(np.concatenate([chunk.counter for chunk in reading.chunks]))) == {1}


def test_a_program_with_a_new_id_is_found_again_with_its_markers(notices):
    with (
        emulate(Outlet(Schedule(restarts=((1, 0.5),)), program="openvibe")) as running,
        contextlib.closing(MarkerInlet("openvibeMarkers")) as markers,
        opened("openvibe") as source,
    ):
        reading = read_until(source, lambda chunk: chunk.restarted)
        assert not any(chunk.restarted for chunk in read_until(source, seconds=0.3).chunks)
        wait_for(lambda: any(at > running.zero + 1.5 for at, _ in markers.pull(0.1)), 30)
    # Connecting takes 0.6 s and more.
    assert reading.longest_read < 0.5 and "new id" in notices[0].text


def test_a_headset_that_was_there_all_along_is_never_taken():
    theirs = Outlet(signal=np.full((5, 10), -500.0), program="muselsl", source_id="MuseTheirs")
    ours = Outlet(Schedule(restarts=((0.5, 3),)), program="muselsl", source_id="MuseOurs")
    with emulate(theirs) as other, emulate(ours):
        with opened("muselsl", {"connection.id": "MuseOurs"}) as source:
            reading = read_until(source, lambda chunk: chunk.restarted)
        assert other.logged("zero") == []
    assert min(chunk.data.min() for chunk in reading.chunks) > -100


def test_a_program_that_is_back_with_other_channels_is_named_and_not_read(notices):
    with amplifier(labels=["Cz", "Pz"]) as first, opened("lsl") as source:
        first.kill()
        with amplifier(labels=["Pz", "Cz"]):
            reading = read_until(source, lambda _: notices)
    assert "other channel names" in notices[0].text
    assert not any(chunk.restarted for chunk in reading.chunks)


class Stream(pylsl.StreamInfo):
    """A description as a search returns it, with the uid that an outlet would give it."""

    _uids = itertools.count()

    def __init__(self, source_id, rows=4, name="Muse"):
        super().__init__(name, "EEG", rows, 256, "float32", source_id)
        self._uid = str(next(self._uids))

    def uid(self):
        return self._uid


def test_a_neighbour_that_starts_later_or_restarts_is_no_successor():
    ours = Stream("a")
    theirs = Stream("b")
    succession = Succession(ours, [ours])
    succession.note([ours, theirs])
    succession.note([ours, theirs])
    for streams in ([theirs], [Stream("b")], [theirs, Stream("c", name="other")]):
        assert succession.choose(streams, reconnect=True) == (None, None)
    assert succession.choose([theirs, back := Stream("c")], reconnect=True) == (back, None)


def test_a_search_that_sees_both_sides_of_a_restart_makes_no_stranger():
    ours = Stream("a")
    back = Stream("b")
    succession = Succession(ours, [ours])
    succession.note([ours, back])
    assert succession.choose([back], reconnect=True) == (back, None)


def test_a_broken_connection_is_made_again_to_the_same_outlet():
    ours = Stream("a")
    assert Succession(ours, [ours]).choose([Stream("b"), ours], reconnect=True) == (ours, None)


def test_a_doubtful_successor_is_refused_with_the_reason():
    ours = Stream("a")
    for present, found, words in [
        ([ours], [Stream("b"), Stream("c")], "can't be told"),
        ([ours, Stream("b")], [Stream("c")], "can't be told"),
        ([ours], [Stream("a", rows=8)], "back with 8 channels"),
    ]:
        successor, doubt = Succession(ours, present).choose(found, reconnect=True)
        assert successor is None and words in doubt


def test_markers_that_are_unread_when_their_program_ends_are_kept():
    sender = Outlet(flashes=((0, "one"), (0.1, "two")))
    with emulate(sender) as running, contextlib.closing(MarkerInlet(FLASHES)) as markers:
        with opened("openbci-gui") as source:
            read_until(source, seconds=1.5)
        running.process.kill()
        wait_for(lambda: not find_streams())
        assert [event.trial_type for _, event in markers.pull()] == ["one", "two"]
