"""An opaque image, drawn pixel for pixel. PsychoPy's `ImageStim` is far slower to make."""

import contextlib
from collections.abc import Iterable, Iterator

from PIL import Image
from pyglet import gl
from pyglet.gl import gl_info
from pyglet.image import Texture

from bci.display.vsync import draws_in_software


class Sprite:
    """`left` and `top` are in pixels from the window's top left corner."""

    def __init__(self, image: Image.Image, left: int, top: int) -> None:
        self._box = (left, top, left + image.width, top + image.height)
        name = gl.GLuint()
        gl.glGenTextures(1, name)
        # pyglet frees the texture with this object.
        self._texture = Texture(image.width, image.height, gl.GL_TEXTURE_2D, name.value)
        gl.glBindTexture(gl.GL_TEXTURE_2D, name)
        for scaling in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, scaling, gl.GL_NEAREST)
        # With the screen's own order of colours and no opacity, pixels can simply be copied.
        pixels = image.convert("RGBA").tobytes("raw", "BGRA")
        layout = (gl.GL_BGRA, gl.GL_UNSIGNED_BYTE)
        gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, *image.size, 0, *layout, pixels)
        gl.glBindTexture(gl.GL_TEXTURE_2D, 0)

    def copy(self, screen_height: int) -> None:
        """Copy its pixels to the screen, through the frame buffer that is bound for reading."""
        left, top, right, bottom = self._box
        source = (gl.GL_READ_FRAMEBUFFER, gl.GL_COLOR_ATTACHMENT0, gl.GL_TEXTURE_2D)
        gl.glFramebufferTexture2D(*source, self._texture.id, 0)
        place = (left, screen_height - top, right, screen_height - bottom)
        size = (right - left, bottom - top)
        gl.glBlitFramebuffer(0, 0, *size, *place, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)

    def draw(self) -> None:
        """Draw it as a texture, within `_textured`."""
        left, top, right, bottom = self._box
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture.id)
        gl.glBegin(gl.GL_QUADS)
        for across, down in ((0, 0), (0, 1), (1, 1), (1, 0)):
            gl.glTexCoord2f(across, down)
            gl.glVertex2f(right if across else left, bottom if down else top)
        gl.glEnd()


def place(image: Image.Image, corner: tuple[int, int]) -> Sprite:
    """Make a sprite of an image whose top left corner is at `corner`."""
    # Without a graphics card every pixel costs time, so black margins are cut off.
    box = image.getbbox() or (0, 0, 1, 1)
    return Sprite(image.crop(box), corner[0] + box[0], corner[1] + box[1])


class SpriteDrawer:
    """Draws sprites in a window of `size` pixels.

    Software rendering copies pixels several times as fast as it draws a texture.
    """

    def __init__(self, size: tuple[int, int]) -> None:
        self._size = size
        self._source = gl.GLuint()
        if draws_in_software(gl_info.get_renderer()) and gl_info.have_version(3):
            gl.glGenFramebuffers(1, self._source)

    def draw(self, sprites: Iterable[Sprite]) -> None:
        if self._source.value:
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._source)
            for sprite in sprites:
                sprite.copy(self._size[1])
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, 0)
            return
        with _textured(self._size):
            for sprite in sprites:
                sprite.draw()


@contextlib.contextmanager
def _textured(size: tuple[int, int]) -> Iterator[None]:
    """Set OpenGL up for sprites in a window of `size` pixels, and then leave it as it was."""
    for matrix in (gl.GL_MODELVIEW, gl.GL_PROJECTION):
        gl.glMatrixMode(matrix)
        gl.glPushMatrix()
        gl.glLoadIdentity()
    gl.glOrtho(0, size[0], size[1], 0, -1, 1)
    gl.glPushAttrib(gl.GL_ENABLE_BIT | gl.GL_TEXTURE_BIT)
    gl.glActiveTexture(gl.GL_TEXTURE0)
    gl.glEnable(gl.GL_TEXTURE_2D)
    gl.glTexEnvi(gl.GL_TEXTURE_ENV, gl.GL_TEXTURE_ENV_MODE, gl.GL_REPLACE)
    try:
        yield
    finally:
        gl.glPopAttrib()
        for matrix in (gl.GL_PROJECTION, gl.GL_MODELVIEW):
            gl.glMatrixMode(matrix)
            gl.glPopMatrix()
