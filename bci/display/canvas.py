"""A scene, built beforehand, and the drawing of one frame of it."""

import itertools
from collections.abc import Mapping

from PIL import Image
from psychopy import visual
from pyglet import gl

from bci.display import painting
from bci.display.fonts import require_font
from bci.display.painting import RESTING
from bci.paradigms.keyboard import WORDS
from bci.paradigms.steps import BRIGHT, CHOSEN, CUED, Scene, Step

_HEADER_SHARE = 0.15


class Canvas:
    """Only `prepare` and the setters lay anything out; `draw` never does."""

    def __init__(self, window: visual.Window, scene: Scene) -> None:
        self._window, self._scene = window, scene
        self._size = (int(window.size[0]), int(window.size[1]))
        self._stimuli = {
            name: self._image(painting.paint_stimulus(stimulus, self._size))
            for name, stimulus in scene.stimuli.items()
            if not stimulus.sound
        }
        self._track = visual.Rect(
            window, 1.62, 0.1, units="norm", pos=(0, -0.5), fillColor="#303030", lineWidth=0
        )
        self._bar = visual.Rect(window, 1, 0.08, units="norm", fillColor="#ffd23f", lineWidth=0)
        self._message: visual.ImageStim | None = None
        self._caution: visual.ImageStim | None = None
        self._caution_width = 0
        self._lines = ("", "")
        self._faces: dict[str, str] = {}
        self._corners: dict[str, tuple[int, int]] = {}
        # A whole row at rest draws faster than its keys, and a lit key covers its resting face.
        self._rows: dict[tuple[str, ...], visual.ImageStim] = {}
        self._lit: dict[tuple[str, str], visual.ImageStim] = {}
        if scene.keys:
            self._build_keyboard()
        self.set_bar(0.0)

    def prepare(self, step: Step) -> None:
        if step.lines is not None:
            self._lines = step.lines
            self._paint_header()
        if step.faces is not None:
            self._set_faces(step.faces)

    def set_message(self, message: str | None) -> None:
        self._message = message and self._image(painting.paint_message(message, self._size))

    def set_caution(self, text: str | None) -> None:
        """Put a line in the top right corner. It is drawn with a keyboard or a message only."""
        self._caution, before, self._caution_width = None, self._caution_width, 0
        if text:
            (width, height), top = self._size, round(_HEADER_SHARE * self._size[1])
            image = painting.paint_caution(text, (round(0.62 * width), round(0.36 * top)))
            self._caution = self._image(image, (width - image.width - 8, height // 100))
            self._caution_width = image.width + 8
        if self._scene.keys:
            needed = painting.prompt_width(self._lines[0], self._header_size)
            if needed + max(before, self._caution_width) > self._size[0]:
                self._paint_header()

    def set_bar(self, value: float) -> None:
        length = 0.8 * value + (0.005 if value >= 0 else -0.005)
        self._bar.size, self._bar.pos = (abs(length), 0.08), (length / 2, -0.5)

    def draw(self, step: Step | None, held: bool = False) -> None:
        """Draw a step, or the rest between steps, or with `held` the message."""
        # All is opaque, and without a graphics card blending takes a quarter of the time.
        gl.glDisable(gl.GL_BLEND)
        if held and self._message:
            self._message.draw()
        elif self._scene.keys:
            self._header.draw()
            self._rule.draw()
        if self._caution and (held or self._scene.keys):
            self._caution.draw()
        if held and self._message:
            return
        for row in self._rows.values():
            row.draw()
        for name in step.show if step else self._scene.rest:
            if name in self._stimuli:
                self._stimuli[name].draw()
        if step:
            for symbol in step.lit:
                self._lit[symbol, step.look].draw()
            if step.bar:
                self._track.draw()
                self._bar.draw()

    def _build_keyboard(self) -> None:
        (width, height), rows = self._size, self._scene.keys
        top, columns = round(_HEADER_SHARE * height), max(map(len, rows))
        tall = (height - top - 8) // len(rows)
        wide = min((width - 8) // columns, round(1.7 * tall))
        self._cell, self._header_size = (wide, tall), (width, top)
        left = (width - wide * columns) // 2
        self._corners = {
            symbol: (left + wide * column, top + 4 + tall * number)
            for number, row in enumerate(rows)
            for column, symbol in enumerate(row)
        }
        for name, path in self._scene.pictures.items():
            picture = painting.paint_overlay(path, self._cell)
            for symbol, corner in self._corners.items():
                self._lit[symbol, name] = self._image(picture, corner)
        self._paint_header()
        self._rule = self._image(Image.new("RGB", (width, 2), "#404040"), (0, top))
        for face in self._scene.faces.values():
            require_font(face)
        self._set_faces(self._scene.faces)

    def _paint_header(self) -> None:
        image = painting.paint_lines(*self._lines, self._header_size, self._caution_width)
        self._header = self._image(image, (0, 0))

    def _set_faces(self, faces: Mapping[str, str]) -> None:
        changed = {symbol for symbol, face in faces.items() if self._faces.get(symbol) != face}
        self._faces |= faces
        for symbol, look in itertools.product(changed, (BRIGHT, CUED, CHOSEN)):
            self._lit[symbol, look] = self._image(self._paint(symbol, look), self._corners[symbol])
        for row in filter(changed.intersection, self._scene.keys):
            strip = Image.new("RGB", (len(row) * self._cell[0], self._cell[1]))
            for column, symbol in enumerate(row):
                strip.paste(self._paint(symbol, RESTING), (column * self._cell[0], 0))
            self._rows[row] = self._image(strip, self._corners[row[0]])

    def _paint(self, symbol: str, look: str) -> Image.Image:
        return painting.paint_key(self._faces[symbol], self._cell, look, word=symbol in WORDS)

    def _image(self, image: Image.Image, corner: tuple[int, int] | None = None) -> visual.ImageStim:
        """Place an image pixel for pixel, by its top left corner or else in the centre."""
        width, height = self._size
        left, top = corner or ((width - image.width) // 2, (height - image.height) // 2)
        # Without a graphics card every pixel costs time, so black margins are cut off.
        box = image.getbbox() or (0, 0, 2, 2)
        image, left, top = image.crop(box), left + box[0], top + box[1]
        x, y = (2 * left + image.width) / width - 1, 1 - (2 * top + image.height) / height
        size = (2 * image.width / width, 2 * image.height / height)
        return visual.ImageStim(self._window, image, units="norm", pos=(x, y), size=size)
