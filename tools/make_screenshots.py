"""Make the pictures of docs/images from the real windows. It needs Xvfb and xdotool.

Name some of `demo`, `paradigms` and `console` to make only those. LSL stays on this machine.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))
os.environ["LSLAPICFG"] = str((ROOT / "tests" / "lsl_api.cfg").resolve(strict=True))

from PIL import Image  # noqa: E402

import bci  # noqa: E402
from bci.session.commands import Proceed, Stop  # noqa: E402
from bci.session.updates import Marked, Phase, State  # noqa: E402
from tests.loudspeaker import Loudspeaker  # noqa: E402
from tests.screens import virtual_screen  # noqa: E402
from tests.watching import Script, command, wait_for  # noqa: E402

FOLDER = ROOT / "docs" / "images"
WIRED_PROFILES = ("cyton", "cyton-daisy", "ganglion", "unicorn", "muse")
WIRING_SIZE = (560, 510)
CONSOLE_SIZE = (800, 600)
PARADIGM_SIZE = (480, 270)
#: The virtual screen has no window manager, so the room for title bars is cut off.
TITLE_BAR_HEIGHT = 32
DEMO_TEXT = "HELLO ANA, I AM TYPING THIS WITH MY BRAIN NOW"
#: By then the console no longer notes that the virtual screen has no vsync.
SECONDS_OF_TYPING = 56
SECONDS_INTO_SELECTION = 3.5
SECONDS_TO_FILL_TRACES = 7
SECONDS_TO_APPEAR = 0.4
PATIENCE_SECONDS = 400

#: For each paradigm: settings that hold a stimulus still, and which stimulus to picture.
PARADIGMS = {
    "image-speller": (
        {"flash": "seal", "duration": 1.5, "interval": 2, "cue": 0.5},
        lambda event: True,
    ),
    "oddball-digits": ({"duration": 1.2}, lambda event: event.trial_type == "target"),
    "serial-letters": (
        {"duration": 0.9, "target_share": 0.5},
        lambda event: event.trial_type == "target",
    ),
    "colour-shape-pairs": (
        {"duration": 0.9, "first_to_second": 1, "second_to_next": 1.2},
        lambda event: event.trial_type == "red",
    ),
    "motor-imagery": ({"rest": 0.2, "fixation": 0.2, "cue": 4}, lambda event: True),
}
#: Motor imagery's feedback bar has this colour, in this row of the screen.
BAR_COLOUR = (255, 210, 63)
BAR_ROW = 576


def make_demo(screen, home):
    def typed():
        return "".join(path.read_text(encoding="utf-8") for path in home.rglob("*_transcript.txt"))

    # Without a loudspeaker, both windows would warn that a call can't be heard.
    loudspeaker = Loudspeaker(home)
    loudspeaker.plug_in()
    os.environ["ALSA_CONFIG_PATH"] = str(loudspeaker.config)
    screen.xdotool("mousemove", 0, 0)
    with command("demo", "--text", DEMO_TEXT, "--seed", 1, cwd=home):
        wait_for(typed, PATIENCE_SECONDS)
        time.sleep(SECONDS_OF_TYPING)
        before = typed()
        wait_for(lambda: typed() != before)
        time.sleep(SECONDS_INTO_SELECTION)
        pixels = screen.grab()
        if not screen.has_window("bci console"):
            sys.exit("The demo ended before its picture was taken. Make DEMO_TEXT longer.")
    Image.fromarray(pixels[TITLE_BAR_HEIGHT:]).save(FOLDER / "demo.png", optimize=True)


def make_paradigms(screen, home):
    for name in PARADIGMS:
        make_paradigm(name, screen, home)


def make_paradigm(name, screen, home):
    settings, is_wanted = PARADIGMS[name]

    def shows_bar():
        return (screen.grab()[BAR_ROW] == BAR_COLOUR).all(axis=1).any()

    def steps(script):
        yield from script.next(State, phase=Phase.WAITING)
        script.send(Proceed())
        marked = yield from script.next(Marked)
        while not is_wanted(marked.event):
            marked = yield from script.next(Marked)
        yield from script.sleep(SECONDS_TO_APPEAR)
        while name == "motor-imagery" and not shows_bar():
            yield from script.sleep(SECONDS_TO_APPEAR)
        picture = Image.fromarray(screen.grab()).resize(PARADIGM_SIZE, Image.Resampling.LANCZOS)
        picture.save(FOLDER / f"{name}.png", optimize=True)
        script.send(Stop())

    bci.run(
        name, "synthetic", settings=settings, out=home, console=False, seed=1, watcher=Script(steps)
    )


def make_console(screen, home):
    from bci.console import theme

    # Qt would end this process when the virtual screen goes, so it draws without one.
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = theme.application()
    make_wiring()
    make_electrodes()
    application.quit()
    del os.environ["QT_QPA_PLATFORM"]


def make_wiring():
    from bci.console.wiring_map import WiringMap
    from bci.session.sitting.placement import find_placement

    picture = WiringMap()
    picture.resize(*WIRING_SIZE)
    for profile in WIRED_PROFILES:
        picture.set(find_placement(profile))
        picture.grab().save(str(FOLDER / f"wiring-{profile}.png"))


def make_electrodes():
    from PyQt6.QtTest import QTest

    from bci.console.window import SittingWindow

    window = SittingWindow()

    def has_settled():
        QTest.qWait(100)
        return len(window.jobs.running) == 1 and window.pages.electrodes.head.qualities

    window.resize(*CONSOLE_SIZE)
    window.show()
    window.pages.start.person.setCurrentText("Ana")
    window.pages.start.check.click()
    wait_for(has_settled, PATIENCE_SECONDS)
    QTest.qWait(1000 * SECONDS_TO_FILL_TRACES)
    window.grab().save(str(FOLDER / "electrodes.png"))
    window.close()


def main():
    makers = {"demo": make_demo, "paradigms": make_paradigms, "console": make_console}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP")
    groups = parser.parse_args().groups or list(makers)
    if unknown := set(groups) - set(makers):
        parser.error(f"There is no group {min(unknown)}. Choose from {', '.join(makers)}.")
    with tempfile.TemporaryDirectory() as home, virtual_screen(home) as screen:
        os.environ.update(BCI_HOME=home, DISPLAY=screen.name)
        os.environ.pop("WAYLAND_DISPLAY", None)
        for group in groups:
            makers[group](screen, Path(home))


if __name__ == "__main__":
    main()
