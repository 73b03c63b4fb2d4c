import re

import bci as api
from bci.acquisition.profiles import load_profile
from bci.cli.common import parse_labels
from bci.paradigms.loading import load_paradigm
from bci.recording.events import Event
from bci.session.commands import Stop
from bci.session.signals.markers import MarkerMonitor
from tests.synthetic import speller_recording
from tests.watching import Script


def notices(markers, labels):
    """Send a marker a second for a minute, from those given; return each notice with its time."""
    told, paradigm = [], load_paradigm("external", {"labels": labels})
    profile = load_profile("lsl", {"markers": "Presentation"})
    watch = MarkerMonitor(paradigm, profile, lambda text: told.append((now, text)))
    for now in range(60):
        if name := markers(now):
            watch.take(Event(now, 0, name))
        watch.check(now)
    watch.finish()
    return told


def test_markers_that_match_no_label_are_named_with_a_flag_that_would_match():
    ((when, text),) = notices(lambda t: f"S  {1 + t % 2}", {"2": "target"})
    assert when <= 3 and "'S  1', 'S  2'" in text
    assert parse_labels(re.search(r'--labels "(.*)"', text)[1]) == {"S  1": "target"}


def test_a_forgotten_label_is_told_and_numbered_markers_do_not_flood():
    ((_, text),) = notices(lambda t: "12"[t % 2], {"2": "target"})
    assert text.startswith("Some markers") and "'1'" in text and "--labels" in text
    assert len(notices(lambda t: f"trial {t}", {"2": "target"})) == 3


def test_markers_that_match_or_need_no_label_bring_no_notice():
    assert notices(lambda t: "2", {"2": "target"}) == notices(str, {}) == []


def test_a_silent_stream_is_told_and_so_is_its_first_marker():
    (when, silent), (_, heard) = notices(lambda t: "2" * (t > 20), {"2": "target"})
    assert when == 5 and "No marker has come from the stream 'Presentation'" in silent
    assert "now coming" in heard


def test_a_run_tells_of_wrong_labels_while_it_goes_on(tmp_path):
    def steps(script):
        while "No marker so far matches" not in script.notices:
            yield
        script.send(Stop())

    options = {"out": tmp_path, "headless": True, "settings": {"labels": {"2": "target"}}}
    with api.serve(speller_recording("HELLO", sfreq=250.0), "mislabelled") as server:
        result = api.run("external", server.profile, watcher=(script := Script(steps)), **options)
    assert result.stopped and "'nontarget'" in script.notices
