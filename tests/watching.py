"""Following runs from a test, in this process or as a command."""

import contextlib
import subprocess
import sys
import time

import psutil

from bci.base.notices import Notice


class Script:
    """A watcher that advances the generator `steps(self)` once at each turn of the run's loop."""

    def __init__(self, steps=lambda script: iter(())):
        self.updates, self._commands, self._steps = [], [], steps(self)

    def tell(self, update):
        self.updates.append(update)

    def commands(self):
        next(self._steps, None)
        commands, self._commands = self._commands, []
        return commands

    def send(self, command):
        self._commands.append(command)

    def all(self, kind):
        return [update for update in self.updates if isinstance(update, kind)]

    @property
    def notices(self):
        return "\n".join(notice.text for notice in self.all(Notice))

    def next(self, kind, **fields):
        """Wait for a new update of this kind and with these fields, and return it."""
        seen = len(self.updates)
        while True:
            for update in self.updates[seen:]:
                if isinstance(update, kind) and all(
                    getattr(update, k) == fields[k] for k in fields
                ):
                    return update
            seen = len(self.updates)
            yield

    def sleep(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            yield


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def command(*arguments, cwd):
    """Run `bci` in a process of its own, and leave none of its processes behind."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", "bci", *map(str, arguments)], cwd=cwd, **pipes
    ) as p:
        try:
            yield p
        finally:
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(p.pid).children(recursive=True):
                    child.kill()
            p.kill()


def child_running(process, module):
    children = psutil.Process(process.pid).children(recursive=True)
    with contextlib.suppress(psutil.Error):
        return next((child for child in children if module in child.cmdline()), None)


def seconds_recorded(folder, channels=8, sfreq=250):
    return sum(path.stat().st_size for path in folder.rglob("*.eeg")) / (4 * channels * sfreq)
