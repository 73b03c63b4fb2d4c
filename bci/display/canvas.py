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
#: So many pages stay painted, the last that were shown.
_KEPT_PAGES = 12
_NO_FONT = "Some keys need a font that this computer lacks."


class Canvas:
    """Only `prepare` and the setters lay anything out; `draw` never does."""

    def __init__(self, window: visual.Window, scene: Scene) -> None:
        self._scene = scene
        self._size = width, height = (int(window.size[0]), int(window.size[1]))
        self._drawer = SpriteDrawer(self._size)
        self._stimuli = {
            name: self._centred(painting.paint_stimulus(stimulus, self._size))
            for name, stimulus in scene.stimuli.items()
            if not stimulus.sound
        }
        self._track = visual.Rect(
            window, 1.62, 0.1, units="norm", pos=(0, -0.5), fillColor="#303030", lineWidth=0
        )
        self._bar = visual.Rect(window, 1, 0.08, units="norm", fillColor="#ffd23f", lineWidth=0)
        self._header_size = (width, round(HEADER_SHARE * height))
        self._header: list[Sprite] = []
        self._message: tuple[str | None, bool] = (None, False)
        self._held: list[Sprite] = []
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
        self._message, self._held = (message, alarm), []
        if not message:
            return
        typed = self._lines[1] if self._scene.keys else ""
        (width, height), top = self._size, self._header_size[1] * bool(typed)
        image = text_painting.paint_message(message, (width, height - top), alarm)
        self._held.append(place(image, (0, top)))
        if typed:
            text = text_painting.paint_lines("", typed, self._header_size)
            if alarm:
                ground = Image.new("RGB", text.size, text_painting.ALARM_COLOUR)
                text = Image.composite(text, ground, text.getchannel("R"))
            self._held.append(place(text, (0, 0)))

    def set_caution(self, text: str | None, alarm: bool = False) -> None:
        """Put a line in the top right corner. It is drawn with a keyboard or a message only."""
        self._caution, before, self._caution_width = None, self._caution_width, 0
        if text := text or self._standing_caution:
            width, height = self._size
            room = (round((0.98 if alarm else 0.62) * width), round(0.052 * height))
            image = text_painting.paint_caution(text, room, alarm)
            self._caution = place(image, (width - image.width - 8, height // 150))
            # An alarm's line covers the prompt, and any other makes it narrower.
            self._caution_width = 0 if alarm else image.width + 8
        if self._scene.keys and not self._scene.serial:
            needed = text_painting.prompt_width(self._lines[0], self._header_size)
            if needed + max(before, self._caution_width) > self._size[0]:
                self._paint_header()

    def set_bar(self, value: float) -> None:
        length = 0.8 * value + (0.005 if value >= 0 else -0.005)
        self._bar.size, self._bar.pos = (abs(length), 0.08), (length / 2, -0.5)

    def draw(self, step: Step | None, held: bool = False) -> None:
        """Draw a step, or the rest between steps, or with `held` the message."""
        # All is opaque, and without a graphics card blending takes a quarter of the time.
        gl.glDisable(gl.GL_BLEND)
        self._drawer.draw(self._sprites(step, held))
        if step and step.bar and not (held and self._held):
            self._track.draw()
            self._bar.draw()

    def _sprites(self, step: Step | None, held: bool) -> Iterator[Sprite]:
        yield from self._held if held and self._held else self._header
        if self._caution and (held or self._scene.keys):
            yield self._caution
        if held and self._held:
            return
        if self._page_name is not None:
            yield from self._pages[self._page_name].sprites(step)
        names = step.show if step else self._scene.rest
        yield from (self._stimuli[name] for name in names if name in self._stimuli)

    def _check_fonts(self) -> None:
        """Refuse letters that can't be shown. A label that can't be spoils only its own key."""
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
            scene, keyboard = self._scene, self._board.page(name)
            own = {symbol: keyboard.face(symbol) for symbol in keyboard.symbols}
            own |= scene.faces if name == HOME else {}
            kind = SerialPage if scene.serial else GridPage
            page = kind(keyboard, own, scene, self._size, self._header_size[1])
        self._pages[name], self._page_name = page, name
        if len(self._pages) > _KEPT_PAGES:
            del self._pages[next(iter(self._pages))]
        page.open(faces)

    def _paint_header(self) -> None:
        (width, height), top = self._size, self._header_size[1]
        if self._scene.serial:
            size = (min(width, round(1.3 * height)), top)
            image = text_painting.paint_lines(*self._lines, size, centred=True)
            corner = ((width - size[0]) // 2, round((SERIAL_TOP - 0.01) * height) - top)
            self._header = [place(image, corner)]
            return
        image = text_painting.paint_lines(*self._lines, self._header_size, self._caution_width)
        rule = Image.new("RGB", (width, 2), "#404040")
        self._header = [place(image, (0, 0)), place(rule, (0, top))]

    def _centred(self, image: Image.Image) -> Sprite:
        width, height = self._size
        return place(image, ((width - image.width) // 2, (height - image.height) // 2))
