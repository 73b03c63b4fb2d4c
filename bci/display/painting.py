"""Stimuli as images. An image is drawn far faster than text."""

from pathlib import Path

from PIL import Image, ImageColor, ImageDraw, ImageOps

from bci.base.errors import InputError
from bci.display.fonts import font_for, require_font
from bci.paradigms.steps import Stimulus

Size = tuple[int, int]

YELLOW = "#ffd23f"
#: Shapes are drawn this many times too large and then reduced, which smooths their edges.
_FINE = 4
#: A shape's side is this many times the width of its pen.
_SIDE_PER_PEN = 30
#: The least height of a stimulus, in pixels.
_SMALLEST_SIDE = 8
#: The pixels that are left free beside a line of text, on both sides together.
_TEXT_MARGINS = 8
#: From one line of text to the next, as a multiple of the type's size.
LINE_HEIGHT = 1.4
#: The share of a key's shorter side that an overlay covers.
_OVERLAY_SHARE = 0.94
#: Bold type has a pixel of outline for each so many pixels of its size.
_SIZE_PER_STROKE = 36


def open_picture(path: Path) -> Image.Image:
    try:
        with Image.open(path) as image:
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"Can't read the picture {path}: {error}. Use PNG or JPEG.") from None
    return Image.alpha_composite(Image.new("RGBA", upright.size, "black"), upright).convert("RGB")


def paint_stimulus(stimulus: Stimulus, screen: Size) -> Image.Image:
    side = max(_SMALLEST_SIDE, round(stimulus.size * screen[1]))
    try:
        colour = ImageColor.getrgb(stimulus.colour)
    except ValueError:
        raise InputError(
            f"There is no colour '{stimulus.colour}'. Give a name such as red, or #ff0000."
        ) from None
    if stimulus.picture:
        return ImageOps.contain(open_picture(stimulus.picture), (screen[0], side))
    if stimulus.text:
        require_font(stimulus.text)
        length = round(font_for(stimulus.text, side).getlength(stimulus.text))
        width = min(screen[0], length + _TEXT_MARGINS)
        image = Image.new("RGB", (width, round(LINE_HEIGHT * side)))
        write_line(image, stimulus.text, side, stimulus.colour)
        return image
    return _paint_shape(stimulus.shape, side, colour)


def _paint_shape(shape: str | None, side: int, colour: tuple[int, ...]) -> Image.Image:
    size = _FINE * side
    image = Image.new("RGB", (size, size), colour if shape == "patch" else "black")
    draw = ImageDraw.Draw(image)
    pen = max(2 * _FINE, size // _SIDE_PER_PEN)
    low = pen
    middle = size // 2
    high = size - pen
    corners = [(middle, low), (high, high), (low, high)]
    match shape:
        case "circle":
            draw.ellipse([low, low, high, high], outline=colour, width=pen)
        case "square":
            draw.rectangle([low, low, high, high], outline=colour, width=pen)
        case "triangle":
            draw.line([*corners, *corners[:2]], colour, pen, "curve")
        case "line":
            draw.line([low, high, high, low], colour, pen)
        case "cross":
            draw.line([0, middle, size, middle], colour, pen)
            draw.line([middle, 0, middle, size], colour, pen)
    return image.reduce(_FINE)


def paint_overlay(path: Path, size: Size) -> Image.Image:
    """Draw a picture as it is laid over a key."""
    image = Image.new("RGB", size)
    side = round(_OVERLAY_SHARE * min(size))
    corner = ((size[0] - side) // 2, (size[1] - side) // 2)
    image.paste(ImageOps.fit(open_picture(path), (side, side)), corner)
    return image


def stroke_width(size: float, bold: bool) -> int:
    """Return the pixels of outline for type of this size."""
    return round(size / _SIZE_PER_STROKE) if bold else 0


def write_line(image: Image.Image, text: str, size: float, colour: str, bold: bool = False) -> None:
    length = font_for(text, size).getlength(text)
    size *= min(1.0, (image.width - _TEXT_MARGINS) / max(1.0, length))
    place = (image.width / 2, image.height / 2)
    stroke = stroke_width(size, bold)
    ImageDraw.Draw(image).text(place, text, colour, font_for(text, size), "mm", stroke_width=stroke)
