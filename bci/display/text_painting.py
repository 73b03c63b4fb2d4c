"""Running text as images: the prompt and the typed text, messages, cautions and labels."""

import bisect
import textwrap
from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFont

from bci.display.fonts import font_for
from bci.display.painting import YELLOW, Size, write_line
from bci.display.wrapping import LEADING, MOST_LINES, wrap_largest, wrap_running
from bci.paradigms.steps import CURSOR

OFFER_COLOUR, ALARM_COLOUR = "#5f87a8", "#c2410c"
_MEASURING_SIZE = 64
#: Of the height of the lines above the keyboard.
_PROMPT_SHARE, _MARGIN_SHARE, _TEXT_TOP = 0.155, 0.11, 0.27
#: The size of the typed text on one, two and three lines, as shares of the same.
_TEXT_SHARES = (0.3, 0.27, 0.2)
_LONGEST_LABEL = 120


def paint_lines(
    prompt: str, typed: str, size: Size, reserved: int = 0, centred: bool = False
) -> Image.Image:
    """Draw the prompt above the typed text, which wraps, and whose end stays in view.

    The prompt leaves `reserved` pixels free at its right.
    """
    width, height = size
    image = Image.new("RGB", size)
    draw, margin = ImageDraw.Draw(image), _MARGIN_SHARE * height

    def write(text: str, y: float, colour: str, font: ImageFont.FreeTypeFont) -> None:
        plain = text.removesuffix(CURSOR)
        length = font.getlength(plain)
        left = (width - length) / 2 if centred else margin
        draw.text((left, y), plain, colour, font, "lm")
        if plain != text:
            draw.text((left + length, y), CURSOR, YELLOW, font, "lm")

    prompt, room = prompt[-200:].replace("\n", " "), width - reserved - 2 * margin
    font = font_for(prompt, _PROMPT_SHARE * height)
    if (length := font.getlength(prompt)) > max(room, 0):
        font = font_for(prompt, font.size * max(0.7, 0.97 * room / length))
    write(_end_that_fits(prompt, font, room), 0.15 * height, "#b0b0b0", font)
    lines, font = _typed_lines(typed.replace("\n", " "), width - 2 * margin, height)
    pitch = (0.98 - _TEXT_TOP) * height / len(lines)
    for number, line in enumerate(lines):
        write(line, _TEXT_TOP * height + (number + 0.5) * pitch, "white", font)
    return image


def prompt_width(prompt: str, size: Size) -> float:
    """Return how many pixels `paint_lines` needs for a whole prompt."""
    length = font_for(prompt, _PROMPT_SHARE * size[1]).getlength(prompt[-200:])
    return length + 2 * _MARGIN_SHARE * size[1]


def paint_offers(offers: Sequence[str], size: Size) -> Image.Image:
    """Draw offers in two small rows."""
    image, columns = Image.new("RGB", size), max(1, (len(offers) + 1) // 2)
    wide, tall = size[0] // max(3, columns), size[1] // 2
    for number, offer in enumerate(offers):
        left = (size[0] - wide * columns) // 2 + wide * (number % columns)
        top = tall * (number // columns)
        write_wrapped(image, offer, (left, top, left + wide, top + tall), 0.5 * tall, OFFER_COLOUR)
    return image


def paint_caution(text: str, most: Size, alarm: bool = False) -> Image.Image:
    """Draw a line on a dim tile of at most this size. An alarm's is bright, and fills it."""
    text = f"⚠ {text}"
    width, height = most
    size = 0.52 * height
    if alarm:
        tile = ALARM_COLOUR
        colour = "white"
    else:
        tile = "#33230c"
        colour = "#e0a04a"
        width = min(width, round(font_for(text, size).getlength(text)) + height)
    image = Image.new("RGB", (width, height))
    ImageDraw.Draw(image).rounded_rectangle([0, 0, width - 1, height - 1], 8, tile)
    write_line(image, text, size, colour)
    return image


def paint_message(message: str, room: Size, alarm: bool = False) -> Image.Image:
    """Draw a message in the middle of `room`. An alarm's first line can be read across a room."""
    image = Image.new("RGB", room, ALARM_COLOUR if alarm else "black")
    (width, height), top, colour = room, 0, "white" if alarm else "#e0e0e0"
    size = min(height / 18, width / 28, max(height / 20, width / 36))
    if alarm:
        headline, _, message = message.partition("\n")
        top, message = height // 2, message.strip("\n")
        write_wrapped(image, headline, (0, height // 8, width, top), height / 7, colour, True)
    columns = int(0.9 * width / (0.56 * size))
    lines = [part for line in message.split("\n") for part in textwrap.wrap(line, columns) or [""]]
    # The top is left free for a caution.
    size = min(size, 0.9 * (height - top) / (1.4 * (len(lines) + 1)))
    first = top + 1.4 * size if alarm else (height - 1.4 * size * (len(lines) - 1)) / 2
    for row, line in enumerate(lines):
        place = (width / 2, first + 1.4 * size * row)
        ImageDraw.Draw(image).text(place, line, colour, font_for(line, size), "mm")
    return image


def write_wrapped(
    image: Image.Image,
    text: str,
    box: tuple[int, int, int, int],
    largest: float,
    colour: str,
    bold: bool = False,
) -> None:
    """Write words on up to three lines, with a margin that parts them from the next box's."""
    text = text if len(text) <= _LONGEST_LABEL else f"{text[:_LONGEST_LABEL]}…"
    (left, top, right, bottom), measuring = box, font_for(text, _MEASURING_SIZE)
    lines, size = wrap_largest(
        text,
        (0.84 if " " in text or len(text) < 10 else 0.92) * (right - left),
        0.88 * (bottom - top),
        largest,
        lambda line: measuring.getlength(line) / _MEASURING_SIZE,
    )
    draw, font, stroke = ImageDraw.Draw(image), font_for(text, size), round(size / 36) * bold
    for number, line in enumerate(lines):
        y = (top + bottom) / 2 + (number - (len(lines) - 1) / 2) * LEADING * size
        draw.text(((left + right) / 2, y), line, colour, font, "mm", stroke_width=stroke)


def _typed_lines(typed: str, width: float, height: int) -> tuple[list[str], ImageFont.FreeTypeFont]:
    """Return the last lines of the typed text, in the largest type in which all of it fits."""
    # Cutting in large steps keeps the lines' breaks where they were as the text grows.
    typed = typed[max(0, len(typed) // 500 - 1) * 500 :]
    for count, share in enumerate(_TEXT_SHARES, 1):
        font = font_for(typed, share * height)
        if count == MOST_LINES or font.getlength(typed) <= count * width:
            lines = wrap_running(typed, width - font.size, font.getlength)
            if len(lines) <= count:
                return lines, font
    return [f"…{lines[-MOST_LINES]}", *lines[1 - MOST_LINES :]], font


def _end_that_fits(text: str, font: ImageFont.FreeTypeFont, width: float) -> str:
    if len(text) <= 2 or font.getlength(text) <= width:
        return text
    starts = range(len(text) - 1)
    start = bisect.bisect(starts, False, key=lambda at: font.getlength(f"…{text[at:]}") <= width)
    return f"…{text[start:]}"
