"""Stimuli as images. An image is drawn far faster than text."""

from pathlib import Path

from PIL import Image, ImageColor, ImageDraw, ImageOps

from bci.base.errors import InputError
from bci.display.fonts import font_for, require_font
from bci.paradigms.steps import Stimulus

Size = tuple[int, int]

YELLOW = "#ffd23f"
_FINE = 4


def open_picture(path: Path) -> Image.Image:
    try:
        with Image.open(path) as image:
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"Can't read the picture {path}: {error}. Use PNG or JPEG.") from None
    return Image.alpha_composite(Image.new("RGBA", upright.size, "black"), upright).convert("RGB")


def paint_stimulus(stimulus: Stimulus, screen: Size) -> Image.Image:
    side = max(8, round(stimulus.size * screen[1]))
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
        width = min(screen[0], round(font_for(stimulus.text, side).getlength(stimulus.text)) + 8)
        image = Image.new("RGB", (width, round(1.4 * side)))
        write_line(image, stimulus.text, side, stimulus.colour)
        return image
    size = _FINE * side
    image = Image.new("RGB", (size, size), colour if stimulus.shape == "patch" else "black")
    draw, pen = ImageDraw.Draw(image), max(2 * _FINE, size // 30)
    low, middle, high = pen, size // 2, size - pen
    corners = [(middle, low), (high, high), (low, high)]
    match stimulus.shape:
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
    image, side = Image.new("RGB", size), round(0.94 * min(size))
    corner = ((size[0] - side) // 2, (size[1] - side) // 2)
    image.paste(ImageOps.fit(open_picture(path), (side, side)), corner)
    return image


def write_line(image: Image.Image, text: str, size: float, colour: str, bold: bool = False) -> None:
    length = font_for(text, size).getlength(text)
    size *= min(1.0, (image.width - 8) / max(1.0, length))
    place, stroke = (image.width / 2, image.height / 2), round(size / 36) * bold
    ImageDraw.Draw(image).text(place, text, colour, font_for(text, size), "mm", stroke_width=stroke)
