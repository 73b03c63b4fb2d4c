"""A room in which `bci spell` runs alone: what is seen there, heard, and written down."""

import contextlib
import json
import os
import signal
import time

import psutil

from tests.loudspeaker import Loudspeaker
from tests.watching import child_running, command, wait_for

DISPLAY = "bci.display.window"
ENGINE = "bci.session.supervision.engine"
STIMULI = slice(0, 570)
CONSOLE = slice(600, None)


def journal_of(folder, run=""):
    """Return the entries of all journals under a folder, in the order of their times."""
    paths = folder.rglob(f"*{run}_journal.jsonl")
    texts = [path.read_text(encoding="utf-8") for path in paths]
    lines = [line for text in texts for line in text.split("\n")[:-1]]
    return sorted(map(json.loads, lines), key=lambda entry: entry["time"])


def reddish(pixels):
    return ((pixels[..., 0] > 140) & (pixels[..., 1] < 90)).mean()


class Room:
    def __init__(self, process, folder, loudspeaker, screen):
        self.process = process
        self.folder = folder
        self.loudspeaker = loudspeaker
        self.screen = screen

    def child(self, module):
        return wait_for(lambda: child_running(self.process, module))

    def entries(self, kind, words=""):
        entries = journal_of(self.folder)
        return [entry for entry in entries if entry["kind"] == kind and words in entry["text"]]

    def await_entry(self, kind, words="", count=1):
        wait_for(lambda: len(self.entries(kind, words)) >= count, seconds=240)
        return self.entries(kind, words)[count - 1]

    def await_sound(self, sound):
        """Wait until a sound begins anew."""
        self.loudspeaker.forget()
        wait_for(self.loudspeaker.has_played(sound))

    def await_red(self, *sides, picture=None):
        wait_for(lambda: all(reddish(self.screen.grab()[:, side]) > 0.3 for side in sides))
        if picture and "BCI_SCREENSHOTS" in os.environ:
            time.sleep(1)
            self.screen.grab(picture)

    def await_flashes(self, run=1):
        def has_flashed():
            tables = self.folder.rglob(f"*run-{run}_events.tsv")
            return any(table.read_bytes().count(b"\n") > 4 for table in tables)

        wait_for(has_flashed, seconds=240)

    def typed(self):
        transcripts = sorted(self.folder.rglob("*_transcript.txt"))
        return transcripts[-1].read_text(encoding="utf-8").strip() if transcripts else ""

    def press(self, key):
        wait_for(lambda: self.screen.has_window("bci stimuli"))
        self.screen.focus("bci stimuli")
        self.screen.press(key)

    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def result(self):
        out, err = self.process.communicate(timeout=240)
        assert self.process.returncode == 0, err
        return json.loads(out)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.result()


@contextlib.contextmanager
def room_with(model, folder, monkeypatch, *flags, screen=None):
    loudspeaker = Loudspeaker(folder)
    loudspeaker.plug_in()
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(loudspeaker.config))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/none")
    shown = "--windowed" if screen else "--headless"
    with command("spell", "--model", model, shown, "--json", *flags, cwd=folder) as process:
        yield Room(process, folder, loudspeaker, screen)


def simulated_person(script):
    """Return the flags for a gifted participant who does what `script` says."""
    settings = ["--set", f"participant.text={script}", "--set", "participant.auc=0.99"]
    return ["--profile", "simulated", "--seed", 1, *settings]
