"""Sends one message in a process that is killed at its Nth file operation, for each N in turn.

    python killed_sender.py FOLDER

Each run has a folder FOLDER/N. It prints the number of the first run that was not killed.
"""

import itertools
import os
import signal
import sys
import threading
from pathlib import Path

from bci.outputs import Edit, delivery
from bci.outputs.message_file import MessageFile
from bci.outputs.messages import MessageStore, SentMessage
from bci.outputs.outbox import Outbox
from bci.outputs.registry import open_outputs

OPERATIONS = {"open", "mkdir", "write", "flush", "fsync", "truncate", "replace", "unlink"}


def send(folder, fatal_step):
    steps = itertools.count()
    is_sending = False

    def count(frame, event, function):
        is_operation = event in ("c_call", "c_return") and function.__name__ in OPERATIONS
        if is_sending and is_operation and next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    threading.setprofile(count)
    outbox = Outbox(folder / "ana", open_outputs([f"file:{folder / 'out.txt'}"]), lambda _: None)
    is_sending = True
    outbox.edited(Edit.between("COLD FEET", "COLD FEET\n"))
    outbox.sent("Cold feet")
    outbox.close()


def main(root):
    # A busy disk is not to be taken for one that hangs.
    delivery._LONGEST_STORING_SECONDS = 60
    for step in itertools.count():
        folder = root / str(step)
        MessageStore(folder / "ana").keep([SentMessage(text="Cold feet")], "COLD FEET")
        MessageFile(str(folder / "out.txt")).sent("Cold feet")
        if not (child := os.fork()):
            send(folder, step)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            assert status == 0
            return step


if __name__ == "__main__":
    print(main(Path(sys.argv[1])))
