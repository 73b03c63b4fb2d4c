"""A virtual X screen, whose pixels can be read at once and whose keys can be pressed."""

import contextlib
import os
import struct
import subprocess
from pathlib import Path

import numpy as np


def frame_buffer(path):
    """Map the XWD file that Xvfb draws into, as rows × columns × RGB."""
    with Path(path).open("rb") as file:
        fields = struct.unpack(">25I", file.read(100))
    width, height, offset = fields[4], fields[5], fields[0] + 12 * fields[19]
    return np.memmap(path, np.uint8, "r", offset, (height, width, 4))[..., 2::-1]


def keep_picture(name, pixels):
    if "BCI_SCREENSHOTS" in os.environ:
        from PIL import Image

        Image.fromarray(pixels).save(Path(os.environ["BCI_SCREENSHOTS"]) / f"{name}.png")


class Screen:
    def __init__(self, name, folder):
        self.name, self.file = name, folder / "Xvfb_screen0"

    def grab(self, name=None):
        """Return the pixels. If BCI_SCREENSHOTS names a folder, keep a named picture there."""
        pixels = np.array(frame_buffer(self.file))
        if name:
            keep_picture(name, pixels)
        return pixels

    def xdotool(self, *arguments):
        command, env = ["xdotool", *map(str, arguments)], {**os.environ, "DISPLAY": self.name}
        return subprocess.run(command, env=env, capture_output=True, text=True).stdout

    def has_window(self, title):
        return bool(self.xdotool("search", "--onlyvisible", "--name", f"^{title}$"))

    def connect(self):
        """Return a connection to the server, to be used in a `with`."""
        from Xlib.display import Display

        return contextlib.closing(Display(self.name))

    def add_monitor(self, name, left, width, primary=False):
        """Make a strip of the screen a monitor, as `xrandr --setmonitor` does."""
        from Xlib.protocol import rq

        # python-xlib can't pack its own form of this request.
        class SetMonitor(rq.Request):
            _request = rq.Struct(
                rq.Card8("opcode"), rq.Opcode(43), rq.RequestLength(), rq.Binary("body")
            )

        with self.connect() as server:
            ids = server.screen().root.id, server.intern_atom(name)
            body = struct.pack(
                "=2I2?H2h2H2I", *ids, primary, False, 0, left, 0, width, 768, 180, 200
            )
            opcode = server.display.get_extension_major("RANDR")
            SetMonitor(display=server.display, opcode=opcode, body=body)
            server.sync()

    def area(self, title):
        """Return a window's left, top, width and height."""
        lines = self.xdotool("search", "--name", f"^{title}$", "getwindowgeometry", "--shell")
        values = dict(line.split("=") for line in lines.split())
        return tuple(int(values[key]) for key in ("X", "Y", "WIDTH", "HEIGHT"))

    def focus(self, title):
        """Give a window the keys, as a click on it would."""
        self.xdotool("search", "--onlyvisible", "--name", f"^{title}$", "windowfocus", "--sync")

    def press(self, *keys):
        """Press keys in the window with the focus or, if none has it, in the stimulus window."""
        self.xdotool("mousemove", 100, 300, "key", *keys)


@contextlib.contextmanager
def virtual_screen(folder, size="1366x768"):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    command += ["-noreset", "-fbdir", str(folder)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        try:
            yield Screen(f":{server.stdout.readline().strip()}", Path(folder))
        finally:
            server.terminate()
