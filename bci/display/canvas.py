"""A scene, built beforehand, and the drawing of one frame of it."""

from collections.abc import Mapping
from functools import partial

from PIL import Image, ImageOps
from psychopy import visual

from bci.display import painting
from bci.display.fonts import require_font
from bci.paradigms.keyboard import WORDS
from bci.paradigms.steps import Scene, Step

_HEADER_SHARE = 0.15


class Canvas:
    """Only `prepare` and `set_message` lay anything out; `draw` never does."""

    def __init__(self, window: visual.Window, scene: Scene) -> None:
        self._window, self._scene = window, scene
        self._size = (int(window.size[0]), int(window.size[1]))
        self._stimuli = {
            name: self._image(painting.paint_stimulus(stimulus, self._size))
            for name, stimulus in scene.stimuli.items()
            if not stimulus.sound
        }
        self._bar = visual.Rect(window, 1, 0.08, units="norm", fillColor="#ffd23f", lineWidth=0)
        self._message: visual.ImageStim | None = None
        self._faces: dict[str, str] = {}
        self._lit: dict[tuple[str, str], visual.ImageStim] = {}
        if scene.keys:
            self._build_keyboard()
        self.set_bar(0.0)

    def prepare(self, step: Step) -> None:
        if step.lines is not None:
            self._header.image = painting.paint_lines(*step.lines, self._header_size)
        if step.faces is not None:
            self._set_faces(step.faces)

    def set_message(self, message: str | None) -> None:
        self._message = message and self._image(painting.paint_message(message, self._size))

    def set_bar(self, value: float) -> None:
        length = 0.8 * value + (0.005 if value >= 0 else -0.005)
        self._bar.size, self._bar.pos = (abs(length), 0.08), (length / 2, -0.5)

    def draw(self, step: Step | None, held: bool = False) -> None:
        """Draw a step, or the rest between steps, or with `held` the message."""
        if held and self._message:
            self._message.draw()
            return
        if self._scene.keys:
            self._header.draw()
            self._board.draw()
        for name in step.show if step else self._scene.rest:
            if name in self._stimuli:
                self._stimuli[name].draw()
        if step:
            for symbol in step.lit:
                self._lit[symbol, step.look].draw()
            if step.bar:
                self._bar.draw()

    def _build_keyboard(self) -> None:
        (width, height), rows = self._size, self._scene.keys
        top, columns = round(_HEADER_SHARE * height), max(map(len, rows))
        tall = (height - top - 8) // len(rows)
        wide = min((width - 8) // columns, round(1.7 * tall))
        self._cell, self._header_size = (wide, tall), (width, top)
        self._origin = ((width - wide * columns) // 2, top + 4)
        self._places = {
            symbol: (wide * column, tall * number)
            for number, row in enumerate(rows)
            for column, symbol in enumerate(row)
        }
        self._looks: dict[str, str | Image.Image] = {look: look for look in painting.LOOKS}
        for name, path in self._scene.pictures.items():
            self._looks[name] = ImageOps.fit(painting.open_picture(path), (tall, tall))
        del self._looks[painting.RESTING]
        self._resting = Image.new("RGB", (wide * columns, tall * len(rows)))
        self._board = self._image(self._resting, self._origin)
        self._header = self._image(painting.paint_lines("", "", self._header_size), (0, 0))
        for face in self._scene.faces.values():
            require_font(face)
        self._set_faces(self._scene.faces)

    def _set_faces(self, faces: Mapping[str, str]) -> None:
        changed = {key: face for key, face in faces.items() if self._faces.get(key) != face}
        for symbol, face in changed.items():
            x, y = self._places[symbol]
            paint = partial(painting.paint_key, face, self._cell, word=symbol in WORDS)
            self._resting.paste(paint(painting.RESTING), (x, y))
            for name, look in self._looks.items():
                if (symbol, name) not in self._lit:
                    corner = (self._origin[0] + x, self._origin[1] + y)
                    self._lit[symbol, name] = self._image(paint(look), corner)
                elif isinstance(look, str):
                    self._lit[symbol, name].image = paint(look)
        if changed:
            self._faces |= changed
            self._board.image = self._resting

    def _image(self, image: Image.Image, corner: tuple[int, int] | None = None) -> visual.ImageStim:
        """Place an image pixel for pixel, by its top left corner or else in the centre."""
        width, height = self._size
        left, top = corner or ((width - image.width) // 2, (height - image.height) // 2)
        x, y = (2 * left + image.width) / width - 1, 1 - (2 * top + image.height) / height
        size = (2 * image.width / width, 2 * image.height / height)
        return visual.ImageStim(self._window, image, units="norm", pos=(x, y), size=size)
