"""One page of a keyboard, ready to draw: as a grid, or one key at a time in the middle."""

from collections.abc import Iterator, Mapping

from PIL import Image

from bci.base.translations import translate
from bci.display import key_painting, text_painting
from bci.display.key_painting import RESTING
from bci.display.painting import Size, paint_overlay
from bci.display.sprite import Sprite, place
from bci.paradigms.keyboard import SPACE, WORDS, Keyboard, face
from bci.paradigms.steps import BRIGHT, CHOSEN, CUED, Scene, Step

#: The share of the window's height at which a serial key begins.
SERIAL_TOP = 0.35
#: The share at which it ends.
_SERIAL_BOTTOM = 0.65
#: The pixels that are left free around a grid.
_MARGIN = 4
#: A face with more characters than this needs a wide key.
_SHORT_FACE = 8
#: The greatest width of a key, in key heights: for letters, for words, and for a serial key.
_LETTER_KEY_WIDTH = 1.7
_WORD_KEY_WIDTH = 2.4
_SERIAL_KEY_WIDTH = 2.2
#: The box of the offers below a serial key, and the gap above it, in window heights.
_OFFERS_WIDTH = 1.1
_OFFERS_HEIGHT = 0.13
_OFFERS_GAP = 0.02
#: A page with at most this many places has an outline around each key.
_FEW_KEYS = 24


class KeyPage:
    """The painted keys of a page. `top` is the first row of pixels that the keys may use."""

    def __init__(
        self, keyboard: Keyboard, faces: Mapping[str, str], scene: Scene, window: Size, top: int
    ) -> None:
        self._keyboard = keyboard
        self._window = window
        self._own = faces
        self._cell, self._corners = self._arrange(top)
        self._pictures = {
            symbol: key_painting.open_key_picture(detail.picture, self._cell)
            for symbol, detail in keyboard.details.items()
            if detail.picture
        }
        self._overlays = {n: paint_overlay(path, self._cell) for n, path in scene.pictures.items()}
        self._faces: dict[str, str] = {}
        self._resting: dict[object, Sprite] = {}
        self._lit: dict[tuple[str, str], Sprite] = {}

    def open(self, faces: Mapping[str, str]) -> None:
        """Show `faces` on the keys that it names, and their own faces on all others."""
        self.set_faces({**dict.fromkeys(self._corners, ""), **self._own, **faces})

    def set_faces(self, faces: Mapping[str, str]) -> None:
        changed = {s for s in self._corners if s in faces and self._faces.get(s) != faces[s]}
        for symbol in changed:
            self._faces[symbol] = faces[symbol]
            for look in (BRIGHT, CUED, CHOSEN, *self._overlays):
                self._lit.pop((symbol, look), None)
            for look in (BRIGHT, *self._overlays):
                self.prepare(symbol, look)
        if changed:
            self._paint_resting(changed)

    def prepare(self, symbol: str, look: str) -> None:
        """Few keys are ever cued or chosen, so those looks are painted when asked for."""
        if (symbol, look) not in self._lit and self._faces.get(symbol):
            self._lit[symbol, look] = place(self._paint(symbol, look), self._corners[symbol])

    def sprites(self, step: Step | None) -> Iterator[Sprite]:
        yield from self._resting.values()
        if step:
            yield from filter(None, (self._lit.get((symbol, step.look)) for symbol in step.lit))

    def _arrange(self, top: int) -> tuple[Size, dict[str, tuple[int, int]]]:
        """Return the size of a key, and each one's top left corner."""
        raise NotImplementedError

    def _paint(self, symbol: str, look: str) -> Image.Image:
        raise NotImplementedError

    def _paint_resting(self, changed: set[str]) -> None:
        raise NotImplementedError


class GridPage(KeyPage):
    def _arrange(self, top: int) -> tuple[Size, dict[str, tuple[int, int]]]:
        width, height = self._window
        rows = self._keyboard.rows
        columns = max(map(len, rows))
        tall = max(1, (height - top - 2 * _MARGIN) // len(rows))
        has_long_faces = any(len(text) > _SHORT_FACE for text in self._own.values())
        widest = (
            _WORD_KEY_WIDTH if self._keyboard.word_keys or has_long_faces else _LETTER_KEY_WIDTH
        )
        wide = max(1, min((width - 2 * _MARGIN) // columns, round(widest * tall)))
        left = (width - wide * columns) // 2
        return (wide, tall), {
            symbol: (left + wide * column, top + _MARGIN + tall * number)
            for number, row in enumerate(rows)
            for column, symbol in enumerate(row)
        }

    def _paint(self, symbol: str, look: str) -> Image.Image:
        if look in self._overlays:
            return self._overlays[look]
        return key_painting.paint_key(
            self._faces[symbol],
            self._cell,
            look,
            word=symbol in WORDS,
            picture=self._pictures.get(symbol),
            outlined=len(self._corners) <= _FEW_KEYS,
        )

    def _paint_resting(self, changed: set[str]) -> None:
        # A whole row at rest draws faster than its keys, and a lit key covers its resting face.
        for row in filter(changed.intersection, self._keyboard.rows):
            strip = Image.new("RGB", (len(row) * self._cell[0], self._cell[1]))
            for column, symbol in enumerate(row):
                strip.paste(self._paint(symbol, RESTING), (column * self._cell[0], 0))
            self._resting[row] = place(strip, self._corners[row[0]])


class SerialPage(KeyPage):
    """Only the lit key shows. The offers stay below it."""

    def _arrange(self, top: int) -> tuple[Size, dict[str, tuple[int, int]]]:
        width, height = self._window
        tall = round((_SERIAL_BOTTOM - SERIAL_TOP) * height)
        wide = min(width, round(_SERIAL_KEY_WIDTH * tall))
        corner = ((width - wide) // 2, round(SERIAL_TOP * height))
        return (wide, tall), dict.fromkeys(self._keyboard.symbols, corner)

    def _paint(self, symbol: str, look: str) -> Image.Image:
        text = self._faces[symbol]
        # Alone on the screen, an underscore is easily missed.
        if text == SPACE:
            text = translate("space", self._keyboard.language)
        behind = self._overlays.get(look)
        return key_painting.paint_key(
            text,
            self._cell,
            BRIGHT if behind else look,
            picture=self._pictures.get(symbol),
            behind=behind,
        )

    def _paint_resting(self, changed: set[str]) -> None:
        if changed.intersection(keys := self._keyboard.word_keys):
            width, height = self._window
            faces = self._faces
            offers = [faces[key] for key in keys if faces[key] not in ("", face(key))]
            size = (min(width, round(_OFFERS_WIDTH * height)), round(_OFFERS_HEIGHT * height))
            corner = ((width - size[0]) // 2, round((_SERIAL_BOTTOM + _OFFERS_GAP) * height))
            self._resting["offers"] = place(text_painting.paint_offers(offers, size), corner)
