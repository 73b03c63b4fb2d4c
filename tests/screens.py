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


class Screen:
    def __init__(self, name, folder):
        self.name, self.file = name, folder / "Xvfb_screen0"

    def grab(self, name=None):
        """Return the pixels. If BCI_SCREENSHOTS names a folder, keep a named picture there."""
        pixels = np.array(frame_buffer(self.file))
        if name and "BCI_SCREENSHOTS" in os.environ:
            from PIL import Image

            Image.fromarray(pixels).save(Path(os.environ["BCI_SCREENSHOTS"]) / f"{name}.png")
        return pixels

    def xdotool(self, *arguments):
        command, env = ["xdotool", *map(str, arguments)], {**os.environ, "DISPLAY": self.name}
        return subprocess.run(command, env=env, capture_output=True, text=True).stdout

    def has_window(self, title):
        return bool(self.xdotool("search", "--onlyvisible", "--name", f"^{title}$"))

    def press(self, *keys):
        """Press keys in the stimulus window; with no window manager they follow the pointer."""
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
