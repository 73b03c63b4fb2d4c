"""Keeping off a serial port that is in use.

On Linux and macOS BrainFlow opens a port with no lock and resets the board, which silences
whoever was reading it. Windows lets only one program open a port.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

from bci.base.advice import advise
from bci.base.errors import InputError


class PortClaim:
    """Keeps other runs off a port until `release`, also while its board is being reopened.

    The lock is on a file of its own. If the port itself were held open, a dongle that is
    plugged in again would come back under another name.
    """

    def __init__(self, port: str) -> None:
        self._file: int | None = None
        if sys.platform == "win32" or not port:
            return
        import fcntl

        name = quote(os.path.realpath(port), safe="")[-200:]
        flags = os.O_RDONLY | os.O_NOFOLLOW
        try:
            path = Path(tempfile.gettempdir(), f"bci-{name}.lock")
            # Linux refuses O_CREAT on another user's file in a shared folder.
            if not path.exists():
                flags |= os.O_CREAT
            self._file = os.open(path, flags, 0o444)
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.release()
            raise _in_use(port, "another run of bci") from None
        except OSError:
            # Where nothing can be locked, `require_unused` still sees a run that has the port.
            self.release()

    def release(self) -> None:
        file = self._file
        self._file = None
        if file is not None:
            os.close(file)


def require_unused(port: str) -> None:
    """Refuse a port that a program has open, as far as the system tells, without opening it."""
    if sys.platform != "win32" and port and os.path.exists(port):  # noqa: PTH110
        find = _owner_by_proc if sys.platform == "linux" else _owner_by_lsof
        if owner := find(os.path.realpath(port)):
            raise _in_use(port, owner)


def _in_use(port: str, owner: str) -> InputError:
    return InputError(
        advise(
            f"The port {port} is in use by {owner}.",
            terminal="End that first, or choose another port with "
            "--set connection.serial_port=PORT.",
            console="End that first, or choose another Port.",
        )
    )


def _owner_by_proc(device: str) -> str | None:
    for process in Path("/proc").glob("[0-9]*"):
        # Other users' processes are closed to us, and any may end meanwhile.
        with contextlib.suppress(OSError):
            if device in map(_target, (process / "fd").iterdir()):
                return f"{(process / 'comm').read_text().strip()} (process {process.name})"
    return None


def _target(link: Path) -> str | None:
    try:
        return str(link.readlink())
    except OSError:
        return None


def _owner_by_lsof(device: str) -> str | None:
    # macOS gives each port two names.
    names = {device.replace("/cu.", "/tty."), device.replace("/tty.", "/cu.")}
    command = ["lsof", "-F", "pc", "--", *(name for name in names if Path(name).exists())]
    try:
        lines = subprocess.run(command, capture_output=True, text=True, timeout=5).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    fields = {line[0]: line[1:] for line in lines.splitlines() if line}
    return f"{fields.get('c', 'a program')} (process {fields['p']})" if "p" in fields else None
