"""A scene, built beforehand, and the drawing of one frame of it."""

from collections.abc import Iterator, Mapping

from PIL import Image
from psychopy import visual
from pyglet import gl

from bci.display import painting
from bci.display.fonts import require_font
from bci.display.painting import RESTING
from bci.display.sprite import Sprite, drawing_sprites
from bci.paradigms.keyboard import WORDS
from bci.paradigms.steps import BRIGHT, CHOSEN, CUED, Scene, Step

_HEADER_SHARE = 0.15


class Canvas:
    """Only `prepare` and the setters lay anything out; `draw` never does."""

    def __init__(self, window: visual.Window, scene: Scene) -> None:
        self._scene = scene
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
        self._message: Sprite | None = None
        self._caution: Sprite | None = None
        self._caution_width = 0
        self._lines = ("", "")
        self._faces: dict[str, str] = {}
        self._corners: dict[str, tuple[int, int]] = {}
        # A whole row at rest draws faster than its keys, and a lit key covers its resting face.
        self._rows: dict[tuple[str, ...], Sprite] = {}
        self._lit: dict[tuple[str, str], Sprite] = {}
        if scene.keys:
            self._build_keyboard()
        self.set_bar(0.0)

    def prepare(self, step: Step) -> None:
        if step.lines is not None and step.lines != self._lines:
            self._lines = step.lines
            self._paint_header()
        if step.faces is not None:
            self._set_faces(step.faces)
        # Few keys are ever cued or chosen with one face, so those looks are painted when asked for.
        for symbol in step.lit:
            if (symbol, step.look) not in self._lit:
                self._light(symbol, step.look)

    def set_message(self, message: str | None) -> None:
        image = painting.paint_message(message, self._size) if message else None
        self._message = self._image(image) if image else None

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
        with drawing_sprites(self._size):
            for sprite in self._sprites(step, held):
                sprite.draw()
        if step and step.bar and not (held and self._message):
            self._track.draw()
            self._bar.draw()

    def _sprites(self, step: Step | None, held: bool) -> Iterator[Sprite]:
        if held and self._message:
            yield self._message
        elif self._scene.keys:
            yield from (self._header, self._rule)
        if self._caution and (held or self._scene.keys):
            yield self._caution
        if held and self._message:
            return
        yield from self._rows.values()
        names = step.show if step else self._scene.rest
        yield from (self._stimuli[name] for name in names if name in self._stimuli)
        if step:
            yield from (self._lit[symbol, step.look] for symbol in step.lit)

    def _build_keyboard(self) -> None:
        (width, height), rows = self._size, self._scene.keys
        top, columns = round(_HEADER_SHARE * height), max(map(len, rows))
        tall = (height - top - 8) // len(rows)
        has_offers = any(symbol in WORDS for row in rows for symbol in row)
        wide = min((width - 8) // columns, round((2.4 if has_offers else 1.7) * tall))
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
        for symbol in changed:
            self._light(symbol, BRIGHT)
            for look in (CUED, CHOSEN):
                self._lit.pop((symbol, look), None)
        for row in filter(changed.intersection, self._scene.keys):
            strip = Image.new("RGB", (len(row) * self._cell[0], self._cell[1]))
            for column, symbol in enumerate(row):
                strip.paste(self._paint(symbol, RESTING), (column * self._cell[0], 0))
            self._rows[row] = self._image(strip, self._corners[row[0]])

    def _light(self, symbol: str, look: str) -> None:
        self._lit[symbol, look] = self._image(self._paint(symbol, look), self._corners[symbol])

    def _paint(self, symbol: str, look: str) -> Image.Image:
        return painting.paint_key(self._faces[symbol], self._cell, look, word=symbol in WORDS)

    def _image(self, image: Image.Image, corner: tuple[int, int] | None = None) -> Sprite:
        """Place an image pixel for pixel, by its top left corner or else in the centre."""
        width, height = self._size
        left, top = corner or ((width - image.width) // 2, (height - image.height) // 2)
        # Without a graphics card every pixel costs time, so black margins are cut off.
        box = image.getbbox() or (0, 0, 2, 2)
        return Sprite(image.crop(box), left + box[0], top + box[1])
