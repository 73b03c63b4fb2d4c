"""Pages, pictures, messages and the serial layout, in the real window."""

import contextlib
import pickle
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

from bci.display.client import WindowDisplay
from bci.display.key_painting import RESTING, open_key_picture, paint_key
from bci.display.messages import Hold, Queue
from bci.display.text_painting import paint_lines
from bci.display.wrapping import wrap_running
from bci.paradigms.loading import load_paradigm
from bci.paradigms.steps import Step

LONG = "PLEASE ASK MARIA TO BRING THE BLUE BLANKET. " * 4


def bands(pixels):
    """Count the runs of rows in which something is drawn."""
    return int((np.diff(np.r_[0, np.asarray(pixels).any(axis=(1, 2))]) > 0).sum())


@pytest.mark.parametrize(("words", "lines"), [(3, 1), (14, 2), (26, 3), (2000, 3)])
def test_the_typed_text_takes_up_to_three_lines(words, lines):
    assert bands(paint_lines("", "HELLO " * words, (1366, 161))) == lines


def test_a_word_that_is_longer_than_a_line_is_broken():
    assert wrap_running("AN ENORMOUSLY BIG", 6, len) == ["AN ", "ENORMO", "USLY ", "BIG"]


def test_a_phrase_wraps_on_its_key():
    assert bands(paint_key("PLEASE TURN ME OVER", (200, 150), RESTING)) > 1


@contextlib.contextmanager
def window(screen, **settings):
    """Yield a function that sends an order, and waits until the screen's pixels pass a test."""
    scene = load_paradigm("speller", {"keyboard": "full", **settings}).scene()
    with contextlib.closing(WindowDisplay(scene, 0, windowed=False)) as display:

        def show(name, order, passes):
            display.send(Queue(0, order) if isinstance(order, Step) else order)
            deadline = time.monotonic() + 30
            while not passes(screen.grab()) and time.monotonic() < deadline:
                display.poll()
                time.sleep(0.05)
            return passes(screen.grab(name))

        yield show


def test_pages_turn_keys_go_dark_and_the_text_outlasts_a_pause_and_a_call(screen):
    def pictured(pixels):
        return (np.ptp(pixels[170:], axis=2) > 30).mean() > 0.05

    def paused(pixels):
        return bands(pixels[:161]) == 3 and bands(pixels[161:]) == 1

    def alarmed(pixels):
        return (pixels == (194, 65, 12)).all(axis=2).mean() > 0.9 and pixels[:161, :, 2].max() > 200

    needs = load_paradigm("speller", {"keyboard": "full"}).keys.page("needs")
    dark = Step(0.1, faces=dict.fromkeys(needs.symbols, ""))
    with window(screen) as show:
        assert show("page-needs", Step(0.1, page="needs", lines=("Prompt", LONG)), pictured)
        assert show("page-dark", dark, lambda pixels: not pixels[165:].any())
        assert show("page-home", Step(0.1, page=""), lambda pixels: bands(pixels[165:]) >= 7)
        assert show("page-needs-again", Step(0.1, page="needs"), pictured)
        assert show("page-paused", Hold("Paused."), paused)
        assert show("page-call", Hold("Calling for help.", alarm=True), alarmed)


def test_a_serial_symbol_is_alone_in_the_middle_between_the_text_and_the_offers(screen):
    def laid_out(pixels):
        rows, columns = np.nonzero(pixels[270:500].any(axis=2))
        large = rows.size and np.ptp(rows) > 90 and abs(columns.mean() - 683) < 20
        return large and np.ptp(columns) < 200 and bands(pixels[:270]) == bands(pixels[500:]) == 1

    step = Step(60, lit=("H",), lines=("", "HELLO"), faces={"<word1>": "THERE"})
    with window(screen, layout="rsvp") as show:
        assert show("serial", step, laid_out)


BOTH_WAYS = """
import numpy as np
from bci.display import canvas, frames, sprite
from bci.paradigms.loading import load_paradigm
from bci.paradigms.steps import Step

window, step, pictures = frames.open_window(0, True), Step(1, lit=("<pain>",), page="needs"), []
for software in (True, False):
    sprite.draws_in_software = lambda _: software
    drawn = canvas.Canvas(window, load_paradigm("speller", {"keyboard": "full"}).scene())
    drawn.prepare(step)
    drawn.draw(step)
    pictures.append(np.array(window.getMovieFrame("back")))
    window.flip()
window.close()
print(pictures[0].std() > 10, np.array_equal(*pictures))
"""


def test_a_graphics_cards_way_of_drawing_gives_the_same_pixels_as_copying(screen):
    ended = subprocess.run([sys.executable, "-c", BOTH_WAYS], capture_output=True, text=True)
    assert "True True" in ended.stdout, ended.stderr


def test_keys_that_share_a_picture_have_it_read_sent_and_decoded_once(tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (300, 300, 3), np.uint8)
    Image.fromarray(noise).save(picture := tmp_path / "large.png")
    rows = [" ".join(f"K{row}x{column}" for column in range(16)) for row in range(16)]
    keys = [f'keys.{key}.picture = "large.png"' for row in rows for key in row.split()]
    board = tmp_path / "board.toml"
    board.write_text("\n".join(["format_version = 2", f"rows = {rows}", *keys]))
    sent = pickle.dumps(load_paradigm("speller", {"keyboard": str(board)}).scene())
    assert len(sent) < 1.5 * picture.stat().st_size
    details = pickle.loads(sent).board.details.values()
    decoded = [open_key_picture(detail.picture, (80, 40)) for detail in details]
    assert len(decoded) == 256 and all(image is decoded[0] for image in decoded)
