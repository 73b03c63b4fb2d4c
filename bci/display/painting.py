"""Stimuli, keys and lines of text as images. An image is drawn far faster than text."""

import bisect
import textwrap
from pathlib import Path

from PIL import Image, ImageColor, ImageDraw, ImageFont, ImageOps

from bci.base.errors import InputError
from bci.display.fonts import font_for, require_font
from bci.display.wrapping import LEADING, wrap_largest
from bci.paradigms.steps import BRIGHT, CHOSEN, CUED, CURSOR, Stimulus

Size = tuple[int, int]

RESTING = "resting"
_YELLOW = "#ffd23f"
#: The colour of a key's face, and of the tile behind it.
LOOKS = {
    RESTING: ("#707070", None),
    BRIGHT: ("white", None),
    CUED: ("black", _YELLOW),
    CHOSEN: ("white", "#1b7f3b"),
}
_FINE, _MEASURING_SIZE = 4, 64
#: Of the height of the lines above the keyboard.
_PROMPT_SHARE, _MARGIN_SHARE = 0.22, 0.15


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
        _write(image, stimulus.text, side, stimulus.colour)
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


def paint_key(face: str, size: Size, look: str, word: bool = False) -> Image.Image:
    """Draw a key in one of `LOOKS`. A `word` is a completion."""
    image = Image.new("RGB", size)
    colour, tile = LOOKS[look]
    if tile:
        ImageDraw.Draw(image).rounded_rectangle([2, 2, size[0] - 3, size[1] - 3], 8, tile)
    if word:
        _write_offer(image, face, "#5f87a8" if look == RESTING else colour, look == BRIGHT)
    else:
        _write(image, face, (0.36 if len(face) > 2 else 0.62) * size[1], colour, look == BRIGHT)
    return image


def paint_lines(prompt: str, typed: str, size: Size, reserved: int = 0) -> Image.Image:
    """Draw the prompt above the typed text, whose end stays in view.

    The prompt leaves `reserved` pixels free at its right.
    """
    width, height = size
    image = Image.new("RGB", size)
    draw, margin = ImageDraw.Draw(image), _MARGIN_SHARE * height
    for text, y, share, colour, room in (
        (prompt, 0.25, _PROMPT_SHARE, "#b0b0b0", width - reserved),
        (typed, 0.68, 0.42, "white", width),
    ):
        text = text[-200:].replace("\n", " ")
        font = font_for(text, share * height)
        text = _end_that_fits(text, font, room - 2 * margin)
        if text.endswith(CURSOR):
            draw.text((margin + font.getlength(text[:-1]), y * height), CURSOR, _YELLOW, font, "lm")
        draw.text((margin, y * height), text.removesuffix(CURSOR), colour, font, "lm")
    return image


def prompt_width(prompt: str, size: Size) -> float:
    """Return how many pixels `paint_lines` needs for a whole prompt."""
    length = font_for(prompt, _PROMPT_SHARE * size[1]).getlength(prompt[-200:])
    return length + 2 * _MARGIN_SHARE * size[1]


def paint_caution(text: str, most: Size) -> Image.Image:
    """Draw a line on a dim tile of at most this size, darker than any flash."""
    text, height = f"⚠ {text}", most[1]
    size = 0.52 * height
    width = min(most[0], round(font_for(text, size).getlength(text)) + height)
    image = Image.new("RGB", (width, height))
    ImageDraw.Draw(image).rounded_rectangle([0, 0, width - 1, height - 1], 8, "#33230c")
    _write(image, text, size, "#e0a04a")
    return image


def paint_message(message: str, screen: Size) -> Image.Image:
    size = min(screen[1] / 20, screen[0] / 28)
    columns = int(0.9 * screen[0] / (0.56 * size))
    lines = [part for line in message.split("\n") for part in textwrap.wrap(line, columns) or [""]]
    # The top is left free for a caution.
    size = min(size, 0.9 * screen[1] / (1.4 * (len(lines) + 1)))
    image = Image.new("RGB", (screen[0], round(1.4 * size * (len(lines) + 1))))
    for row, line in enumerate(lines, 1):
        place = (screen[0] / 2, 1.4 * size * row)
        ImageDraw.Draw(image).text(place, line, "#e0e0e0", font_for(line, size), "mm")
    return image


def _end_that_fits(text: str, font: ImageFont.FreeTypeFont, width: float) -> str:
    if len(text) <= 2 or font.getlength(text) <= width:
        return text
    starts = range(len(text) - 1)
    start = bisect.bisect(starts, False, key=lambda at: font.getlength(f"…{text[at:]}") <= width)
    return f"…{text[start:]}"


def _write_offer(image: Image.Image, text: str, colour: str, bold: bool) -> None:
    """Write words on up to three lines, with a margin that parts them from the next key's."""
    (width, height), measuring = image.size, font_for(text, _MEASURING_SIZE)
    lines, size = wrap_largest(
        text,
        (0.84 if " " in text or len(text) < 10 else 0.92) * width,
        0.92 * height,
        0.33 * height,
        lambda line: measuring.getlength(line) / _MEASURING_SIZE,
    )
    draw, font, stroke = ImageDraw.Draw(image), font_for(text, size), round(size / 36) * bold
    for number, line in enumerate(lines):
        place = (width / 2, height / 2 + (number - (len(lines) - 1) / 2) * LEADING * size)
        draw.text(place, line, colour, font, "mm", stroke_width=stroke)


def _write(image: Image.Image, text: str, size: float, colour: str, bold: bool = False) -> None:
    length = font_for(text, size).getlength(text)
    size *= min(1.0, (image.width - 8) / max(1.0, length))
    place, stroke = (image.width / 2, image.height / 2), round(size / 36) * bold
    ImageDraw.Draw(image).text(place, text, colour, font_for(text, size), "mm", stroke_width=stroke)
