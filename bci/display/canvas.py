"""A scene, built beforehand, and the drawing of one frame of it."""

from collections.abc import Iterator, Mapping

from PIL import Image
from psychopy import visual
from pyglet import gl

from bci.base.translations import translate
from bci.display import painting, text_painting
from bci.display.fonts import has_font, require_font
from bci.display.key_pages import SERIAL_TOP, GridPage, KeyPage, SerialPage
from bci.display.sprite import Sprite, SpriteDrawer, place
from bci.paradigms.keyboard import HOME, Keyboard
from bci.paradigms.steps import Scene, Step

#: The share of the window's height that is for the prompt and the typed text.
HEADER_SHARE = 0.21
#: This many of the most recently shown pages stay painted.
_KEPT_PAGES = 12
_NO_FONT = "Some keys need a font that this computer lacks."
#: A caution's greatest width, as a share of the window's, and that of an alarm's.
_CAUTION_WIDTH = 0.62
_ALARM_CAUTION_WIDTH = 0.98
#: A caution's height, as a share of the window's.
_CAUTION_HEIGHT = 0.052
#: The pixels between a caution and the right edge.
_CAUTION_MARGIN = 8
#: The space above a caution is the window's height divided by this.
_CAUTION_TOP_DIVISOR = 150
#: Above a serial key, the header is at most this many window heights wide.
_SERIAL_HEADER_WIDTH = 1.3
#: The space between that header and the key, as a share of the window's height.
_SERIAL_HEADER_GAP = 0.01

# The feedback bar is measured in PsychoPy's "norm" units: the window reaches from -1 to 1.
_TRACK_SIZE = (1.62, 0.1)
_BAR_Y = -0.5
_BAR_HEIGHT = 0.08
_BAR_REACH = 0.8
_SHORTEST_BAR = 0.005


class Canvas:
    """Draws a scene's frames. `prepare` and the setters lay out, so that `draw` is quick."""

    def __init__(self, window: visual.Window, scene: Scene) -> None:
        self._scene = scene
        width = int(window.size[0])
        height = int(window.size[1])
        self._size = (width, height)
        self._drawer = SpriteDrawer(self._size)
        self._stimuli = {
            name: self._centred(painting.paint_stimulus(stimulus, self._size))
            for name, stimulus in scene.stimuli.items()
            if not stimulus.sound
        }
        self._track = visual.Rect(
            window, *_TRACK_SIZE, units="norm", pos=(0, _BAR_Y), fillColor="#303030", lineWidth=0
        )
        self._bar = visual.Rect(
            window, 1, _BAR_HEIGHT, units="norm", fillColor=painting.YELLOW, lineWidth=0
        )
        self._header_size = (width, round(HEADER_SHARE * height))
        self._header: list[Sprite] = []
        self._message: tuple[str | None, bool] = (None, False)
        self._message_sprites: list[Sprite] = []
        self._caution: Sprite | None = None
        self._caution_width = 0
        self._standing_caution: str | None = None
        self._lines = ("", "")
        self._board = scene.board or Keyboard(scene.keys)
        self._pages: dict[str, KeyPage] = {}
        self._page_name: str | None = None
        if scene.keys:
            self._check_fonts()
            self._paint_header()
            self._turn_to(HOME, {})
        self.set_bar(0.0)

    def prepare(self, step: Step) -> None:
        if step.lines is not None and step.lines != self._lines:
            self._lines = step.lines
            self._paint_header()
            self.set_message(*self._message)
        if self._page_name is None:
            return
        if step.page not in (None, self._page_name):
            self._turn_to(step.page or HOME, step.faces or {})
        elif step.faces is not None:
            self._pages[self._page_name].set_faces(step.faces)
        for symbol in step.lit:
            self._pages[self._page_name].prepare(symbol, step.look)

    def set_message(self, message: str | None, alarm: bool = False) -> None:
        """Set what is drawn while held. The typed text stays above it."""
        self._message = (message, alarm)
        self._message_sprites = []
        if not message:
            return
        typed = self._lines[1] if self._scene.keys else ""
        width, height = self._size
        top = self._header_size[1] if typed else 0
        image = text_painting.paint_message(message, (width, height - top), alarm)
        self._message_sprites.append(place(image, (0, top)))
        if typed:
            text = text_painting.paint_lines("", typed, self._header_size)
            if alarm:
                ground = Image.new("RGB", text.size, text_painting.ALARM_COLOUR)
                text = Image.composite(text, ground, text.getchannel("R"))
            self._message_sprites.append(place(text, (0, 0)))

    def set_caution(self, text: str | None, alarm: bool = False) -> None:
        """Put a line in the top right corner. It is drawn with a keyboard or a message only."""
        self._caution = None
        before = self._caution_width
        self._caution_width = 0
        if text := text or self._standing_caution:
            width, height = self._size
            share = _ALARM_CAUTION_WIDTH if alarm else _CAUTION_WIDTH
            room = (round(share * width), round(_CAUTION_HEIGHT * height))
            image = text_painting.paint_caution(text, room, alarm)
            taken = image.width + _CAUTION_MARGIN
            self._caution = place(image, (width - taken, height // _CAUTION_TOP_DIVISOR))
            # An alarm's line covers the prompt, and any other makes it narrower.
            if not alarm:
                self._caution_width = taken
        if self._scene.keys and not self._scene.serial:
            needed = text_painting.prompt_width(self._lines[0], self._header_size)
            if needed + max(before, self._caution_width) > self._size[0]:
                self._paint_header()

    def set_bar(self, value: float) -> None:
        stub = _SHORTEST_BAR if value >= 0 else -_SHORTEST_BAR
        length = _BAR_REACH * value + stub
        self._bar.size = (abs(length), _BAR_HEIGHT)
        self._bar.pos = (length / 2, _BAR_Y)

    def draw(self, step: Step | None, held: bool = False) -> None:
        """Draw a step, or the rest between steps, or with `held` the message."""
        # All is opaque, and without a graphics card blending takes a quarter of the time.
        gl.glDisable(gl.GL_BLEND)
        self._drawer.draw(self._sprites(step, held))
        if step and step.bar and not (held and self._message_sprites):
            self._track.draw()
            self._bar.draw()

    def _sprites(self, step: Step | None, held: bool) -> Iterator[Sprite]:
        shows_message = held and bool(self._message_sprites)
        if shows_message:
            yield from self._message_sprites
        else:
            yield from self._header
        if self._caution and (held or self._scene.keys):
            yield self._caution
        if shows_message:
            return
        if self._page_name is not None:
            yield from self._pages[self._page_name].sprites(step)
        names = step.show if step else self._scene.rest
        yield from (self._stimuli[name] for name in names if name in self._stimuli)

    def _check_fonts(self) -> None:
        """Raise if a letter has no font. If only a label has none, show a caution."""
        board = self._board
        for symbol, face in self._scene.faces.items():
            if board.detail(symbol).label is None:
                require_font(face)
        pages = (board, *board.pages.values())
        if not all(has_font(page.face(key)) for page in pages for key in page.keys):
            self._standing_caution = translate(_NO_FONT, board.language)
            self.set_caution(None)

    def _turn_to(self, name: str, faces: Mapping[str, str]) -> None:
        if (page := self._pages.pop(name, None)) is None:
            scene = self._scene
            keyboard = self._board.page(name)
            own = {symbol: keyboard.face(symbol) for symbol in keyboard.symbols}
            if name == HOME:
                own |= scene.faces
            kind = SerialPage if scene.serial else GridPage
            page = kind(keyboard, own, scene, self._size, self._header_size[1])
        self._pages[name] = page
        self._page_name = name
        if len(self._pages) > _KEPT_PAGES:
            del self._pages[next(iter(self._pages))]
        page.open(faces)

    def _paint_header(self) -> None:
        width, height = self._size
        top = self._header_size[1]
        if self._scene.serial:
            size = (min(width, round(_SERIAL_HEADER_WIDTH * height)), top)
            image = text_painting.paint_lines(*self._lines, size, centred=True)
            corner = (
                (width - size[0]) // 2,
                round((SERIAL_TOP - _SERIAL_HEADER_GAP) * height) - top,
            )
            self._header = [place(image, corner)]
            return
        image = text_painting.paint_lines(*self._lines, self._header_size, self._caution_width)
        rule = Image.new("RGB", (width, 2), "#404040")
        self._header = [place(image, (0, 0)), place(rule, (0, top))]

    def _centred(self, image: Image.Image) -> Sprite:
        width, height = self._size
        return place(image, ((width - image.width) // 2, (height - image.height) // 2))
